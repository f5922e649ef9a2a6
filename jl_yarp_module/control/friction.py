"""Feed-forward against friction, so that a moving reference is not trailed."""

import numpy as np

from .arrays import Array
from .compiled import Vector, kernel
from .joints import Joints
from .tuning import Tuning


class Friction:
    """Learns b in d ≈ −b q̇_d by normalised least mean squares, and sets `torque` to b q̇_d.

    It acts on the reference's speed, never the joint's. So it cannot undo the joint's own damping, and while
    the reference stands still it neither learns nor pushes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self._rate, self._slow = tuning.learning_rate * tuning.period, 0.2 * joints.max_speed
        self._most = tuning.most_friction(joints)
        self._b, self.torque = np.zeros((2, len(joints.names)))

    def reset(self) -> None:
        self._b[:] = 0

    def update(self, dq_d: Array, disturbance: Array) -> None:
        _update(self.torque, self._b, dq_d, disturbance, self._rate, self._slow, self._most)


@kernel
def _update(torque: Vector, b: Vector, dq_d: Vector, d: Vector, rate: float, slow: Vector, most: Vector) -> None:
    for i, speed in enumerate(dq_d):
        torque[i] = b[i] * speed
        step = rate * (d[i] + torque[i]) * speed / (slow[i] ** 2 + speed**2)
        b[i] = min(max(b[i] - step, 0), most[i])
