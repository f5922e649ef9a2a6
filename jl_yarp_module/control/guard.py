"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np
from scipy.linalg.lapack import dposv

from .arrays import Array, clip
from .barrier import TOWARD, Barrier
from .joints import Joints
from .laws import Effort, Problem
from .observer import Observer
from .projection import Verdict, project
from .tuning import Tuning


class Guard:
    """A tick calls `soften` on the law's torque, then `limit`. See docs/guard.md."""

    def __init__(self, tuning: Tuning, joints: Joints, observer: Observer) -> None:
        self._observer, self._barrier = observer, Barrier(tuning, joints)
        self._max_torque, self._min_torque = joints.max_torque, -joints.max_torque
        self._torque_step = joints.max_torque_rate * tuning.period
        h = np.full_like(joints.low, tuning.look_ahead)
        self._three_h, self._h_squared, self._identity = 3 * h, h * h, np.eye(len(h))

    def set_walls(self, low: Array, high: Array) -> None:
        """Where joints are stopped: a standoff inside their limits."""
        self.low, self.high, self._walls = low, high, np.array([-low, high])

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque with its feedback taken ahead in time, which bounds the loop's gain.

        The error e is replaced by e + 3h ė + h² ë, and ė by ė + 3h ë, where ë depends on the torque itself:

            (M + 3h D + h² K) ë = τ_law − 3h K ė − load − M q̈_d

        At rest ė = ë = 0, so the torque, and with it the compliance, is exactly the law's.
        """
        M, (torque, K, D) = p.model.M, effort
        torque = torque - self._three_h * K * (p.dq - p.dq_d)
        added = self._three_h * D + self._h_squared * K
        net = torque - self._observer.steady_load - M.dot(p.ddq_d)
        return torque - added * dposv(M + self._identity * added, net)[1]

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one."""
        observer, low, high = self._observer, self._min_torque, self._max_torque
        if last is not None:
            low, high = np.maximum(low, last - self._torque_step), np.minimum(high, last + self._torque_step)
        torque = clip(wish, low, high)
        solved = dposv(M, np.array((torque - observer.load, observer.turn)).T)[1].T
        toward = np.array((q, dq, solved[0], solved[1]))[:, None] * TOWARD
        x = self._walls - toward[0]
        bounds = self._barrier.bounds(x, toward[1], toward[3], M.diagonal(), observer.steady_load)
        if not np.count_nonzero(toward[2] > bounds):
            return torque, Verdict.FREE
        least, most = -bounds[0], bounds[1]
        if np.count_nonzero(least > most):  # each wall asks for braking toward the other: the nearer one wins
            least, most = np.where(x[0] < x[1], (least, np.maximum(least, most)), (np.minimum(least, most), most))
        return project(M, observer.load, wish, (least, most), (low, high))
