"""A scenario in one process: the module's own supervisor and commands, on the simulated boards."""

import logging
from collections.abc import Iterator
from concurrent.futures import Future
from typing import Any

import numpy as np

from ..config import Config
from ..errors import InputError, JlError
from ..module.ports.commands import Commands
from ..module.supervision.supervisor import Supervisor
from ..recording.telemetry import Fields, Sample
from ..robot.interface import WholeBody
from ..robot.rpc_arguments import typed
from ..sim.console import Console
from ..sim.local_robot import LocalRobot
from .motions import Motions
from .scenario import Scenario

log = logging.getLogger(__name__)


class LocalRig:
    """Time passes only in `tick`, so a run is repeatable and as fast as the machine."""

    def __init__(self, config: Config) -> None:
        self.robot = LocalRobot(config)
        self.firmware, self.plant = self.robot.firmware, self.robot.firmware.plant
        self.supervisor = Supervisor(config, self.robot)
        self.commands, self._console = Commands(self.supervisor), Console(self.firmware)

    def tick(self) -> Sample:
        sample = self.supervisor.tick()
        self.firmware.step()
        assert sample, "the simulated boards always have a state"
        return sample

    def start_at_rest(self) -> None:
        """Torque mode as a campaign's run begins it: at rest at the start pose, with nothing to fade from."""
        firmware, supervisor, usual = self.firmware, self.supervisor, self.firmware.mode_change_times
        firmware.mode_change_times = dict.fromkeys(usual, 0.0)
        self.do("start")
        firmware.mode_change_times = usual
        firmware.return_to_start()
        q = self.plant.q[[self.plant.names.index(name) for name in supervisor.config.joints]]
        supervisor.inputs.begin(supervisor.monitor.t + self.plant.period, q, np.zeros_like(q), None)

    def send(self, line: str) -> "list[Any] | Future[None]":
        """An RPC command as typed. One that starts with `sim` goes to the simulator's console."""
        words = typed(line)
        return self._console.run(words[1:]) if words[:1] == ["sim"] else self.commands.run(words)

    def call(self, *words: Any) -> "list[Any] | Future[None]":
        """An RPC command as a `Client` sends it."""
        return self.commands.run(words)

    def do(self, line: str) -> list[Any]:
        """As `send`, and tick until the answer comes."""
        answer = self.send(line)
        if not isinstance(answer, Future):
            return answer
        while not answer.done():
            self.tick()
        answer.result()
        return []


def simulate(scenario: Scenario) -> Iterator[Fields]:
    """The telemetry of every tick. Its wrench is the true force of the pushes."""
    rig, unit = LocalRig(scenario.config), np.array(scenario.config.units)
    rig.start_at_rest()
    began, events = rig.plant.t, list(scenario.events)
    motions = Motions(scenario, rig.call)
    for push in scenario.pushes:
        rig.plant.add_push(push.model_copy(update={"at": began + push.at}))
    for _ in range(scenario.ticks):
        while events and events[0].at <= rig.plant.t - began + 1e-9:
            event = events.pop(0)
            try:
                rig.send(event.do)
            except JlError as error:
                if rig.supervisor.fault is None:  # after a fault, refusals are the outcome and not a mistake
                    raise InputError(f"{scenario.title}: at {event.at:g} s, '{event.do}': {error}") from None
            if warning := rig.supervisor.inputs.warning:
                log.warning("at %g s, %s", event.at, warning)
        if rig.supervisor.fault is None:
            motions.advance(rig.plant.t - began)
        pushed = WholeBody(unit * np.nan, np.array([[*rig.plant.force, 0, 0, 0]]))
        fields = rig.tick()._replace(whole_body=pushed).fields(unit)
        fields["time"] -= began
        yield fields
        if scenario.is_over(fields):
            return
