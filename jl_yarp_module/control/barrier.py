"""The accelerations that still let each joint, and each coupled sum, stop before its wall."""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel, solve, times
from .joints import Joints
from .observer import Estimate
from .state import State
from .tuning import Tuning


class Fence(NamedTuple):
    """low ≤ rows · q ≤ high. The first rows are the joints themselves, and the rest are coupled limits."""

    rows: Matrix
    low: Vector
    high: Vector


class Bounds(NamedTuple):
    """least ≤ rows · q̈ ≤ most."""

    least: Vector
    most: Vector


class _Rates(NamedTuple):
    k: float
    lam: float
    share: float
    caution: float  # over the settling time
    stillness: float


class Barrier:
    """Bounds the speed v toward a wall at distance x by V(x), and the acceleration so that this lasts.

        V(x) = 2 λ x / (1 + √(1 + 2 λ² x / A))       λ x close in, √(2 A x) far out
        v̇ ≤ k (V − v) − V′ v − drift − fade (v − V)   V − v may shrink at rate k, and no faster
        v̇ ≤ (k + λ) (max_speed − v)                   wherever the walls allow it

    A is the deceleration to plan on: a share of the torque that the load leaves spare, over the inertia.
    Two terms distrust the disturbance estimate, and only ever tighten the bound:

    `drift` is the acceleration that the disturbance is about to add, so a growing push is met early. It
    counts only while the joint approaches: the friction of a retreat looks like a push, and would feed it.

    `fade` counts only above V. What brakes the joint now may be viscous friction, which fades as it slows.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self._max_torque, self._max_speed = joints.max_torque, joints.max_speed
        self._most_friction, self._speed_rate = tuning.most_friction(joints), tuning.braking_rate + tuning.approach_rate
        caution = tuning.caution / tuning.settling
        self._rates = _Rates(tuning.braking_rate, tuning.approach_rate, tuning.braking_share, caution, tuning.stillness)

    def walls(self, fence: Fence, M: Array, state: State, estimate: Estimate) -> Bounds:
        return _walls(fence, M, state.q, state.dq, estimate, self._max_torque, self._most_friction, self._rates)

    def and_speed(self, walls: Bounds, dq: Array) -> Bounds:
        """`walls`, tightened by the joints' speed limits."""
        return _and_speed(walls, dq, self._max_speed, self._speed_rate)


@kernel
def _toward_wall(x: float, v: float, A: float, drift: float, fade: float, rates: _Rates) -> float:
    """The bound on v̇."""
    k, lam = rates.k, rates.lam
    root = np.sqrt(1 + 2 * lam**2 * max(x, 0) / A)
    V, slope = 2 * lam * x / (1 + root), lam / root
    bound = k * (V - v) - slope * v
    if v > rates.stillness:
        bound -= max(drift, 0) + fade * max(v - max(V, 0), 0)
    return bound


@kernel
def _walls(
    fence: Fence,
    M: Matrix,
    q: Vector,
    dq: Vector,
    estimate: Estimate,
    max_torque: Vector,
    most_friction: Vector,
    rates: _Rates,
) -> Bounds:
    braking, fading = np.empty(len(q)), np.empty(len(q))
    for j in range(len(q)):
        spare = max(max_torque[j] - abs(estimate.bias[j] - estimate.steady[j]), 0.1 * max_torque[j])
        friction = min(max(-estimate.steady[j] / dq[j], 0), most_friction[j]) if dq[j] else 0.0
        braking[j], fading[j] = rates.share * spare / M[j, j], friction / M[j, j]
    position, speed = times(fence.rows, q), times(fence.rows, dq)
    drift = times(fence.rows, solve(M, rates.caution * (estimate.d - estimate.steady)))

    bounds = Bounds(np.empty(len(position)), np.empty(len(position)))
    for i in range(len(position)):
        A, fade = np.inf, 0.0
        for j, weight in enumerate(fence.rows[i]):  # a sum is judged by the worst of its joints
            if weight:
                A, fade = min(A, abs(weight) * braking[j]), max(fade, fading[j])
        below, above = position[i] - fence.low[i], fence.high[i] - position[i]
        least = -_toward_wall(below, -speed[i], A, -drift[i], fade, rates)
        most = _toward_wall(above, speed[i], A, drift[i], fade, rates)
        if least > most:  # each wall asks for braking toward the other: the nearer one wins
            least = most = least if below < above else most
        bounds.least[i], bounds.most[i] = least, most
    return bounds


@kernel
def _and_speed(walls: Bounds, dq: Vector, max_speed: Vector, rate: float) -> Bounds:
    bounds = Bounds(walls.least.copy(), walls.most.copy())
    for i in range(len(dq)):
        bounds.least[i] = min(max(-rate * (max_speed[i] + dq[i]), walls.least[i]), walls.most[i])
        bounds.most[i] = min(max(rate * (max_speed[i] - dq[i]), walls.least[i]), walls.most[i])
    return bounds
