"""Who pushes the robot in a scenario: the built-in simulator, Gazebo, or a person."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..robot.yarp import bottles
from ..robot.yarp.ports import Caller, console_port, exists, wrench_port
from ..sim.plant.push import Push


class Pusher:
    """A real robot: a person has to do the pushing."""

    simulated = False

    def apply(self, push: Push, now: float) -> float:
        """Returns the robot's time at which the push begins: `now`, unless the simulator knows better."""
        print(f"Push {push.frame or ', '.join(push.torques)} now, and let go after {push.end - push.at:g} s.")
        return now

    def force(self, push: Push, t: float) -> Any:
        """The force at scenario time t, if it is known."""

    def command(self, words: list[Any]) -> float:
        """Send `words` to the simulator's console. Returns the time at which they took effect."""
        raise InputError("'sim' commands need the built-in simulator")

    def mend(self) -> None:
        """End the failures that `command` began, which could keep the module from stopping."""

    def close(self) -> None:
        pass


class _BuiltIn(Pusher):
    simulated = True

    def __init__(self, port: str) -> None:
        self._rpc, self._failing = Caller(port), False

    def apply(self, push: Push, now: float) -> float:
        timing = [push.rise, push.hold, push.release, push.shape]
        if push.frame:
            now = self.command(["push", "force", push.frame, *push.force, *timing])
        for joint, torque in push.torques.items():
            self.command(["push", "torque", joint, torque, *timing])
        return now

    def force(self, push: Push, t: float) -> Any:
        return push.level(np.array([t])) * push.force

    def command(self, words: list[Any]) -> float:
        if (answer := self._rpc.call(words))[0] != bottles.OK:
            raise InputError(f"the simulator refused: {answer[-1]}")
        self._failing |= words[:1] == ["fail"]
        return answer[-1][1]

    def mend(self) -> None:
        if self._failing:
            self.command(["mend"])

    def close(self) -> None:
        self.command(["release"])
        self._rpc.close()


class _Gazebo(Pusher):
    """The external-wrench plugin has one smooth shape, a bell. It stands for the whole push."""

    simulated = True

    def __init__(self, port: str) -> None:
        self._rpc = Caller(port)

    def apply(self, push: Push, now: float) -> float:
        if push.torques:
            raise InputError("Gazebo can push on a link, but not on a joint")
        self._rpc.call(["smoothing", "on"])
        if "not found" in (answer := self._rpc.call([push.frame, *push.force, 0, 0, 0, push.end - push.at])[0]):
            raise InputError(f"Gazebo refused the push: {answer}")
        return now

    def force(self, push: Push, t: float) -> Any:
        u = np.clip((t - push.at) / (push.end - push.at), 0, 1)
        return 16 * (u * (1 - u)) ** 2 * np.array(push.force)

    def close(self) -> None:
        self._rpc.call(["single"])  # setting the mode clears every wrench
        self._rpc.close()


def is_simulated(robot: str) -> bool:
    """Only a simulator's own port makes it so. A name proves nothing."""
    return exists(console_port(robot)) or exists(wrench_port(robot))


def find_pusher(robot: str) -> Pusher:
    if exists(console_port(robot)):
        return _BuiltIn(console_port(robot))
    return _Gazebo(wrench_port(robot)) if exists(wrench_port(robot)) else Pusher()
