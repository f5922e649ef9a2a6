"""The nearest safe torque on a fixed base.

    minimise (τ − wish)ᵀ I⁻¹ (τ − wish)        with τ in its box, and rows · I⁻¹ (τ − load) in theirs

In this metric a correction acts as a real end stop would: on the joint that needs it, and on no other.
"""

from enum import IntEnum

import numpy as np

from ..arrays import Array, any_of, clip
from ..qp import OPEN, Box, Program, Unsolved, minimise

_TOLERANCE = 1.0  # rad/s²: a bound that is missed by less counts as met
_ROUNDING = 1e-3
# The cost of missing a bound, over that of changing the wish by as much. At the firmest, rounding now and then makes
# the solver call a problem infeasible, and it is solved again.
_FIRMEST, _FIRM, _YIELDING = 1e8, 1e6, 1e2


class Verdict(IntEnum):
    """What the guard made of a torque."""

    FREE = 0  # it was safe
    LIMITED = 1  # it was changed to the nearest safe one
    SATURATED = 2  # no torque meets the bounds; this one brakes best
    FAILED = 3  # the solver failed; the bounds were met one at a time instead


def project(
    inertia: Array,
    load: Array,
    wish: Array,
    accelerations: Box,
    torques: Box,
    rows: Array | None = None,
    walls: Box | None = None,
    to_rest: Array | None = None,
    helping: bool = True,
) -> tuple[Array, Verdict]:
    """Each joint stops itself. Only if its motor is too weak for that are the others `helping`. Raises `Unsolved`.

    `rows` begin with the identity. `walls` are the bounds without those on speed, and `to_rest` the accelerations that
    would bring the joints to rest.
    """
    rows = np.eye(len(wish)) if rows is None else rows
    walls = walls or accelerations
    ddq, short = _end_stops(inertia, load, clip(wish, *torques), accelerations, torques, rows)
    if any_of(short != 0) and (_outside(rows.dot(ddq), walls) or _outside(load + inertia.dot(ddq), torques)):
        to_rest = np.zeros(len(wish)) if to_rest is None else to_rest
        ways = np.array((ddq, to_rest, 0 * ddq) if helping else (ddq,))
        ddq = _with_help(inertia, load, ddq, short, torques, rows, walls, ways)
    verdict = Verdict.SATURATED if _outside(rows.dot(ddq), accelerations, _TOLERANCE) else Verdict.LIMITED
    return clip(load + inertia.dot(ddq), *torques), verdict


def _end_stops(inertia: Array, load: Array, wish: Array, bounds: Box, torques: Box, rows: Array) -> tuple[Array, Array]:
    """The accelerations when each joint stops itself, or brakes with all that it has.

    Also the sign of the torque that each joint is short of, or 0.
    """
    n = len(wish)
    least, most = (side.copy() for side in bounds)
    short = np.zeros(n)
    while True:
        ddq = minimise(Program(inertia, load - wish, rows[n:], least, most), soft=True)
        needed = load + inertia.dot(ddq)
        possible = clip(needed, *torques)
        # One at a time: the others may only be short of the torque to follow what the worst cannot do anyway.
        shortfall = (needed - possible) ** 2 / inertia.diagonal() * (short == 0)
        if not shortfall[worst := shortfall.argmax()] >= _ROUNDING**2:
            return ddq, short
        short[worst] = np.sign(needed[worst] - possible[worst])
        wish[worst] = possible[worst]
        # It is excused on one side only: a coupled limit may be what drives it at its other wall.
        if short[worst] > 0:
            least[worst] = -OPEN
        else:
            most[worst] = OPEN


def _with_help(
    inertia: Array, load: Array, alone: Array, short: Array, torques: Box, rows: Array, walls: Box, ways: Array
) -> Array:
    """The accelerations, when the joints that are `short` of torque cannot keep their walls `alone`.

    The other joints keep their own walls first. Then they help, but only by giving way: each stays between its
    accelerations in the rows of `ways`, so none is sped up for another's sake.
    """
    n, m = len(alone), len(rows)
    least, most = (side.copy() for side in walls)
    missing = clip(alone, least[:n], most[:n]) - alone
    weak = short * missing > _ROUNDING  # the others are at their caps too, but may ease off
    strong = np.flatnonzero(~weak)
    giving_way = ways[:, strong].clip(least[strong], most[strong])
    least[strong], most[strong] = giving_way.min(axis=0), giving_way.max(axis=0)

    best = clip(load + inertia.dot(alone), *torques)
    best[weak] = np.where(short > 0, torques[1], torques[0])[weak]
    low, high = (np.where(weak, best, side) - load for side in torques)

    # The unknowns are q̈, then by how much each row misses its bounds.
    A = np.zeros((m + n, n + m))
    A[:m, :n], A[:m, n:], A[m:, :n] = rows, -np.eye(m), inertia
    f = np.concatenate((load - best, np.zeros(m)))

    def solved(firm: float) -> Array:
        stiffness = abs(rows).dot(inertia.diagonal()) * np.where(abs(rows).dot(weak) == 0, firm, _YIELDING)
        H = np.diag(np.concatenate((np.zeros(n), stiffness)))
        H[:n, :n] = inertia
        return minimise(Program(H, f, A, np.concatenate((least, low)), np.concatenate((most, high))))[:n]

    try:
        return solved(_FIRMEST)
    except Unsolved:
        return solved(_FIRM)


def _outside(x: Array, box: Box, tolerance: float = _ROUNDING) -> bool:
    return any_of(abs(x - clip(x, *box)) > tolerance)
