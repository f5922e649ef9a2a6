"""The nearest torque that meets the barrier's bounds."""

import math
from enum import IntEnum

import daqp
import numpy as np

from .arrays import Array, any_of, clip

Box = tuple[Array, Array]

_SOFT = 8  # DAQP's flag for a constraint that may give way
_TOLERANCE = 1.0  # rad/s²: a bound missed by less counts as met
_FIRM, _YIELDING = 1e7, 1e2  # the cost of missing a bound, over that of changing the wish by as much


class Verdict(IntEnum):
    """What the guard made of a torque."""

    FREE = 0  # it was safe
    LIMITED = 1  # it was changed to the nearest safe one
    SATURATED = 2  # no torque meets the bounds; this one brakes best
    FAILED = 3  # the solver failed; each acceleration was clipped to its bounds instead


def iteration_limit(joints: int) -> int:
    """Bounds the solver's worst case: each iteration adds or drops one constraint, at O(n²)."""
    return 20 + 8 * joints


def project(
    M: Array,
    load: Array,
    wish: Array,
    accelerations: Box,
    torques: Box,
    rows: Array | None = None,
    walls: Box | None = None,
    to_rest: Array | None = None,
) -> tuple[Array, Verdict]:
    """Minimise (τ − wish)ᵀ M⁻¹ (τ − wish), with τ in `torques` and `rows` · M⁻¹ (τ − load) in `accelerations`.

    In this metric a correction acts as a real end stop would: on the joint that needs it, and on no other. If that
    joint's motor is too weak, see `_with_weak_joints`. `walls` are the bounds without the speed limits, and `to_rest`
    the accelerations that would bring the joints to rest.
    """
    n, rows = len(wish), np.eye(len(wish)) if rows is None else rows
    wish = clip(wish, *torques)
    ddq = _minimise(M, load - wish, rows[n:], accelerations, _SOFT)
    if ddq is not None and any_of(_misses(load + M.dot(ddq), torques) > 1e-6):
        ddq = _with_weak_joints(
            M, load, ddq, torques, rows, walls or accelerations, 0.0 if to_rest is None else to_rest
        )
    if ddq is None:
        ddq, verdict = clip(np.linalg.solve(M, wish - load), *(side[:n] for side in accelerations)), Verdict.FAILED
    else:
        verdict = Verdict.SATURATED if any_of(_misses(rows.dot(ddq), accelerations) > _TOLERANCE) else Verdict.LIMITED
    return clip(load + M.dot(ddq), *torques), verdict


def _with_weak_joints(
    M: Array, load: Array, wanted: Array, torques: Box, rows: Array, walls: Box, to_rest: Array | float
) -> Array | None:
    """The accelerations, when end stops would give `wanted` but some motors cannot do their part.

    Those brake with all they have. The other joints keep their own walls first. Then they help with the weak ones'
    walls, but only by giving way: none is sped up for another's sake, and none is troubled for a speed limit.
    """
    n, m, needed = len(wanted), len(rows), load + M.dot(wanted)
    weak, best = _misses(needed, torques) > 1e-6, clip(needed, *torques)
    least, most = walls[0].copy(), walls[1].copy()
    slowest, fastest = np.minimum(wanted, np.minimum(to_rest, 0)), np.maximum(wanted, np.maximum(to_rest, 0))
    least[:n], most[:n] = (
        np.where(weak, side[:n], clip(x, walls[0][:n], walls[1][:n])) for side, x in ((least, slowest), (most, fastest))
    )

    # The unknowns are q̈, then by how much each row misses its bounds.
    firm = abs(rows).dot(weak) == 0
    inertia = abs(rows).dot(M.diagonal())
    cost = np.diag(np.concatenate((np.zeros(n), inertia * np.where(firm, _FIRM, _YIELDING))))
    cost[:n, :n] = M
    constraints = np.zeros((m + n, n + m))
    constraints[:m, :n], constraints[:m, n:], constraints[m:, :n] = rows, -np.eye(m), M
    lower = np.concatenate((least, np.where(weak, best, torques[0]) - load))
    upper = np.concatenate((most, np.where(weak, best, torques[1]) - load))
    answer = _minimise(cost, np.concatenate((load - best, np.zeros(m))), constraints, (lower, upper), 0)
    return None if answer is None else answer[:n]


def _minimise(H: Array, f: Array, A: Array, bounds: Box, sense: int) -> Array | None:
    """½ xᵀ H x + fᵀ x, with A x in `bounds`. Bounds beyond the number of A's rows come first, and are on x itself."""
    (lower, upper), limit = bounds, iteration_limit(len(f))
    x, cost, flag, _ = daqp.solve(H, f, A, upper, lower, np.full(len(lower), sense, dtype=np.intc), iter_limit=limit)
    return x if flag >= 1 and math.isfinite(cost) else None


def _misses(x: Array, box: Box) -> Array:
    """How far each item is outside the box; negative inside it."""
    return np.maximum(box[0] - x, x - box[1])
