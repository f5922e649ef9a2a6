"""The accelerations that still let each joint stop before its wall."""

import numpy as np

from .arrays import Array
from .joints import Joints
from .tuning import Tuning


class Barrier:
    """Bounds the speed v toward a wall at distance x by V(x), and the acceleration so that this lasts.

        V(x) = 2 λ x / (1 + √(1 + 2 λ² x / A))       λ x close in, √(2 A x) far out
        v̇ ≤ k (V − v) − V′ v − drift                 V − v may shrink at rate k, and no faster
        v̇ ≤ (k + λ) (max_speed − v)

    A is the deceleration to plan on: a share of the torque that the load leaves spare, over the joint's
    inertia. `drift` is the acceleration that the disturbance is about to add. It counts only toward a wall,
    so a push that grows is met early and one that fades is never relied on. It counts only while the joint
    approaches that wall: the friction of a retreat looks like a growing push, and would feed the retreat.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        def both(value: float | Array) -> Array:  # operands of equal shape are NumPy's fast case
            return np.ones((2, len(joints.names))) * value

        self._max_torque, self._least_spare = joints.max_torque, 0.1 * joints.max_torque
        self._k, self._rate = both(tuning.braking_rate), both(tuning.approach_rate)
        self._twice_k_rate, self._speed_rate = 2 * self._k * self._rate, self._k + self._rate
        self._max_speed = both(joints.max_speed)
        self._curve = 2 * self._rate**2 / tuning.braking_share
        self._zero, self._one = both(0.0), both(1.0)

    def bounds(self, x: Array, v: Array, drift: Array, inertia: Array, load: Array) -> Array:
        """The most that each joint may accelerate toward each wall: row 0 is the low one, row 1 the high one."""
        spare = np.maximum(self._max_torque - abs(load), self._least_spare)
        root = np.sqrt(self._one + self._curve * np.maximum(x, self._zero) * (inertia / spare))
        to_stop = self._twice_k_rate * x / (self._one + root) - (self._k + self._rate / root) * v
        drift = np.where(np.minimum(drift, v) > self._zero, drift, self._zero)
        return np.minimum(to_stop - drift, self._speed_rate * (self._max_speed - v))
