"""Feed-forward against friction, so that a moving reference is not trailed."""

import math
from typing import Annotated

import numpy as np

from ..arrays import Array
from ..compiled import Records, Vector, fields, kernel, records
from ..joints import Joints
from .observer import Estimates
from .tuning import Tuning

_CREEP = 0.02  # of max_speed: the feed-forward against dry friction sets in over this speed
_SLOW = 0.2  # of max_speed: dry friction is learned as if it were viscous friction at this speed

_FRICTION = fields("b", "c", "torque", "dq", "sign", "most_b", "most_c", "max_speed")  # dq and sign are smoothed
_Frictions = Annotated[Records, 1, _FRICTION]


class Friction:
    """Learns b and c in d ≈ −(b q̇ + c sign q̇), by normalised least mean squares, and sends b q̇_d + c sign q̇_d.

    It acts on the reference's speed, never the joint's. So it cannot undo the joint's own damping, and while
    the reference stands still it neither learns nor pushes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        drives, self._rate = tuning.drives, tuning.learning_rate * tuning.period
        self._smoothing = 1 - math.exp(-tuning.period / tuning.settling)
        most = {"most_b": np.maximum(drives.most_viscous, tuning.most_friction(joints)), "most_c": drives.most_coulomb}
        known = {"b": drives.viscous, "c": drives.coulomb, "max_speed": joints.max_speed}
        self._first = records(_FRICTION, len(joints.names), **known, **most)
        self._joints = self._first.copy()
        self.torque = self._joints["torque"]  # a view, which stays up to date

    def reset(self) -> None:
        self._joints[:] = self._first

    def update(self, dq_d: Array, estimates: Estimates, weight: Array) -> None:
        """Sets `torque`, and moves the estimates' `expected` with it.

        `weight` is the part of −d that is known not to be friction.
        """
        _update(self._joints, estimates, dq_d, weight, self._rate, self._smoothing)


@kernel
def _update(joints: _Frictions, estimates: Estimates, dq_d: Vector, weight: Vector, rate: float, sigma: float) -> None:
    for i, f in enumerate(joints):
        e, creep, slow = estimates[i], _CREEP * f.max_speed, _SLOW * f.max_speed
        asked = np.tanh(dq_d[i] / creep)
        torque = f.b * dq_d[i] + f.c * asked
        e.expected, f.torque = e.expected - (torque - f.torque), torque

        # Smoothed as `steady` is, so that neither lags the other.
        f.dq += sigma * (e.dq - f.dq)
        f.sign += sigma * (np.tanh(e.dq / creep) - f.sign)
        step = rate * abs(asked) * (e.steady + weight[i] + f.b * f.dq + f.c * f.sign) / (slow**2 + f.dq**2)
        f.b = min(max(f.b - step * f.dq, 0), f.most_b)
        f.c = min(max(f.c - step * f.sign * (slow / 3) ** 2, 0), f.most_c)
