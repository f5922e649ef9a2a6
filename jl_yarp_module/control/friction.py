"""Feed-forward against friction, so that a moving reference is not trailed."""

import numpy as np

from .arrays import Array, clip
from .joints import Joints
from .tuning import Tuning


class Friction:
    """Learns b in d ≈ −b q̇_d by normalised least mean squares, and gives back b q̇_d.

    It acts on the reference's speed, never the joint's. So it cannot undo the joint's own damping, and while
    the reference stands still it neither learns nor pushes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self._rate = np.full_like(joints.low, tuning.learning_rate * tuning.period)
        self._slow = (0.2 * joints.max_speed) ** 2
        self._least, self._most = np.zeros_like(joints.low), tuning.most_friction(joints)
        self.reset()

    def reset(self) -> None:
        self._b = self._least

    def torque(self, dq_d: Array, disturbance: Array) -> Array:
        torque = self._b * dq_d
        step = self._rate * (disturbance + torque) * dq_d / (self._slow + dq_d * dq_d)
        self._b = clip(self._b - step, self._least, self._most)
        return torque
