"""Positions from an encoder that wraps, whether at 180° or at 360°."""

import math

from ..config import Config


class WrapCounter:
    """Counts the turns of one joint. Radians."""

    def __init__(self, low: float, high: float) -> None:
        self._low, self._high, self._last = low, high, math.nan

    def unwrap(self, read: float) -> float:
        """The turn nearest to the last position. At first, or after a leap, the one that fits the limits best."""
        if not math.isfinite(read):
            return read
        position = _nearest(read, self._last) if math.isfinite(self._last) else math.nan
        if not abs(position - self._last) < math.pi / 2:
            position = read if self._low <= read <= self._high else _nearest(read, (self._low + self._high) / 2)
        self._last = position
        return position


def wrap_counters(config: Config) -> dict[int, WrapCounter]:
    """For each controlled joint that the model lets make a whole turn, by its place in the configuration."""
    counters = {}
    for slot, (name, joint) in enumerate(config.joints.items()):
        model = config.urdf.joints[name]
        if model.kind != "prismatic" and model.high - model.low > 0.999 * math.tau:
            counters[slot] = WrapCounter(
                *(map(math.radians, joint.limits) if joint.limits else (model.low, model.high))
            )
    return counters


def _nearest(angle: float, to: float) -> float:
    return angle + math.tau * round((to - angle) / math.tau)
