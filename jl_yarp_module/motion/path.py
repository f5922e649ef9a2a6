"""A reference through points that are sent ahead of time, so that no delay of their sender can shake it."""

import math

import numpy as np

from ..control.arrays import Array
from ..control.references import Motion

BRAKING = 0.4  # s to come to rest, which uses half that much of the path

# Rows: the weights of 1, u, u² and u³ on four points in a row.
_B_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Path:
    """A uniform cubic B-spline that starts at rest at `q`, with a point every `step` seconds.

    It is an average of its points, so it keeps any limit of position or speed that they keep. Before the points run
    out, or after `brake`, it slows to rest without leaving the path.
    """

    def __init__(self, start: float, step: float, q: Array) -> None:
        self.start, self.step = start, step
        self._points, self._dropped, self._brake_at = np.array([q, q, q]), 0, math.inf

    @property
    def last(self) -> Array:
        return self._points[-1]

    @property
    def brakes_at(self) -> float:
        length = (self._dropped + len(self._points) - 3) * self.step
        return min(self._brake_at, self.start + length - BRAKING / 2)

    def add(self, t: float, points: Array) -> None:
        """Only before `brakes_at`. What has been played by `t` is forgotten."""
        played = max(int((t - self.start) / self.step) - 1 - self._dropped, 0)
        self._points, self._dropped = np.vstack((self._points[played:], points)), self._dropped + played

    def brake(self, t: float) -> None:
        self._brake_at = min(t, self.brakes_at)

    def __call__(self, t: float) -> Motion:
        late = min(max(t - self.brakes_at, 0.0) / BRAKING, 1.0)
        played = min(t, self.brakes_at) - self.start + BRAKING * late * (1 - late**2 + late**3 / 2)
        rate, slowing = (1 - late**2 * (3 - 2 * late)) / self.step, 6 * late * (1 - late) / BRAKING / self.step
        place = max(played / self.step - self._dropped, 0.0)
        first = min(int(place), len(self._points) - 4)
        u = place - first
        powers = np.array([[1, u, u * u, u**3], [0, 1, 2 * u, 3 * u * u], [0, 0, 2, 6 * u]])
        q, slope, bend = powers.dot(_B_SPLINE).dot(self._points[first : first + 4])
        return q, slope * rate, bend * rate**2 - slope * slowing
