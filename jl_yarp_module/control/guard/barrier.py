"""The accelerations that still let each joint, and each coupled sum, stop before its wall."""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Records, Vector, cholesky, fields, kernel, records, substitute, times
from ..coupled import DEGREE
from ..joints import Joints
from .observer import Estimates
from .rebounds import Rebounds
from .tuning import Approach, Tuning

_MOTOR = fields("max_torque", "torque_step", "max_speed", "braking_share", "rotor_inertia")
_WALL = fields("low", "high", "room", "scale")  # scale: the row's value for one radian of its weightiest joint
_Motors = Annotated[Records, 1, _MOTOR]
_Limits = Annotated[Records, 1, _WALL]
_NARROW, _WIDE = 10 * DEGREE, 30 * DEGREE  # between a row's walls: its room is 0 up to one, and 1 from the other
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

    V is λ₀ x at the wall, rises at the rate λ beyond x₀, and is √(2 A x) far out. A is the deceleration that the
    weakest drive can give: a share of the torque that the load leaves spare, over the true inertia.

    Below V, the rate k grows with the distance, so that far from the wall almost any torque passes. Above V it is high,
    so that a push is stopped within the standoff.

    φ is 1 until braking throws a joint back. It then lowers V, and k below V, for a while: a push would otherwise
    bring the joint in as fast again, and it would go on bouncing.

    `drift` is the acceleration that the disturbance is about to add, so a growing push is met early. It counts only
    close to the wall, and while the joint approaches: the friction of a retreat looks like a push, and would feed it.

    Two near walls with these gains would throw the joint to and fro. So as `room` falls from 1 to 0, k, the spring and
    `drift` go over to their fenced values.
    """

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        drives, self._approach, self._degree = tuning.drives, tuning.approach, joints.degree
        self._motors = records(
            _MOTOR,
            len(joints.names),
            max_torque=joints.max_torque,
            torque_step=joints.max_torque_rate * tuning.period,
            max_speed=joints.max_speed,
            braking_share=tuning.braking_share * drives.strength,
            rotor_inertia=drives.rotor_inertia,
        )
        self._tuning, self.rebounds = tuning, Rebounds(tuning, 0)

    def place(self, rows: Array, low: Array, high: Array) -> None:
        """The walls are low ≤ rows · q ≤ high. The first rows are the joints themselves, the rest coupled sums."""
        scale = (abs(rows) * self._degree).max(axis=1) / DEGREE
        room = np.interp((high - low) / scale, (_NARROW, _WIDE), (0, 1)) ** 2
        self.rows, self._walls = rows, records(_WALL, len(rows), low=low, high=high, room=room, scale=scale)
        if self.rebounds.speeds.shape[1] != len(rows):
            self.rebounds = Rebounds(self._tuning, len(rows))

    def allowed(self, M: Array, inertia: Array, q: Array, estimates: Estimates, last: Array) -> Allowed:
        """M is the model's, and `inertia` the assumed one. `last` is the torque that was last sent, or NaN."""
        walls = self.rows, self._walls, self.rebounds.speeds
        return _allowed(*walls, M, cholesky(inertia), q, estimates, last, self._motors, self._approach)

    def allows(self, torque: Array, M: Array, inertia: Array, q: Array, estimates: Estimates, last: Array) -> bool:
        """Whether `torque` keeps to what is `allowed`. On most ticks it does, and this is all that runs."""
        walls = self.rows, self._walls, self.rebounds.speeds
        return _allows(torque, *walls, M, inertia, q, estimates, last, self._motors, self._approach)

    def note_rebounds(self, wish: Array, inertia: Array, estimates: Estimates, walls: Bounds) -> None:
        speed = self.rows.dot(estimates["dq"]) / self._walls["scale"]
        self.rebounds.note(speed, _accelerations(wish, self.rows, cholesky(inertia), estimates), *walls)


