"""The quadratic programs of standing."""

import math
from typing import NamedTuple

import daqp

from ..arrays import Array
from ..compiled import Matrix, Vector
from ..guard.projection import iteration_limit

OPEN = 1e30  # a bound that is none


class Program(NamedTuple):
    """Minimise ½ xᵀ H x + fᵀ x. The bounds are on x, and then on `rows` · x."""

    H: Matrix
    f: Vector
    rows: Matrix
    least: Vector
    most: Vector


def minimise(p: Program) -> Array | None:
    """None if the solver fails."""
    x, cost, flag, _ = daqp.solve(p.H, p.f, p.rows, p.most, p.least, iter_limit=iteration_limit(len(p.f)))
    return x if flag >= 1 and math.isfinite(cost) else None
