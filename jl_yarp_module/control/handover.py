"""A change of law, gains or limits, with no jump in the torque."""

import math

from .arrays import Array, clip

HANDOVER = 0.5  # s


class Handover:
    """After `begin`, the next torque is the last one sent. The difference from the law's then fades out."""

    _offset: Array

    def __init__(self, max_torque: Array) -> None:
        self._cap = max_torque
        self.cancel()

    def begin(self) -> None:
        self._pending = True

    def cancel(self) -> None:
        self._pending, self._end = False, -math.inf

    def blend(self, t: float, wish: Array, last: Array | None) -> Array:
        if self._pending and last is not None:
            self._end, self._offset = t + HANDOVER, last - clip(wish, -self._cap, self._cap)
        self._pending = False
        if t >= self._end:
            return wish
        left = min((self._end - t) / HANDOVER, 1)
        return clip(wish, -self._cap, self._cap) + left * left * (3 - 2 * left) * self._offset
