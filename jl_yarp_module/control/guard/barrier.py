"""The accelerations that still let each joint, and each coupled sum, stop before its wall."""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Records, Vector, fields, kernel, records, solve, times
from ..joints import Joints
from .observer import Estimates
from .tuning import Tuning

_MOTOR = fields("max_torque", "torque_step", "max_speed", "most_friction")
_Motors = Annotated[Records, 1, _MOTOR]


class Bounds(NamedTuple):
    """least ≤ rows · q̈ ≤ most."""

    least: Vector
    most: Vector


class Allowed(NamedTuple):
    """What the next torque must keep to."""

    walls: Bounds
    walls_and_speed: Bounds
    torque: Bounds  # within the motors' size and rate


class _Rates(NamedTuple):
    k: float
    lam: float
    share: float
    caution: float  # over the settling time
    stillness: float
    kappa: float


class Barrier:
    """Bounds the speed v toward a wall at distance x by V(x), and the acceleration so that this lasts.

        V(x) = 2 λ x / (1 + √(1 + 2 λ² x / A))       λ x close in, √(2 A x) far out
        v̇ ≤ k (V − v) − V′ v − drift − fade (v − V)   V − v may shrink at rate k, and no faster
          + κ (min(v_d, V) − v)⁺                        but a moving reference's speed v_d may be caught up with
        v̇ ≤ (k + λ) (max_speed − v)                   wherever the walls allow it

    A is the deceleration to plan on: a share of the torque that the load leaves spare, over the inertia.
    Two terms distrust the disturbance estimate, and only ever tighten the bound:

    `drift` is the acceleration that the disturbance is about to add, so a growing push is met early. It
    counts only while the joint approaches: the friction of a retreat looks like a push, and would feed it.

    `fade` counts only above V. What brakes the joint now may be viscous friction, which fades as it slows.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        motors = {"max_torque": joints.max_torque, "torque_step": joints.max_torque_rate * tuning.period}
        motors |= {"max_speed": joints.max_speed, "most_friction": tuning.most_friction(joints)}
        self._motors = records(_MOTOR, len(joints.names), **motors)
        caution = tuning.caution / tuning.settling
        self._rates = _Rates(
            tuning.braking_rate,
            tuning.approach_rate,
            tuning.braking_share,
            caution,
            tuning.stillness,
            tuning.catching_rate,
        )

    def place(self, rows: Array, low: Array, high: Array) -> None:
        """The walls are low ≤ rows · q ≤ high. The first rows are the joints themselves, and the rest coupled sums."""
        self.rows, self._low, self._high = rows, low, high

    def allowed(self, M: Array, q: Array, dq_d: Array, estimates: Estimates, last: Array) -> Allowed:
        """`last` is the torque that was last sent, or NaN."""
        return _allowed(self.rows, self._low, self._high, M, q, dq_d, estimates, last, self._motors, self._rates)

    def allows(self, torque: Array, M: Array, q: Array, dq_d: Array, estimates: Estimates, last: Array) -> bool:
        """Whether `torque` keeps to what is `allowed`. On most ticks it does, and this is all that runs."""
        return _allows(torque, self.rows, self._low, self._high, M, q, dq_d, estimates, last, self._motors, self._rates)


@kernel
def _toward_wall(x: float, v: float, v_d: float, A: float, drift: float, fade: float, rates: _Rates) -> float:
    """The bound on v̇."""
    k, lam = rates.k, rates.lam
    root = np.sqrt(1 + 2 * lam**2 * max(x, 0) / A)
    V, slope = 2 * lam * x / (1 + root), lam / root
    bound = k * (V - v) - slope * v + rates.kappa * max(min(v_d, V) - max(v, 0), 0)
    if v > rates.stillness:
        bound -= max(drift, 0) + fade * max(v - max(V, 0), 0)
    return bound


@kernel
def _walls(
    rows: Matrix,
    low: Vector,
    high: Vector,
    M: Matrix,
    q: Vector,
    dq_d: Vector,
    estimates: Estimates,
    motors: _Motors,
    rates: _Rates,
) -> Bounds:
    braking, fading, turn = np.empty(len(q)), np.empty(len(q)), np.empty(len(q))
    for j, e in enumerate(estimates):
        spare = max(motors[j].max_torque - abs(e.bias - e.steady), 0.1 * motors[j].max_torque)
        friction = min(max(-e.steady / e.dq, 0), motors[j].most_friction) if e.dq else 0.0
        braking[j], fading[j] = rates.share * spare / M[j, j], friction / M[j, j]
        # The part of d's recent change that the friction of a moving reference does not explain.
        changes = e.d - e.steady, e.d - e.expected
        turn[j] = rates.caution * min(max(0.0, min(changes)), max(changes))
    position, speed, asked = times(rows, q), times(rows, estimates["dq"]), times(rows, dq_d)
    drift = times(rows, solve(M, turn))

    bounds = Bounds(np.empty(len(rows)), np.empty(len(rows)))
    for i in range(len(rows)):
        A, fade = np.inf, 0.0
        for j in range(len(q)):
            if rows[i, j]:  # a sum is judged by the worst of its joints
                A, fade = min(A, abs(rows[i, j]) * braking[j]), max(fade, fading[j])
        below, above = position[i] - low[i], high[i] - position[i]
        least = -_toward_wall(below, -speed[i], -asked[i], A, -drift[i], fade, rates)
        most = _toward_wall(above, speed[i], asked[i], A, drift[i], fade, rates)
        if least > most:  # each wall asks for braking toward the other: the nearer one wins
            least = most = least if below < above else most
        bounds.least[i], bounds.most[i] = least, most
    return bounds


@kernel
def _allowed(
    rows: Matrix,
    low: Vector,
    high: Vector,
    M: Matrix,
    q: Vector,
    dq_d: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    rates: _Rates,
) -> Allowed:
    walls = _walls(rows, low, high, M, q, dq_d, estimates, motors, rates)
    both, torque = Bounds(walls.least.copy(), walls.most.copy()), Bounds(np.empty(len(q)), np.empty(len(q)))
    for i, motor in enumerate(motors):
        rate, dq = rates.k + rates.lam, estimates[i].dq
        both.least[i] = min(max(-rate * (motor.max_speed + dq), walls.least[i]), walls.most[i])
        both.most[i] = min(max(rate * (motor.max_speed - dq), walls.least[i]), walls.most[i])
        torque.least[i] = np.fmax(last[i] - motor.torque_step, -motor.max_torque)
        torque.most[i] = np.fmin(last[i] + motor.torque_step, motor.max_torque)
    return Allowed(walls, both, torque)


@kernel
def _within(x: Vector, bounds: Bounds) -> bool:
    inside = True
    for i in range(len(x)):
        inside &= bounds.least[i] <= x[i] <= bounds.most[i]
    return inside


@kernel
def _allows(
    torque: Vector,
    rows: Matrix,
    low: Vector,
    high: Vector,
    M: Matrix,
    q: Vector,
    dq_d: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    rates: _Rates,
) -> bool:
    allowed = _allowed(rows, low, high, M, q, dq_d, estimates, last, motors, rates)
    ddq = solve(M, torque - estimates["load"])
    return _within(torque, allowed.torque) and _within(times(rows, ddq), allowed.walls_and_speed)
