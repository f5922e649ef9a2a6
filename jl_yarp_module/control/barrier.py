"""The accelerations that still let each joint stop before its wall."""

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel, solve
from .joints import Joints
from .tuning import Tuning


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
        self._motors = np.column_stack((joints.max_torque, joints.max_speed, tuning.most_friction(joints)))
        self._rates = np.array((tuning.braking_rate, tuning.approach_rate, tuning.braking_share))
        self.bounds = np.zeros((2, len(joints.names)))

    def allows(self, wish: Array, walls: Matrix, M: Matrix, q: Array, dq: Array, estimates: Matrix) -> bool:
        """Whether the torque `wish` keeps to `bounds`, which this sets: the least accelerations above the most.

        `walls` is the low ones above the high ones, and `estimates` is the observer's.
        """
        return _allows(wish, walls, M, q, dq, estimates, self._motors, self._rates, self.bounds)


@kernel
def _toward_wall(
    x: float, v: float, drift: float, d: float, inertia: float, load: float, motor: Vector, rates: Vector
) -> float:
    """The bound on v̇. The disturbance d counts toward the wall too."""
    (max_torque, max_speed, most_friction), (k, lam, share) = motor, rates
    A = share * max(max_torque - abs(load), 0.1 * max_torque) / inertia
    root = np.sqrt(1 + 2 * lam**2 * max(x, 0) / A)
    V, slope = 2 * lam * x / (1 + root), lam / root
    bound = k * (V - v) - slope * v
    if v > 0:
        b = min(max(-d, 0) / max(v, 1e-9), most_friction)
        bound -= max(drift, 0) + b * max(v - max(V, 0), 0) / inertia
    return min(bound, (k + lam) * (max_speed - v))


@kernel
def _allows(
    wish: Vector,
    walls: Matrix,
    M: Matrix,
    q: Vector,
    dq: Vector,
    estimates: Matrix,
    motors: Matrix,
    rates: Vector,
    bounds: Matrix,
) -> bool:
    load, steady_load, turn, d = estimates[0], estimates[1], estimates[2], estimates[3]
    solved = np.empty((2, len(q)))
    for i in range(len(q)):
        solved[0, i], solved[1, i] = wish[i] - load[i], turn[i]
    solve(M.copy(), solved)
    ddq, drift, allowed = solved[0], solved[1], True
    for i in range(len(q)):
        below, above = q[i] - walls[0, i], walls[1, i] - q[i]
        least = -_toward_wall(below, -dq[i], -drift[i], -d[i], M[i, i], steady_load[i], motors[i], rates)
        most = _toward_wall(above, dq[i], drift[i], d[i], M[i, i], steady_load[i], motors[i], rates)
        if least > most:  # each wall asks for braking toward the other: the nearer one wins
            least = most = least if below < above else most
        bounds[0, i], bounds[1, i] = least, most
        allowed &= least <= ddq[i] <= most
    return allowed
