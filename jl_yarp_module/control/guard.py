"""What makes a continuous-time law keep the limits on a sampled, delayed, saturating robot."""

import numpy as np
from scipy.linalg.lapack import dposv

from .arrays import Array, any_of
from .barrier import Barrier
from .friction import Friction
from .joints import Joints
from .laws import Effort, Problem
from .observer import Observer
from .projection import Verdict, project
from .tuning import Tuning

# From (low wall, high wall, q, q̇, drift, q̈) to distance, speed, drift and acceleration toward each wall.
_SIDES = np.array(
    [[-1, 0, 1, 0, 0, 0], [0, 1, -1, 0, 0, 0], *(sign * row for row in np.eye(6)[3:] for sign in (-1, 1))]
)


class Guard:
    """A tick updates `observer`, calls `soften` on the law's torque, then `limit`. See docs/guard.md."""

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self.observer, self._barrier = Observer(tuning, len(joints.names)), Barrier(tuning, joints)
        self._friction = Friction(tuning, joints)
        self._max_torque, self._no_torque = joints.max_torque, np.zeros_like(joints.max_torque)
        self._torque_step = joints.max_torque_rate * tuning.period
        ones = np.ones_like(joints.low)
        self._lead, self._h_squared, self._identity = (tuning.lead * ones, tuning.look_ahead**2 * ones, np.diag(ones))

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        self.observer.reset(t, dq, bias, holding)
        self._friction.reset()

    def set_walls(self, low: Array, high: Array) -> None:
        """Where joints are stopped: a standoff inside their limits."""
        self.low, self.high = low, high

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque with its feedback taken ahead in time, which bounds the loop's gain.

        The error e is replaced by e + L ė + h² ë, and ė by ė + L ë, where ë depends on the torque itself:

            (M + L D + h² K) ë = τ_law − L K ė − load − M q̈_d

        At rest ė = ë = 0, so the torque, and with it the compliance, is exactly the law's.
        """
        M, (torque, K, D) = p.model.M, effort
        dq, dq_d = p.speeds[0], p.speeds[1]
        torque = torque - self._lead * K * (dq - dq_d)
        if K[0] and np.count_nonzero(dq_d):  # a law with no stiffness follows no reference
            torque += self._friction.torque(dq_d, self.observer.steady)
        added = self._lead * D + self._h_squared * K
        net = torque - self.observer.steady_load - M.dot(p.ddq_d)
        return torque - added * dposv(M + self._identity * added, net)[1]

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        """The nearest torque to `wish` that is safe, and within a period's reach of the `last` one."""
        observer = self.observer
        reach = self._max_torque if last is None else self._torque_step
        last = self._no_torque if last is None else last
        solved = dposv(M, np.array((wish - observer.load, observer.turn)).T)[1]
        sides = _SIDES.dot(np.array((self.low, self.high, q, dq, solved[:, 1], solved[:, 0])))
        x, v, drift, acceleration = sides[0:2], sides[2:4], sides[4:6], sides[6:8]
        bounds = self._barrier.bounds(x, v, drift, M.diagonal(), observer.steady_load, observer.steady)
        if not (
            any_of(acceleration > bounds) or any_of(abs(wish) > self._max_torque) or any_of(abs(wish - last) > reach)
        ):
            return wish, Verdict.FREE

        least, most = -bounds[0], bounds[1]
        if any_of(least > most):  # each wall asks for braking toward the other: the nearer one wins
            least, most = np.where(x[0] < x[1], (least, np.maximum(least, most)), (np.minimum(least, most), most))
        torques = np.maximum(-self._max_torque, last - reach), np.minimum(self._max_torque, last + reach)
        return project(M, observer.load, wish, (least, most), torques)
