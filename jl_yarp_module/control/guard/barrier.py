"""The accelerations that still let each joint, and each coupled sum, stop before its wall."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Records, Vector, fields, kernel, records, solve, times
from ..coupled import DEGREE
from ..joints import Joints
from .observer import Estimates
from .tuning import Approach, Tuning

_MOTOR = fields("max_torque", "torque_step", "max_speed", "braking_share", "rotor_inertia")
_WALL = fields(
    "low",
    "high",
    "scale",  # the row's value for one radian of its weightiest joint
    "low_rebound",  # rad/s: how fast each wall has lately thrown the row back
    "high_rebound",
)
_Motors, _Walls = Annotated[Records, 1, _MOTOR], Annotated[Records, 1, _WALL]
_LEAST_SPARE = 0.1  # of max_torque


class Bounds(NamedTuple):
    """least ≤ rows · q̈ ≤ most."""

    least: Vector
    most: Vector


class Allowed(NamedTuple):
    """What the next torque must keep to."""

    walls: Bounds
    walls_and_speed: Bounds
    torque: Bounds  # within the motors' size and rate


class Barrier:
    """Keeps the speed v toward a wall at distance x under V(x), from which the joint can still be stopped.

        V(x) = 2 z / (1 + √(1 + 2 λ z / A))        z = λ₀ x + φ (λ − λ₀) (x − x₀)⁺
        v̇ ≤ k (V − v) − V′ v⁺ − spring (x⁻)² − drift
        v̇ ≤ k_v (max_speed − v)                    wherever the walls allow it

    V is λ₀ x at the wall, rises at the rate λ beyond x₀, and is √(2 A x) far out. A is the deceleration that the weakest
    drive can give: a share of the torque that the load leaves spare, over the true inertia.

    The rate k is not the same on both sides of V. Below V it grows with the distance, so that far from the wall almost
    any torque passes. Above V it grows with the excess, so that a sluggish drive is braked as firmly as a lively one.

    φ is 1 until braking throws a joint back. It then lowers V, and k below V, for a while: a push would otherwise
    bring the joint in as fast again, and it would go on bouncing.

    `drift` is the acceleration that the disturbance is about to add, so a growing push is met early. It counts only
    close to the wall, and while the joint approaches: the friction of a retreat looks like a push, and would feed it.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        drives, self._approach, self._degree = tuning.drives, tuning.approach, joints.degree
        motors = {"max_torque": joints.max_torque, "torque_step": joints.max_torque_rate * tuning.period}
        motors |= {"max_speed": joints.max_speed, "braking_share": tuning.braking_share * drives.strength}
        self._motors = records(_MOTOR, len(joints.names), rotor_inertia=drives.rotor_inertia, **motors)
        self._walls, self._fading = records(_WALL, 0), math.exp(-tuning.period / tuning.rebound_memory)

    def place(self, rows: Array, low: Array, high: Array) -> None:
        """The walls are low ≤ rows · q ≤ high. The first rows are the joints themselves, the rest coupled sums."""
        if len(rows) != len(self._walls):
            self._walls = records(_WALL, len(rows))
        self.rows, self._walls["low"], self._walls["high"] = rows, low, high
        self._walls["scale"] = (abs(rows) * self._degree).max(axis=1) / DEGREE

    def forget_rebounds(self) -> None:
        self._walls["low_rebound"] = self._walls["high_rebound"] = 0

    def note_rebounds(self, wish: Array, inertia: Array, estimates: Estimates, bounds: Bounds) -> None:
        """A row rebounds if it moves away from a wall whose `bounds` still hold `wish` back."""
        _note_rebounds(self.rows, self._walls, wish, inertia, estimates, bounds, self._approach)

    def allowed(self, M: Array, inertia: Array, q: Array, estimates: Estimates, last: Array) -> Allowed:
        """M is the model's, and `inertia` the assumed one. `last` is the torque that was last sent, or NaN."""
        return _allowed(self.rows, self._walls, M, inertia, q, estimates, last, self._motors, self._approach)

    def allows(self, torque: Array, M: Array, inertia: Array, q: Array, estimates: Estimates, last: Array) -> bool:
        """Whether `torque` keeps to what is `allowed`. Call it once a tick; on most it is all that runs."""
        _fade_rebounds(self._walls, self._fading)
        return _allows(torque, self.rows, self._walls, M, inertia, q, estimates, last, self._motors, self._approach)


