"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np

from ..arrays import Array
from ..joints import Joints
from ..laws import Effort, Problem
from .assist import help_by_hand, weight_correction
from .barrier import Barrier
from .friction import Friction
from .observer import Observer
from .projection import Verdict, project
from .softening import softened
from .tuning import Tuning


class Guard:
    """A tick calls `observe`, then `soften` on the law's torque, then `limit`. See docs/guard.md.

    M is the model's inertia in every argument. The guard itself goes by what the drives make of it.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self.observer = Observer(tuning, len(joints.names))
        self._for_laws, self._for_others = (
            Barrier(tuning, joints),
            Barrier(tuning.for_filter(len(joints.names)), joints),
        )
        self._tuning, self._drives, self._friction = tuning, tuning.drives, Friction(tuning, joints)
        self._max_torque, self._zero = joints.max_torque, np.zeros_like(joints.max_torque)
        softness = tuning.drives.softness + self._zero
        self._lead, self._look_ahead = tuning.lead * softness, tuning.look_ahead * np.sqrt(softness)
        self._dq_d: Array | None = None  # the reference's speed, if this tick's torque is a law's

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        self.observer.reset(t, dq, bias, holding)
        self._friction.reset()

    def set_walls(self, low: Array, high: Array, sums: Array | None = None) -> None:
        """Where joints are stopped: a standoff inside their limits. `low` and `high` go on with the rows of `sums`."""
        joints = np.eye(len(self._max_torque))
        for barrier in (self._for_laws, self._for_others):
            barrier.place(joints if sums is None else np.vstack((joints, sums)), low, high)

    def observe(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        self.observer.update(t, dq, self._drives.inertia(M), bias)
        self._dq_d = None

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque, with friction and a measured weight fed forward, and its feedback taken ahead in time."""
        (torque, K, D), (_, dq_d, ddq_d), drives, estimates = effort, p.reference, self._drives, self.observer.estimates
        weight, self._dq_d = self._zero, dq_d if K[0] else self._zero
        if drives.calibrated:
            weight = weight_correction(drives, p.model.bias)
            torque = torque + weight
        if not K[0]:  # a law with no stiffness follows no reference, and is led by hand
            return torque + help_by_hand(drives, p.state.dq) if drives.calibrated else torque
        if drives.calibrated:
            torque = torque + drives.motor_inertia * ddq_d
        self._friction.update(dq_d, estimates, weight)
        M, L, h = drives.inertia(p.model.M), self._lead, self._look_ahead
        return softened(torque + self._friction.torque, K, D, M, dq_d, ddq_d, estimates, self._max_torque, L, h)

    def limit(
        self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None, foreign: bool = False
    ) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one.

        `foreign` says that some of it is not the law's.
        """
        if foreign:
            self._dq_d = None
        M, observer = self._drives.inertia(M), self.observer
        barrier, dq_d = (self._for_others, self._zero) if self._dq_d is None else (self._for_laws, self._dq_d)
        last = self._zero + np.nan if last is None else last
        if barrier.allows(wish, M, q, dq_d, observer.estimates, last):
            return wish, Verdict.FREE
        walls, bounds, torques = barrier.allowed(M, q, dq_d, observer.estimates, last)
        return project(M, observer.load, wish, bounds, torques, barrier.rows, walls, -self._tuning.braking_rate * dq)
