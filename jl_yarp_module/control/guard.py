"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np

from .arrays import Array
from .barrier import Barrier
from .compiled import Matrix, Vector, kernel, solve
from .friction import Friction
from .joints import Joints
from .laws import Effort, Problem
from .observer import Observer
from .projection import Verdict, project
from .tuning import Tuning


class Guard:
    """A tick updates `observer`, calls `soften` on the law's torque, then `limit`. See docs/guard.md."""

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self.observer, self._barrier = Observer(tuning, len(joints.names)), Barrier(tuning, joints)
        self._friction, self._times = Friction(tuning, joints), (tuning.lead, tuning.look_ahead)
        self._max_torque, self._zero = joints.max_torque, np.zeros_like(joints.max_torque)
        self._torque_step = joints.max_torque_rate * tuning.period

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        self.observer.reset(t, dq, bias, holding)
        self._friction.reset()

    def set_walls(self, low: Array, high: Array) -> None:
        """Where joints are stopped: a standoff inside their limits."""
        self._walls = np.array((low, high))

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque with its feedback taken ahead in time, which bounds the loop's gain.

        The error e is replaced by e + L ė + h² ë, and ė by ė + L ë, where ë depends on the torque itself:

            (M + L D + h² K) ë = τ_law − L K ė − load − M q̈_d

        At rest ė = ë = 0, so the torque, and with it the compliance, is exactly the law's.
        """
        (torque, K, D), (L, h), observer = effort, self._times, self.observer
        # A law with no stiffness follows no reference.
        self._friction.update(p.speeds[1] if K[0] else self._zero, observer.steady)
        return _soften(torque, self._friction.torque, K, D, p.model.M, p.speeds, p.ddq_d, observer.steady_load, L, h)

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one."""
        observer, cap = self.observer, self._max_torque
        last, reach = (self._zero, cap) if last is None else (last, self._torque_step)
        allowed = self._barrier.allows(wish, self._walls, M, q, dq, observer.estimates)
        if allowed and _motors_can_give(wish, cap, last, reach):
            return wish, Verdict.FREE
        least, most = self._barrier.bounds
        torques = np.maximum(-cap, last - reach), np.minimum(cap, last + reach)
        return project(M, observer.load, wish, (least, most), torques)


@kernel
def _soften(
    law: Vector,
    friction: Vector,
    K: Vector,
    D: Vector,
    M: Matrix,
    speeds: Matrix,
    ddq_d: Vector,
    load: Vector,
    L: float,
    h: float,
) -> Vector:
    n = len(law)
    torque, added, inertia, dde = np.empty(n), np.empty(n), M.copy(), np.empty((1, n))
    for i in range(n):
        torque[i] = law[i] + friction[i] - L * K[i] * (speeds[0, i] - speeds[1, i])
        added[i] = L * D[i] + h**2 * K[i]
        inertia[i, i] += added[i]
        dde[0, i] = torque[i] - load[i]
        for j in range(n):
            dde[0, i] -= M[i, j] * ddq_d[j]
    solve(inertia, dde)
    for i in range(n):
        torque[i] -= added[i] * dde[0, i]
    return torque


@kernel
def _motors_can_give(torque: Vector, cap: Vector, last: Vector, reach: Vector) -> bool:
    can = True
    for i in range(len(torque)):
        can &= abs(torque[i]) <= cap[i] and abs(torque[i] - last[i]) <= reach[i]
    return can