@kernel
def toward_wall(x: float, v: float, A: float, drift: float, rebound: float, a: Approach) -> float:
    """The bound on v̇, in the units of a revolute joint."""
    beyond, phi = max(x - a.creep_zone, 0), 1 / (1 + rebound / a.halving_rebound)
    extra = phi * (a.rate - a.creep_rate) if beyond else 0
    z = a.creep_rate * x + extra * beyond
    root = np.sqrt(1 + 2 * a.rate * max(z, 0) / A)
    V, slope = 2 * z / (1 + root), (a.creep_rate + extra) / root
    k = phi * (a.release + a.release_growth * beyond) if v < V else a.braking + a.braking_growth * (v - V)
    bound = min(k, a.fastest) * (V - v) - slope * max(v, 0) - a.spring * min(x, 0) ** 2
    if v > a.stillness:
        bound -= max(drift, 0) * min(max(1 - x / a.drift_zone, 0), 1)
    return bound


@kernel
def _walls(
    rows: Matrix,
    walls: _Walls,
    M: Matrix,
    inertia: Matrix,
    q: Vector,
    estimates: Estimates,
    motors: _Motors,
    a: Approach,
) -> Bounds:
    braking, turn = np.empty((2, len(q))), np.empty(len(q))
    for j, (e, motor) in enumerate(zip(estimates, motors)):  # noqa: B905
        for side, load in enumerate((e.bias - e.steady, e.steady - e.bias)):  # toward the low and the high wall
            spare = max(motor.max_torque - max(load, 0), _LEAST_SPARE * motor.max_torque)
            braking[side, j] = 1 / ((M[j, j] + motor.rotor_inertia) / (motor.braking_share * spare) + 1 / a.hardest)
        turn[j] = a.caution * (e.d - e.recent)
    position, speed, drift = times(rows, q), times(rows, estimates["dq"]), times(rows, solve(inertia, turn))

    bounds = Bounds(np.empty(len(rows)), np.empty(len(rows)))
    for i, wall in enumerate(walls):
        A_low, A_high, scale = np.inf, np.inf, wall.scale
        for j, weight in enumerate(rows[i]):
            if weight:  # a sum is judged by the worst of its joints
                A_low = min(A_low, abs(weight) * braking[int(weight < 0), j] / scale)
                A_high = min(A_high, abs(weight) * braking[int(weight > 0), j] / scale)
        below, above, v = (position[i] - wall.low) / scale, (wall.high - position[i]) / scale, speed[i] / scale
        least = -scale * toward_wall(below, -v, A_low, -drift[i] / scale, wall.low_rebound, a)
        most = scale * toward_wall(above, v, A_high, drift[i] / scale, wall.high_rebound, a)
        if least > most:  # each wall asks for braking toward the other: the nearer one wins
            least = most = least if below < above else most
        bounds.least[i], bounds.most[i] = least, most
    return bounds


@kernel
def _allowed(
    rows: Matrix,
    limits: _Walls,
    M: Matrix,
    inertia: Matrix,
    q: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    a: Approach,
) -> Allowed:
    walls = _walls(rows, limits, M, inertia, q, estimates, motors, a)
    both, torque = Bounds(walls.least.copy(), walls.most.copy()), Bounds(np.empty(len(q)), np.empty(len(q)))
    for i, motor in enumerate(motors):
        dq = estimates[i].dq
        both.least[i] = min(max(-a.speed_rate * (motor.max_speed + dq), walls.least[i]), walls.most[i])
        both.most[i] = min(max(a.speed_rate * (motor.max_speed - dq), walls.least[i]), walls.most[i])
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
    limits: _Walls,
    M: Matrix,
    inertia: Matrix,
    q: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    a: Approach,
) -> bool:
    allowed = _allowed(rows, limits, M, inertia, q, estimates, last, motors, a)
    ddq = solve(inertia, torque - estimates["load"])
    return _within(torque, allowed.torque) and _within(times(rows, ddq), allowed.walls_and_speed)


@kernel
def _note_rebounds(
    rows: Matrix, walls: _Walls, wish: Vector, inertia: Matrix, estimates: Estimates, bounds: Bounds, a: Approach
) -> None:
    speed, wished = times(rows, estimates["dq"]), times(rows, solve(inertia, wish - estimates["load"]))
    for i, wall in enumerate(walls):
        if wished[i] < bounds.least[i]:
            wall.low_rebound = max(wall.low_rebound, speed[i] / wall.scale - a.least_rebound)
        if wished[i] > bounds.most[i]:
            wall.high_rebound = max(wall.high_rebound, -speed[i] / wall.scale - a.least_rebound)


@kernel
def _fade_rebounds(walls: _Walls, fading: float) -> None:
    for wall in walls:
        wall.low_rebound, wall.high_rebound = fading * wall.low_rebound, fading * wall.high_rebound
