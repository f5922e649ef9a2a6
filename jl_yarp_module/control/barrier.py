"""The accelerations that still let each joint stop before its wall."""

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel
from .joints import Joints
from .observer import Observer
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
        self._rates = tuning.braking_rate, tuning.approach_rate, tuning.braking_share

    def bounds(self, walls: Matrix, q: Array, dq: Array, drift: Array, M: Matrix, observer: Observer) -> Matrix:
        """The least acceleration of each joint, above the most. `walls` is the low ones above the high ones."""
        return _bounds(walls, q, dq, drift, M, observer.steady_load, observer.steady, self._motors, *self._rates)


@kernel
def _bounds(
    walls: Matrix,
    q: Vector,
    dq: Vector,
    drift: Vector,
    M: Matrix,
    load: Vector,
    disturbance: Vector,
    motors: Matrix,
    k: float,
    lam: float,
    share: float,
) -> Matrix:
    bounds = np.empty((2, len(q)))
    for i in range(len(q)):
        max_torque, max_speed, most_friction = motors[i]
        inertia = M[i, i]
        A = share * max(max_torque - abs(load[i]), 0.1 * max_torque) / inertia
        for side, toward in enumerate((-1.0, 1.0)):
            x, v = toward * (walls[side, i] - q[i]), toward * dq[i]
            root = np.sqrt(1 + 2 * lam**2 * max(x, 0) / A)
            V, slope = 2 * lam * x / (1 + root), lam / root
            bound = k * (V - v) - slope * v
            if v > 0:
                b = min(max(-toward * disturbance[i], 0) / max(v, 1e-9), most_friction)
                bound -= max(toward * drift[i], 0) + b * max(v - max(V, 0), 0) / inertia
            bounds[side, i] = toward * min(bound, (k + lam) * (max_speed - v))

        if bounds[0, i] > bounds[1, i]:  # each wall asks for braking toward the other: the nearer one wins
            nearer = 0 if q[i] - walls[0, i] < walls[1, i] - q[i] else 1
            bounds[1 - nearer, i] = bounds[nearer, i]
    return bounds
