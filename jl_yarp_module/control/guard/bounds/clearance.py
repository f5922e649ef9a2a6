"""The walls that keep a link from a plane, or from another link."""

import numpy as np

from ...arrays import Array, clip
from ...clearances import Clearances
from ...compiled import Matrix, Vector, kernel
from ...joints import Joints
from ..estimator.observer import Estimates
from ..tuning import Tuning
from ..walls import RETURN_SPEED
from .barrier import Approaches, overspeed, toward_wall
from .bound import Priority, Rows, Situation
from .braking import Motors, decelerations, trust
from .position import LimitBound
from .rebounds import Rebounds

_LEAD = 0.5  # degrees: how far an eased wall may close in on a link that does not follow


class ClearanceBound(LimitBound):
    """Keeps gap(q) ≥ `wall`, by the barrier of a joint's limit in x = (gap − wall) / lever:

        −ẍ = −(∇gap · q̈ + q̇ᵀ ∇²gap q̇) / lever ≤ toward_wall(x, −ẋ)

    `wall` is the `standoff`, or less for a link that began nearer. It then closes in at `RETURN_SPEED`.
    """

    reason, priority = "clearance", Priority.CLEARANCE

    def __init__(self, tuning: Tuning, joints: Joints, clearances: Clearances, standoff: float) -> None:
        super().__init__(tuning, joints)
        self._clearances, self.size = clearances, len(clearances.lever)
        self.wall = self.standoff = clearances.standoff(joints, standoff)
        self._rebounds = Rebounds(tuning, self.size)

    def clear(self, q: Array) -> None:
        """Ease the walls just enough that q is inside."""
        self.wall = np.minimum(self.standoff, self._clearances.gaps(q))

    def give_way(self, before: Array, after: Array) -> None:
        """The gaps changed since other joints moved. No link is thrown aside for that."""
        self.wall = np.minimum(self.wall, np.maximum(after, self.wall + after - before))

    def update(self, now: Situation, rows: Rows) -> None:
        clearances, dq, ahead = self._clearances, now.estimates["dq"], self._tuning.reaction
        gaps, gradients = clearances.linearised(now.q)
        curvature = 2 * (clearances.gaps(now.q + ahead * dq) - gaps - ahead * gradients.dot(dq)) / ahead**2
        closer = self.wall + RETURN_SPEED * self._tuning.period * clearances.degree
        self.wall = clip(gaps + _LEAD * clearances.degree, self.wall, np.minimum(closer, self.standoff))
        rows.matrix[:] = gradients / clearances.lever[:, None]
        _evaluate(
            rows.matrix, (gaps - self.wall) / clearances.lever, curvature / clearances.lever, self._rebounds.speeds,
            self._motors, self._approach, now.M, now.estimates, now.ddq, now.drift, rows.least, self._rebounds.motion,
        )  # fmt: skip
        self._rebounds.note(rows.least, rows.most)


@kernel
def _evaluate(
    matrix: Matrix,
    distances: Vector,
    curvatures: Vector,
    rebounds: Matrix,
    motors: Motors,
    approaches: Approaches,
    M: Matrix,
    estimates: Estimates,
    ddq: Vector,
    drifts: Vector,
    least: Vector,
    motion: Matrix,  # is filled for `Rebounds`
) -> None:
    a = approaches[int(motors["shared"].max())]
    braking = decelerations(M, estimates, motors, a.max_deceleration)
    for i, x in enumerate(distances):
        v = wished = drift = noise = shaking = 0.0
        squares = slowness = 1e-12
        for j, weight in enumerate(matrix[i]):
            v += weight * estimates[j].dq
            wished += weight * ddq[j]
            drift += weight * trust(motors[j], estimates[j].inertia) * drifts[j]
            noise += abs(weight) * estimates[j].noise
            shaking = max(shaking, abs(weight) * estimates[j].shaking)
            squares += (weight * motors[j].radian) ** 2
            slowness += (weight * motors[j].radian) ** 2 * motors[j].radian / braking[int(weight < 0), j]
        # Each joint brakes as much as it moves the row. Where the gradient is small, it grows on the way to the wall.
        # Half is kept in reserve: a swinging link's path curves, and the joints' own walls come first.
        A = min(np.sqrt(squares + max(x, 0)), 1) * squares / slowness / 2
        least[i] = -toward_wall(x, -v, noise, A, -drift, shaking, rebounds[0, i], 1.0, a) - curvatures[i]
        motion[0, i], motion[1, i] = np.sign(v) * max(abs(v) - noise, 0), wished
        motion[2, i] = overspeed(x, -v - noise, A, a)
