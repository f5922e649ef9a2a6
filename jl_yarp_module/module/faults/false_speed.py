"""Speeds that disagree with positions."""

from typing import Annotated

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...control.compiled import Records, Vector, fields, kernel, records
from ...control.joints import Joints
from ...robot.interface import Fault
from .observation import Observation

FALSE_SPEED = "false-speed"
NO_SPEEDS = "On a CAN robot, set broadcast_vel_acc to 1 in the part's motorControl file, and restart the robot"

_RATIO = 3.0  # a filter on the speed, or a cable that winds up, makes the two differ by less
_LEAK = 3.0  # °/s: slower motion may be lost in an encoder's dead band
_LARGEST_STEP = 1.0  # degrees: so that one bad sample is not enough
_UNREPORTED, _UNMOVED = 2.0, 10.0  # degrees. A filtered speed goes on reporting for a while after a stop
_WIND_UP = 5.0  # degrees, where the profile states no stiffness: an iCub 2's hip cable, 360 Nm/rad, under 31 Nm
_CHECK = (
    "Check for slack between its motor and its link: backlash, or a loose cable. Then check its joint and motor "
    "encoders, and their signs and ratios in the board's configuration"
)
_SUMS = fields("unreported", "unmoved")
_Sums = Annotated[Records, 2, _SUMS]  # for each joint and direction


def free_play(config: Config, joints: Joints) -> Array:
    """How far each link can move while its motor stands: its backlash, and its cable's wind-up under `max_torque`.

    A geared joint's position is read at the link, and its speed at the motor.
    """
    play = np.zeros(len(joints.names))
    for i, name in enumerate(joints.names if config.geared else ()):
        motor = config.robot_profile.motor(name)
        wind_up = joints.max_torque[i] / motor.cable_stiffness if motor.cable_stiffness else _WIND_UP * joints.degree[i]
        play[i] = wind_up + (motor.backlash or 0.0) * joints.degree[i]
    return play


class FalseSpeed:
    """In each direction, sums the travel that one sensor shows beyond three times what the other shows.

    The sums may exceed their thresholds by `play`, from `free_play`.
    """

    def __init__(self, joints: Joints, play: Array) -> None:
        self._joints, self._play = joints, play / joints.degree
        self._sums = records(_SUMS, 2 * len(joints.names)).reshape(-1, 2)

    def fault(self, last: Observation, now: Observation) -> Fault | None:
        dt = now.t - last.t
        if (i := _most_doubtful(self._sums, last.q, now.q, last.dq, now.dq, dt, self._joints.degree, self._play)) < 0:
            return None
        said, moving = np.array([now.dq[i], (now.q[i] - last.q[i]) / dt]) / self._joints.unit[i]
        name, unit = self._joints.names[i], self._joints.symbols(i).speed
        seen = f"{name} reports a speed of {said:.3g}{unit} while its position changes at {moving:.3g}{unit}"
        return Fault(FALSE_SPEED, f"{seen}. {_CHECK}" + ("" if said else f". {NO_SPEEDS}"))


@kernel
def _most_doubtful(
    sums: _Sums, last_q: Vector, q: Vector, last_dq: Vector, dq: Vector, dt: float, degree: Vector, play: Vector
) -> int:
    """Adds one step to `sums`. Returns the joint that is furthest over a threshold, or −1."""
    worst, most = -1, 1.0
    for i in range(len(q)):
        for direction, side in enumerate((1.0, -1.0)):
            moved, reported = side * (q[i] - last_q[i]) / degree[i], side * (last_dq[i] + dq[i]) / 2 * dt / degree[i]
            s = sums[i, direction]
            s.unreported = max(s.unreported + min(moved - _RATIO * max(reported, 0), _LARGEST_STEP) - _LEAK * dt, 0)
            s.unmoved = max(s.unmoved + reported - _RATIO * max(moved, 0) - _LEAK * dt, 0)
            doubt = max(s.unreported / (_UNREPORTED + play[i]), s.unmoved / (_UNMOVED + play[i]))
            if doubt > most:
                worst, most = i, doubt
    return worst
