"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np

from .arrays import Array
from .assist import help_by_hand, weight_correction
from .barrier import Barrier, Bounds, Fence
from .compiled import Matrix, Vector, kernel, solve, times
from .friction import Friction
from .joints import Joints
from .laws import Effort, Problem
from .observer import Observer
from .projection import Verdict, project
from .softening import softened
from .state import State
from .tuning import Tuning


class Guard:
    """A tick calls `observe`, then `soften` on the law's torque, then `limit`. See docs/guard.md.

    M is the model's inertia in every argument. The guard itself goes by what the drives make of it.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self.observer, self._barrier = Observer(tuning, len(joints.names)), Barrier(tuning, joints)
        self._tuning, self._friction = tuning, Friction(tuning, joints)
        self._max_torque = joints.max_torque
        self._torque_step = joints.max_torque_rate * tuning.period

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        self.observer.reset(t, dq, bias, holding)
        self._friction.reset()

    def set_walls(self, low: Array, high: Array, sums: Array | None = None) -> None:
        """Where joints are stopped: a standoff inside their limits. `low` and `high` go on with the rows of `sums`."""
        joints = np.eye(len(self._max_torque))
        self._fence = Fence(joints if sums is None else np.vstack((joints, sums)), low.copy(), high.copy())

    def observe(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        self.observer.update(t, dq, self._tuning.drives.inertia(M), bias)

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque, with friction and a measured weight fed forward and its feedback taken ahead in time."""
        (torque, K, D), tuning, drives, observer = effort, self._tuning, self._tuning.drives, self.observer
        follows, d = K[0] > 0, observer.estimate.steady  # a law with no stiffness follows no reference
        if drives.calibrated:
            weight = weight_correction(drives, observer.estimate.bias)
            torque, d = torque + weight + (0 if follows else help_by_hand(drives, p.state.dq)), d + weight
        if not follows:
            return torque
        observer.expect(friction := self._friction.feed_forward(p.reference.dq, d))
        M, de, load = drives.inertia(p.model.M), p.state.dq - p.reference.dq, observer.estimate.steady_load
        return softened(
            torque + friction, K, D, M, de, p.reference.ddq, load, self._max_torque, tuning.lead, tuning.look_ahead
        )

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one."""
        M, estimate, fence, cap = self._tuning.drives.inertia(M), self.observer.estimate, self._fence, self._max_torque
        torques = (-cap, cap) if last is None else _within_reach(last, self._torque_step, cap)
        walls = self._barrier.walls(fence, M, State(q, dq), estimate)
        bounds, load = self._barrier.and_speed(walls, dq), estimate.load
        if _is_safe(wish, *torques, M, load, fence.rows, bounds):
            return wish, Verdict.FREE
        return project(M, load, wish, bounds, torques, fence.rows, walls, -self._tuning.braking_rate * dq)


@kernel
def _within_reach(last: Vector, step: Vector, cap: Vector) -> tuple[Vector, Vector]:
    return np.maximum(last - step, -cap), np.minimum(last + step, cap)


@kernel
def _is_safe(torque: Vector, low: Vector, high: Vector, M: Matrix, load: Vector, rows: Matrix, bounds: Bounds) -> bool:
    safe = True
    for i in range(len(torque)):
        safe &= low[i] <= torque[i] <= high[i]
    for i, acceleration in enumerate(times(rows, solve(M, torque - load))):
        safe &= bounds.least[i] <= acceleration <= bounds.most[i]
    return safe
