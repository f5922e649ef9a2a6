"""Small-array helpers. At two to thirty joints a NumPy call costs more than its arithmetic."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Array = NDArray[np.float64]

# No robot reaches this, and below it no law overflows.
_HUGE = 1e6


def clip(x: Array, low: Array, high: Array) -> Array:
    """`np.clip`, at a third of its cost."""
    return np.minimum(np.maximum(x, low), high)


def checked(what: str, value: ArrayLike, shape: tuple[int, ...]) -> Array:
    """A private float copy of `value`, which must be finite and of this shape."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be {shape[-1]} numbers, one for each joint") from None
    if array.shape != shape:
        raise InputError(f"{what} must be {shape[-1]} numbers, one for each joint; got shape {array.shape}")
    if np.vdot(array, array) < _HUGE**2:
        return array
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite, got {array.tolist()}")
    return array.clip(-_HUGE, _HUGE)
