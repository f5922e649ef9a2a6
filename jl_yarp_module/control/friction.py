"""Feed-forward against friction, so that a moving reference is not trailed."""

from typing import Annotated

import numpy as np

from .arrays import Array
from .compiled import Records, Vector, fields, kernel, records
from .joints import Joints
from .observer import Estimates
from .tuning import Tuning

_CREEP = 0.02  # of max_speed: the feed-forward against dry friction sets in over this speed
_SLOW = 0.2  # of max_speed: dry friction is learned as if it were viscous friction at this speed

_FRICTION = fields("b", "c", "torque", "most_b", "most_c", "max_speed")
_Frictions = Annotated[Records, 1, _FRICTION]


class Friction:
    """Learns b and c in d ≈ −(b q̇_d + c sign q̇_d), by normalised least mean squares, and feeds that forward.

    It acts on the reference's speed, never the joint's. So it cannot undo the joint's own damping, and while
    the reference stands still it neither learns nor pushes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        drives, self._rate = tuning.drives, tuning.learning_rate * tuning.period
        most = {"most_b": np.maximum(drives.most_viscous, tuning.most_friction(joints)), "most_c": drives.most_coulomb}
        known = {"b": drives.viscous, "c": drives.coulomb, "max_speed": joints.max_speed}
        self._first = records(_FRICTION, len(joints.names), **known, **most)
        self._joints = self._first.copy()
        self.torque = self._joints["torque"]  # a view, which stays up to date

    def reset(self) -> None:
        self._joints[:] = self._first

    def update(self, dq_d: Array, estimates: Estimates, weight: Array) -> None:
        """Sets `torque`, and tells the steady estimate of its change, which that would otherwise trail.

        `weight` is the part of −d that is known not to be friction.
        """
        _update(self._joints, estimates, dq_d, weight, self._rate)


@kernel
def _update(joints: _Frictions, estimates: Estimates, dq_d: Vector, weight: Vector, rate: float) -> None:
    for i, f in enumerate(joints):
        speed, sign, slow = dq_d[i], np.tanh(dq_d[i] / (_CREEP * f.max_speed)), _SLOW * f.max_speed
        torque = f.b * speed + f.c * sign
        estimates[i].steady -= torque - f.torque
        step = rate * (estimates[i].steady + weight[i] + torque) / (slow**2 + speed**2)
        f.b = min(max(f.b - step * speed, 0), f.most_b)
        f.c = min(max(f.c - step * sign * (slow / 2) ** 2, 0), f.most_c)
        f.torque = torque