@kernel
def toward_wall(x: float, v: float, A: float, drift: float, rebound: float, room: float, a: Approach) -> float:
    """The bound on v̇, in the units of a revolute joint."""
    beyond, phi = max(x - a.creep_zone, 0), 1 / (1 + rebound / a.halving_rebound)
    extra = phi * (a.rate - a.creep_rate) if beyond else 0
    z = a.creep_rate * x + extra * beyond
    root = np.sqrt(1 + 2 * a.rate * max(z, 0) / A)
    V, slope = 2 * z / (1 + root), (a.creep_rate + extra) / root
    excess, fastest = max(v - V - a.speed_noise, 0), a.fenced_rate + room * (a.fastest - a.fenced_rate)
    release = phi * min(a.release + (a.release_growth + a.retreat_growth * max(-v, 0)) * beyond, a.most_release)
    braking = min((a.braking + a.braking_growth * excess) / (1 + excess / a.knee), fastest)
    stiffness = a.spring * (a.fenced_spring + room * (1 - a.fenced_spring))
    spring = min(stiffness * min(x, 0) ** 2, braking * max(v + a.return_speed, 0))
    bound = min(release, fastest) * (V - v + excess) - braking * excess - slope * max(v, 0) - spring
    if v > a.stillness:
        nearness = min(max(1 - x / a.drift_zone, 0), 1)
        bound -= max(drift, 0) * nearness * (a.fenced_drift + room * (1 - a.fenced_drift))
    return bound


@kernel
def _walls(
    rows: Matrix,
    walls: _Limits,
    rebounds: Matrix,
    M: Matrix,
    factor: Matrix,  # the Cholesky factor of I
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
    position, speed, drift = times(rows, q), times(rows, estimates["dq"]), times(rows, substitute(factor, turn))

    bounds = Bounds(np.empty(len(rows)), np.empty(len(rows)))
    for i, wall in enumerate(walls):
        A_low, A_high, scale = np.inf, np.inf, wall.scale
        for j, weight in enumerate(rows[i]):
            if weight:  # a sum is judged by the worst of its joints
                A_low = min(A_low, abs(weight) * braking[int(weight < 0), j] / scale)
                A_high = min(A_high, abs(weight) * braking[int(weight > 0), j] / scale)
        below, above, v = (position[i] - wall.low) / scale, (wall.high - position[i]) / scale, speed[i] / scale
        least = -scale * toward_wall(below, -v, A_low, -drift[i] / scale, rebounds[0, i], wall.room, a)
        most = scale * toward_wall(above, v, A_high, drift[i] / scale, rebounds[1, i], wall.room, a)
        if least > most:  # each wall asks for braking toward the other: the one that is approached wins
            least = most = least if v < 0 else most
        bounds.least[i], bounds.most[i] = least, most
    return bounds


@kernel
def _allowed(
    rows: Matrix,
    limits: _Limits,
    rebounds: Matrix,
    M: Matrix,
    factor: Matrix,  # the Cholesky factor of I
    q: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    a: Approach,
) -> Allowed:
    walls = _walls(rows, limits, rebounds, M, factor, q, estimates, motors, a)
    both, torque = Bounds(walls.least.copy(), walls.most.copy()), Bounds(np.empty(len(q)), np.empty(len(q)))
    for i, motor in enumerate(motors):
        dq = estimates[i].dq
        both.least[i] = min(max(-a.speed_rate * (motor.max_speed + dq), walls.least[i]), walls.most[i])
        both.most[i] = min(max(a.speed_rate * (motor.max_speed - dq), walls.least[i]), walls.most[i])
        torque.least[i] = np.fmax(last[i] - motor.torque_step, -motor.max_torque)
        torque.most[i] = np.fmin(last[i] + motor.torque_step, motor.max_torque)
    return Allowed(walls, both, torque)


@kernel
def _accelerations(torque: Vector, rows: Matrix, factor: Matrix, estimates: Estimates) -> Vector:
    return times(rows, substitute(factor, torque - estimates["load"]))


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
    limits: _Limits,
    rebounds: Matrix,
    M: Matrix,
    inertia: Matrix,
    q: Vector,
    estimates: Estimates,
    last: Vector,
    motors: _Motors,
    a: Approach,
) -> bool:
    factor = cholesky(inertia)
    allowed = _allowed(rows, limits, rebounds, M, factor, q, estimates, last, motors, a)
    ddq = _accelerations(torque, rows, factor, estimates)
    return _within(torque, allowed.torque) and _within(ddq, allowed.walls_and_speed)
