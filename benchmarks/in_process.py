"""The module and the simulator in one process, behind the calls that the soak makes over YARP."""

from typing import Any

from jl_yarp_module.config import Config
from jl_yarp_module.scenario.local_run import LocalRig


class LocalLeg:
    """Stands for both a `Client` and the simulator's console."""

    def __init__(self, config: Config) -> None:
        self._rig = LocalRig(config)

    def call(self, *words: Any) -> list[Any]:
        """A command of the module as words, or one of the console as a list."""
        console = isinstance(words[0], list)
        return ["ok", *self._rig.do(" ".join(map(str, ["sim", *words[0]] if console else words)))]

    def status(self) -> dict[str, Any]:
        """Each look takes a tick."""
        fault = (sample := self._rig.tick()).fault
        name, cause = fault or ("none", "none")
        return {"time": self._rig.plant.t, "state": sample.state, "fault": name, "cause": cause}

    def start(self) -> None:
        self.call("start")

    def stop(self) -> None:
        self.call("stop")

    def reset(self) -> None:
        self.call("reset")
