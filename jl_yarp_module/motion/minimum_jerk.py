"""The move from rest to rest that a board's firmware makes too."""

import numpy as np

from ..control.arrays import Array

PEAK_OVER_MEAN = 1.875  # of its speed


def minimum_jerk(start: Array, end: Array, count: int) -> Array:
    """`count` poses, evenly spaced in time. The last is `end`, and `start` is not among them."""
    u = np.arange(1, count + 1)[:, None] / max(count, 1)
    return start + (end - start) * u**3 * (10 - 15 * u + 6 * u * u)
