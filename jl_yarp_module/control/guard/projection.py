"""The nearest torque that meets the barrier's bounds."""

import math
from enum import IntEnum

import daqp
import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, any_of, clip

Box = tuple[Array, Array]
Mask = NDArray[np.bool_]

_SOFT = 8  # DAQP's flag for a constraint that may give way
_TOLERANCE = 1.0  # rad/s²: a bound missed by less counts as met
_ROUNDING, _OPEN = 1e-3, 1e30
_SWEEPS = 4
_FIRM, _YIELDING = 1e8, 1e2  # the cost of missing a bound, over that of changing the wish by as much


class Verdict(IntEnum):
    """What the guard made of a torque."""

    FREE = 0  # it was safe
    LIMITED = 1  # it was changed to the nearest safe one
    SATURATED = 2  # no torque meets the bounds; this one brakes best
    FAILED = 3  # the solver failed; the bounds were met one at a time instead


class _Unsolved(Exception):
    pass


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

    In this metric a correction acts as a real end stop would: on the joint that needs it, and on no other. Only if
    that joint's motor is too weak do the others help. `walls` are the bounds without the speed limits, and `to_rest`
    the accelerations that would bring the joints to rest.
    """
    n, rows, walls = len(wish), np.eye(len(wish)) if rows is None else rows, walls or accelerations
    wish = clip(wish, *torques)
    try:
        ddq, short = _end_stops(M, load, wish, accelerations, torques, rows)
        if any_of(short != 0) and (_outside(rows.dot(ddq), walls) or _outside(load + M.dot(ddq), torques)):
            ddq = _with_help(M, load, ddq, short, torques, rows, walls, np.zeros(n) if to_rest is None else to_rest)
        verdict = Verdict.SATURATED if _outside(rows.dot(ddq), accelerations, _TOLERANCE) else Verdict.LIMITED
    except _Unsolved:
        return _row_by_row(M, load, wish, accelerations, torques, rows), Verdict.FAILED
    return clip(load + M.dot(ddq), *torques), verdict


def _row_by_row(M: Array, load: Array, torque: Array, bounds: Box, torques: Box, rows: Array) -> Array:
    """Without the solver: each row in turn gets the torque that brings it to its bounds, as far as the motors can."""
    responses = np.linalg.solve(M, rows.T).T
    for _ in range(_SWEEPS):
        for row, response, least, most in zip(rows, responses, *bounds, strict=True):
            ddq = response.dot(torque - load)
            torque = clip(torque + row * (min(max(ddq, least), most) - ddq) / response.dot(row), *torques)
    return torque


def _end_stops(M: Array, load: Array, wish: Array, bounds: Box, torques: Box, rows: Array) -> tuple[Array, Array]:
    """The accelerations when each joint stops itself, or brakes with all that it has.

    Also the sign of the torque that each joint is short of, or 0.
    """
    n, wish, (least, most) = len(wish), wish.copy(), (side.copy() for side in bounds)
    short = np.zeros(n)
    while True:
        ddq = _minimise(M, load - wish, rows[n:], (least, most), _SOFT)
        needed = load + M.dot(ddq)
        possible = clip(needed, *torques)
        # One at a time: the others may only be short of the torque to follow what the worst cannot do anyway.
        shortfall = (needed - possible) ** 2 / M.diagonal() * (short == 0)
        if shortfall[worst := shortfall.argmax()] < _ROUNDING**2:
            return ddq, short
        short[worst], wish[worst] = np.sign(needed[worst] - possible[worst]), possible[worst]
        # It is excused on one side only: a coupled limit may be what drives it at its other wall.
        if short[worst] > 0:
            least[worst] = -_OPEN
        else:
            most[worst] = _OPEN


def _with_help(
    M: Array, load: Array, alone: Array, short: Array, torques: Box, rows: Array, walls: Box, to_rest: Array
) -> Array:
    """The accelerations, when the joints that are `short` of torque cannot keep their walls `alone`.

    The other joints keep their own walls first. Then they help, but only by giving way: none is sped up for
    another's sake.
    """
    n, m, best = len(alone), len(rows), clip(load + M.dot(alone), *torques)
    missing = clip(alone, walls[0][:n], walls[1][:n]) - alone
    weak = short * missing > _ROUNDING  # the others are at their caps too, but may ease off
    best[weak] = np.where(short > 0, torques[1], torques[0])[weak]
    (least, most), strong = (side.copy() for side in walls), np.flatnonzero(~weak)
    giving_way = np.array((alone, to_rest, np.zeros(n)))[:, strong].clip(least[strong], most[strong])
    least[strong], most[strong] = giving_way.min(axis=0), giving_way.max(axis=0)
    low, high = (np.where(weak, best, side) - load for side in torques)

    # The unknowns are q̈, then by how much each row misses its bounds.
    stiffness = abs(rows).dot(M.diagonal()) * np.where(abs(rows).dot(weak) == 0, _FIRM, _YIELDING)
    cost, constraints = np.diag(np.concatenate((np.zeros(n), stiffness))), np.zeros((m + n, n + m))
    cost[:n, :n] = constraints[m:, :n] = M
    constraints[:m, :n], constraints[:m, n:] = rows, -np.eye(m)
    bounds = np.concatenate((least, low)), np.concatenate((most, high))
    return _minimise(cost, np.concatenate((load - best, np.zeros(m))), constraints, bounds, 0)[:n]


def _minimise(H: Array, f: Array, A: Array, bounds: Box, sense: int) -> Array:
    """½ xᵀ H x + fᵀ x, with A x in `bounds`. Bounds beyond the number of A's rows come first, and are on x itself."""
    (lower, upper), limit = bounds, iteration_limit(len(f))
    x, cost, flag, _ = daqp.solve(H, f, A, upper, lower, np.full(len(lower), sense, dtype=np.intc), iter_limit=limit)
    if flag < 1 or not math.isfinite(cost):
        raise _Unsolved
    return x


def _outside(x: Array, box: Box, tolerance: float = _ROUNDING) -> bool:
    return any_of(abs(x - clip(x, *box)) > tolerance)
