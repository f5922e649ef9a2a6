"""Feed-forward against friction, so that a moving reference is not trailed."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiled import Vector, kernel
from .joints import Joints
from .tuning import Tuning

_CREEP = 0.02  # of max_speed: the feed-forward against dry friction sets in over this speed
_SLOW = 0.2  # of max_speed: dry friction is learned as if it were viscous friction at this speed


class Coefficients(NamedTuple):
    viscous: Vector  # b
    coulomb: Vector  # c


class Friction:
    """Learns b and c in d ≈ −(b q̇_d + c sign q̇_d), by normalised least mean squares, and feeds that forward.

    It acts on the reference's speed, never the joint's. So it cannot undo the joint's own damping, and while
    the reference stands still it neither learns nor pushes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self._rate, self._max_speed = tuning.learning_rate * tuning.period, joints.max_speed
        self._first = Coefficients(tuning.drives.viscous, tuning.drives.coulomb)
        most_viscous = np.maximum(tuning.drives.most_viscous, tuning.most_friction(joints))
        self._most = Coefficients(most_viscous, tuning.drives.most_coulomb)
        self.reset()

    def reset(self) -> None:
        self._learned = self._first

    def feed_forward(self, dq_d: Array, disturbance: Array) -> Array:
        """Call once a period."""
        torque, self._learned = _learn(self._learned, self._most, dq_d, disturbance, self._max_speed, self._rate)
        return torque


@kernel
def _learn(
    old: Coefficients, most: Coefficients, dq_d: Vector, d: Vector, max_speed: Vector, rate: float
) -> tuple[Vector, Coefficients]:
    torque, new = np.empty(len(d)), Coefficients(np.empty(len(d)), np.empty(len(d)))
    for i, speed in enumerate(dq_d):
        b, c, sign, slow = (
            old.viscous[i],
            old.coulomb[i],
            np.tanh(speed / (_CREEP * max_speed[i])),
            _SLOW * max_speed[i],
        )
        torque[i] = b * speed + c * sign
        step = rate * (d[i] + torque[i]) / (slow**2 + speed**2)
        new.viscous[i] = min(max(b - step * speed, 0), most.viscous[i])
        new.coulomb[i] = min(max(c - step * sign * (slow / 2) ** 2, 0), most.coulomb[i])
    return torque, new
