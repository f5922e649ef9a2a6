"""A memory of how hard each wall has thrown its joint back, or was run at."""

import math

import numpy as np

from ...arrays import Array
from ...compiled import Matrix, Vector, kernel
from ..tuning import Tuning


class Rebounds:
    """A rebound is a turn from approach to retreat during which the wall never lets go. Its size is the lesser speed.

    A controller that turns by itself is let go before that, so its motion leaves no trace here. The barrier slows the
    next approach by it: a push would otherwise bring the joint in as fast again, and it would go on bouncing.

    An `overspeed` counts as a rebound too. The drive has then answered more than was planned, and will do so again.
    """

    def __init__(self, tuning: Tuning, rows: int) -> None:
        self.speeds = np.zeros((2, rows))  # at the low and at the high walls
        self.motion = np.zeros((4, rows))  # the speed in rad/s, the wished acceleration, and each wall's overspeed
        self._approaches = np.zeros((2, rows))
        self._fading = math.exp(-tuning.period / tuning.rebound_memory)
        self._noise = tuning.least_rebound

    def forget(self) -> None:
        self.speeds[:] = self._approaches[:] = 0

    def note(self, least: Array, most: Array) -> None:
        """Once this tick's `motion` is filled in. `least` and `most` are the walls' bounds on the acceleration."""
        _note(self.speeds, self._approaches, self.motion, least, most, self._fading, self._noise)


@kernel
def _note(
    speeds: Matrix, approaches: Matrix, motion: Matrix, least: Vector, most: Vector, fading: float, noise: float
) -> None:
    for i in range(len(least)):
        v, wished = motion[0, i], motion[1, i]
        for side, (toward, held) in enumerate(((-v, wished < least[i]), (v, wished > most[i]))):
            approaches[side, i] = max(approaches[side, i], toward) if held else 0
            rebound = max(min(approaches[side, i], -toward), motion[2 + side, i])
            speeds[side, i] = max(fading * speeds[side, i], rebound - noise)
