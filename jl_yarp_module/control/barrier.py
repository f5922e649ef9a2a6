"""The accelerations that still let each joint stop before its wall."""

import numpy as np

from .arrays import Array, any_of
from .joints import Joints
from .tuning import Tuning

_TOWARD = np.array([[-1.0], [1.0]])


class Barrier:
    """Bounds the speed v toward a wall at distance x by V(x), and the acceleration so that this lasts.

        V(x) = 2 λ x / (1 + √(1 + 2 λ² x / A))       λ x close in, √(2 A x) far out
        v̇ ≤ k (V − v) − V′ v − drift − b (v − V) / I   V − v may shrink at rate k, and no faster
        v̇ ≤ (k + λ) (max_speed − v)

    A is the deceleration to plan on: a share of the torque that the load leaves spare, over the inertia I.
    Two terms distrust the disturbance estimate, and only ever tighten the bound:

    `drift` is the acceleration that the disturbance is about to add, so a growing push is met early. It
    counts only while the joint approaches: the friction of a retreat looks like a push, and would feed it.

    b counts only above V. What brakes the joint now may be friction b v, which fades as the joint slows.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        def both(value: float | Array) -> Array:  # operands of equal shape are NumPy's fast case
            return np.ones((2, len(joints.names))) * value

        self._max_torque, self._least_spare = joints.max_torque, 0.1 * joints.max_torque
        self._k, self._rate = both(tuning.braking_rate), both(tuning.approach_rate)
        self._twice_rate, self._speed_rate = 2 * self._rate, self._k + self._rate
        self._curve = 2 * self._rate**2 / tuning.braking_share
        self._max_speed, self._most_friction = both(joints.max_speed), both(tuning.most_friction(joints))
        self._zero, self._one = both(0.0), both(1.0)

    def bounds(self, x: Array, v: Array, drift: Array, inertia: Array, load: Array, disturbance: Array) -> Array:
        """The most that each joint may accelerate toward each wall: row 0 is the low one, row 1 the high one."""
        spare = np.maximum(self._max_torque - abs(load), self._least_spare)
        root = np.sqrt(self._one + self._curve * np.maximum(x, self._zero) * (inertia / spare))
        allowed = self._twice_rate * x / (self._one + root)
        bound = self._k * (allowed - v) - self._rate / root * v
        bound -= np.where(np.minimum(drift, v) > self._zero, drift, self._zero)
        if any_of(v > allowed):
            b = np.minimum(np.maximum(-_TOWARD * disturbance, 0) / np.maximum(v, 1e-9), self._most_friction)
            bound -= b / inertia * np.maximum(v - np.maximum(allowed, 0), 0)
        return np.minimum(bound, self._speed_rate * (self._max_speed - v))
