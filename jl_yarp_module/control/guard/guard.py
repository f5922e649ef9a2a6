"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np

from ..arrays import Array
from ..joints import Joints
from ..laws import Effort, Problem
from .assist import help_by_hand, weight_correction
from .barrier import Barrier
from .feedforward import Feedforward
from .liveliness import Liveliness
from .observer import Observer
from .projection import Verdict, project
from .softening import softened
from .tuning import Tuning


class Guard:
    """A tick calls `observe`, then `soften` on the law's torque, then `limit`. See docs/guard-design.md.

    M is the model's inertia in every argument, and I the inertia that the guard assumes.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self.observer, self._barrier = Observer(tuning, len(joints.names)), Barrier(tuning, joints)
        self._tuning, self._drives, self._feedforward = tuning, tuning.drives, Feedforward(tuning, joints)
        self._max_torque, self._zero = joints.max_torque, np.zeros_like(joints.max_torque)
        self._liveliness = tuning.adaptation and Liveliness(tuning, tuning.adaptation, joints, self.observer)
        softness = tuning.drives.softness + self._zero
        self._lead, self._look_ahead = tuning.lead * softness, tuning.look_ahead * np.sqrt(softness)

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        self.observer.reset(t, dq, bias, holding)
        self._feedforward.reset(self.observer.estimates)
        self._barrier.rebounds.forget()
        if self._liveliness:
            self._liveliness.reset()

    def set_walls(self, low: Array, high: Array, sums: Array | None = None) -> None:
        """Where joints are stopped: a standoff inside their limits. `low` and `high` go on with the rows of `sums`."""
        joints = np.eye(len(self._max_torque))
        self._barrier.place(joints if sums is None else np.vstack((joints, sums)), low, high)

    def observe(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        self._inertia = self._drives.inertia(M)
        if self._liveliness:
            self._inertia = self._liveliness.scaled(self._inertia, M, t, dq)
        self.observer.update(t, dq, self._inertia, bias)

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque, with the drives' resistance fed forward, and its feedback taken ahead in time."""
        (torque, K, D), (_, dq_d, ddq_d), drives, estimates = effort, p.reference, self._drives, self.observer.estimates
        if drives.calibrated:
            torque = torque + weight_correction(drives, p.model.bias)
        if not K[0]:  # a law with no stiffness follows no reference, and is led by hand
            return torque + help_by_hand(drives, p.state.dq) if drives.calibrated else torque
        inertia, L, h = self._inertia, self._lead, self._look_ahead
        torque = torque + self._feedforward.torque(dq_d, ddq_d, p.model.M - inertia, estimates)
        return softened(torque, K, D, inertia, dq_d, ddq_d, estimates, self._max_torque, L, h)

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one."""
        barrier, inertia, observer = self._barrier, self._inertia, self.observer
        last = self._zero + np.nan if last is None else last
        if barrier.allows(wish, M, inertia, q, observer.estimates, last):
            barrier.rebounds.fade()
            return wish, Verdict.FREE
        walls, bounds, torques = barrier.allowed(M, inertia, q, observer.estimates, last)
        barrier.note_rebounds(wish, inertia, observer.estimates, walls)
        to_rest = -self._tuning.approach.release * dq
        return project(inertia, observer.load, wish, bounds, torques, barrier.rows, walls, to_rest)
