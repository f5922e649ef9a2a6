"""The nearest torque that meets the barrier's bounds."""

import math
from enum import IntEnum

import daqp
import numpy as np

from .arrays import Array, any_of, clip

Box = tuple[Array, Array]

_SOFT = 8  # DAQP's flag for a constraint that may give way
_TOLERANCE = 1.0  # rad/s²: a bound missed by less counts as met


class Verdict(IntEnum):
    """What the guard made of a torque."""

    FREE = 0  # it was safe
    LIMITED = 1  # it was changed to the nearest safe one
    SATURATED = 2  # no torque meets the bounds; this one brakes best
    FAILED = 3  # the solver failed; each acceleration was clipped to its bounds instead


def iteration_limit(joints: int) -> int:
    """Bounds the solver's worst case: each iteration adds or drops one constraint, at O(n²)."""
    return 20 + 8 * joints


def project(M: Array, load: Array, wish: Array, accelerations: Box, torques: Box) -> tuple[Array, Verdict]:
    """Minimise (τ − wish)ᵀ M⁻¹ (τ − wish), with τ in `torques` and M⁻¹ (τ − load) in `accelerations`.

    In this metric a correction acts as a real end stop would: on the joint that needs it, and on no other.
    The unknown is the acceleration, and its bounds are soft, so an answer always exists.
    """
    (least, most), (low, high), n = accelerations, torques, len(wish)
    sense = np.zeros(2 * n, dtype=np.intc)
    sense[:n] = _SOFT
    upper, lower = np.concatenate((most, high - load)), np.concatenate((least, low - load))
    acceleration, cost, flag, _ = daqp.solve(M, load - wish, M, upper, lower, sense, iter_limit=iteration_limit(n))
    if flag < 1 or not math.isfinite(cost):
        acceleration, verdict = clip(np.linalg.solve(M, clip(wish, low, high) - load), least, most), Verdict.FAILED
    elif any_of(abs(acceleration - clip(acceleration, least, most)) > _TOLERANCE):
        verdict = Verdict.SATURATED
    else:
        verdict = Verdict.LIMITED
    return clip(load + M.dot(acceleration), low, high), verdict
