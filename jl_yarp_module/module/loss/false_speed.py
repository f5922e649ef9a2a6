"""Speeds that disagree with positions."""

import numpy as np

from ...control.joints import Joints
from ...robot.interface import Fault
from .moment import Moment

FALSE_SPEED = "false-speed"

_RATIO = 3.0  # a filter on the speed, or a cable that winds up, makes the two differ by less
_LEAK = 3.0  # °/s: slower motion may be lost in an encoder's dead band
_LARGEST_STEP = 1.0  # degrees: so that one bad sample is not enough
_UNREPORTED, _UNMOVED = 2.0, 10.0  # degrees. A filtered speed goes on reporting for a while after a stop
_SIDES = np.array([[1.0], [-1.0]])


class FalseSpeed:
    """In each direction, sums the travel that one sensor shows beyond three times what the other shows."""

    def __init__(self, joints: Joints) -> None:
        self._joints = joints
        self._unreported, self._unmoved = np.zeros((2, 2, len(joints.names)))

    def fault(self, last: Moment, now: Moment) -> Fault | None:
        dt, degree = now.t - last.t, self._joints.degree
        moved, reported = _SIDES * ((now.q - last.q) / degree), _SIDES * ((last.dq + now.dq) / degree * (dt / 2))
        unreported = np.minimum(moved - _RATIO * np.maximum(reported, 0), _LARGEST_STEP)
        self._unreported = np.maximum(self._unreported + unreported - _LEAK * dt, 0)
        self._unmoved = np.maximum(self._unmoved + reported - _RATIO * np.maximum(moved, 0) - _LEAK * dt, 0)
        doubt = np.maximum(self._unreported / _UNREPORTED, self._unmoved / _UNMOVED)
        if doubt.max() <= 1:
            return None
        i = int(doubt.max(axis=0).argmax())
        said, seen = np.array([now.dq[i], (now.q[i] - last.q[i]) / dt]) / self._joints.unit[i]
        return Fault(
            FALSE_SPEED,
            f"{self._joints.names[i]} reports a speed of {said:.3g} while its position changes at {seen:.3g}. "
            "Check its joint and motor encoders, and their signs and ratios in the board's configuration",
        )
