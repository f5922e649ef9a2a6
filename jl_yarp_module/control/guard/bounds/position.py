"""The walls before the joints' limits, and before the limits on sums of joints."""

import math
from typing import Annotated

import numpy as np

from ...arrays import Array
from ...compiled import Matrix, Records, Vector, fields, kernel, records
from ...joints import Joints
from ..estimator.observer import Estimates
from ..tuning import Tuning
from .barrier import APPROACH, Approaches, damped, overspeed, toward_wall
from .bound import Bound, Priority, Rows, Situation
from .braking import Motors, decelerations, felt, motors_of, trust
from .rebounds import Rebounds

_WALL = fields("low", "high", "width", "scale")  # scale: the row's value for one radian of its weightiest joint
_Walls = Annotated[Records, 1, _WALL]
_NARROW, _WIDE = math.radians(2), math.radians(30)  # between a row's walls: its width is 0 up to one, 1 from the other


class LimitBound(Bound):
    """Keeps low ≤ q ≤ high, by the barrier of `toward_wall` on each side.

    Its deceleration A is what the weakest drive can give: a share of the torque that the load leaves spare, over the
    whole inertia.
    """

    reason, priority = "limit", Priority.WALL

    def __init__(self, tuning: Tuning, joints: Joints) -> None:
        self._tuning, self._radian = tuning, joints.radian
        self._motors = motors_of(tuning, joints)
        self._approach = np.array([tuning.approach, tuning.shared_approach or tuning.approach], APPROACH)
        self._rebounds = Rebounds(tuning, 0)

    def set_walls(self, matrix: Array, low: Array, high: Array) -> None:
        self.matrix = matrix
        scale = (abs(matrix) * self._radian).max(axis=1)
        self.widths = np.interp((high - low) / scale, (_NARROW, _WIDE), (0, 1)) ** 2
        self._walls = records(_WALL, len(matrix), low=low, high=high, width=self.widths, scale=scale)
        if self._rebounds.speeds.shape[1] != len(matrix):
            self._rebounds = Rebounds(self._tuning, len(matrix))

    def reset(self) -> None:
        self._rebounds.forget()

    def update(self, now: Situation, rows: Rows) -> None:
        self.evaluate(now, rows)
        self._rebounds.note(rows.least, rows.most)

    def evaluate(self, now: Situation, rows: Rows) -> None:
        """As `update`, for a state that the robot is not in. It leaves no memory."""
        _evaluate(
            self.matrix, self._walls, self._rebounds.speeds, self._motors, self._approach,
            now.q, now.M, now.estimates, now.ddq, now.drift, rows.least, rows.most, self._rebounds.motion,
        )  # fmt: skip


class CoupledBound(LimitBound):
    """Keeps low ≤ W q ≤ high. A sum is judged by the weakest of its joints."""

    reason = "coupled"

    def set_walls(self, matrix: Array, low: Array, high: Array) -> None:
        super().set_walls(matrix, low, high)
        self.size = len(matrix)

    def place(self, rows: Rows) -> None:
        rows.matrix[:] = self.matrix


@kernel
def _evaluate(
    matrix: Matrix,
    walls: _Walls,
    rebounds: Matrix,
    motors: Motors,
    approaches: Approaches,
    q: Vector,
    M: Matrix,
    estimates: Estimates,
    ddq: Vector,
    drifts: Vector,
    least: Vector,
    most: Vector,
    motion: Matrix,  # is filled for `Rebounds`
) -> None:
    braking = decelerations(M, estimates, motors, approaches[0].max_deceleration)
    for i, wall in enumerate(walls):
        position = v = jerk = wished = drift = noise = slip = shaking = thrown = absorbed = shared = 0.0
        A_low = A_high = np.inf
        for j, weight in enumerate(matrix[i]):
            if weight:
                share = weight / wall.scale
                position += weight * q[j]
                wished += weight * ddq[j]
                v += share * estimates[j].dq
                jerk += share * estimates[j].jerk * felt(motors[j], M[j, j])
                slip += share * estimates[j].slip
                noise += abs(share) * estimates[j].noise
                shaking = max(shaking, abs(share) * estimates[j].shaking)
                thrown += abs(share) * estimates[j].absorbed
                absorbed = max(absorbed, abs(share) * estimates[j].absorbed)
                shared = max(shared, motors[j].shared)
                drift += share * trust(motors[j], estimates[j].inertia) * drifts[j]
                A_low = min(A_low, abs(share) * braking[int(weight < 0), j])
                A_high = min(A_high, abs(share) * braking[int(weight > 0), j])
        a = approaches[int(shared)]
        shaking += thrown - absorbed  # a sum has one standoff for all its joints
        shaking *= wall.width  # between two near walls there is nowhere to back off to
        to_low, to_high = (position - wall.low) / wall.scale, (wall.high - position) / wall.scale
        down, up = max(-slip, 0) - v, max(slip, 0) + v
        low = toward_wall(to_low, down, noise, A_low, -drift, shaking, rebounds[0, i], wall.width, a)
        high = toward_wall(to_high, up, noise, A_high, drift, shaking, rebounds[1, i], wall.width, a)
        rebound, alone = max(rebounds[0, i], rebounds[1, i]), to_low + to_high > 2 * _WIDE
        least[i] = -wall.scale * damped(low, to_low, down, -jerk, rebound, alone, a)
        most[i] = wall.scale * damped(high, to_high, up, jerk, rebound, alone, a)
        if least[i] > most[i]:  # each wall asks for braking toward the other: the one that is approached wins
            least[i] = most[i] = least[i] if v < 0 else most[i]
        motion[0, i], motion[1, i] = np.sign(v) * max(abs(v) - noise, 0), wished
        motion[2, i] = overspeed(to_low, down - noise, A_low, a)
        motion[3, i] = overspeed(to_high, up - noise, A_high, a)
