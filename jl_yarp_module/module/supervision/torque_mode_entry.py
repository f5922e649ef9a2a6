"""Entering torque mode: the faults that can occur before every joint is in it."""

from ...config import Config
from ...robot import modes
from ...robot.interface import Fault, State

_WAIT_FOR_MODE = 1.0  # s
_WAIT_PER_JOINT = 0.3  # a real board confirms each joint in turn, for up to 250 ms


def mode_timeout(config: Config) -> float:
    return _WAIT_FOR_MODE + _WAIT_PER_JOINT * min(len(config.joints), 7)


class TorqueModeEntry:
    """`before` is the state in which torque mode was asked for."""

    def __init__(self, config: Config, before: State) -> None:
        self._names, self._timeout = list(config.joints), mode_timeout(config)
        self._others_before = set(before.others_in_torque)

    def fault(self, state: State, elapsed: float, switching: bool) -> Fault | None:
        if dragged := ", ".join(sorted(set(state.others_in_torque) - self._others_before)):
            return Fault("coupled-joints", f"{dragged} changed mode too; control the whole coupled set")
        if elapsed > self._timeout:
            late = [name for name, mode in zip(self._names, state.modes, strict=True) if mode != modes.TORQUE]
            why = "the board does not answer" if switching else "the board answered, and did nothing"
            return Fault("mode-switch", f"{', '.join(late) or 'a joint'} did not enter torque mode: {why}")
        return None
