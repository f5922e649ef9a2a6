"""A memory of how hard each wall has thrown its joint back."""

import math

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Vector, kernel
from .tuning import Tuning


class Rebounds:
    """A rebound is a turn from approach to retreat during which the wall never lets go. Its size is the lesser speed.

    A controller that turns by itself is let go before that, so its motion leaves no trace here.
    """

    def __init__(self, tuning: Tuning, rows: int) -> None:
        self.speeds, self._approaches = np.zeros((2, rows)), np.zeros((2, rows))  # at the low and at the high walls
        self._fading, self._least = math.exp(-tuning.period / tuning.rebound_memory), tuning.least_rebound

    def forget(self) -> None:
        self.speeds[:] = self._approaches[:] = 0

    def fade(self) -> None:
        """For a tick on which no wall holds anything back."""
        _fade(self.speeds, self._approaches, self._fading)

    def note(self, speed: Array, wished: Array, least: Array, most: Array) -> None:
        """For any other tick: each row's speed in rad/s, its wished acceleration, and the walls' bounds on that."""
        _note(self.speeds, self._approaches, speed, wished, least, most, self._fading, self._least)


@kernel
def _fade(speeds: Matrix, approaches: Matrix, fading: float) -> None:
    for side in range(2):
        for i in range(speeds.shape[1]):
            speeds[side, i], approaches[side, i] = fading * speeds[side, i], 0


@kernel
def _note(
    speeds: Matrix,
    approaches: Matrix,
    speed: Vector,
    wished: Vector,
    least: Vector,
    most: Vector,
    fading: float,
    noise: float,
) -> None:
    for i, v in enumerate(speed):
        for side, (toward, held) in enumerate(((-v, wished[i] < least[i]), (v, wished[i] > most[i]))):
            approaches[side, i] = max(approaches[side, i], toward) if held else 0
            speeds[side, i] = max(fading * speeds[side, i], min(approaches[side, i], -toward) - noise)
