"""Failures of a board that its messages hide: it keeps publishing, and flags everything as valid."""

import math
from collections import deque

from .interface import Reading

# Shares of the usual pace, for one step and for a run of steps. 2 silent axes of 13 leave 0.85 of it.
_SHORT, _SLOW = 0.96, 0.92
_FAST_WRAPPER = 4  # broadcasts in a tick, from which on ticks set the steps
_NEAR_ZERO = 0.5  # degrees: a few encoder counts


class Zeros:
    """A board that has not come up reads exactly zero in every field. So may a torso at home, between flickers.

    Zeros are believed only when they follow a reading that was not all zeros, and was next to them.
    """

    def __init__(self, degree: float) -> None:
        self._near, self._before = _NEAR_ZERO * degree, [math.inf]

    def doubtful(self, said: Reading) -> bool:
        if any(said.positions) or any(said.speeds) or any(torque for torque in said.torques if torque == torque):
            self._before = said.positions
            return False
        return not all(abs(position) < self._near for position in self._before)


class PartialSilence:
    """One of the boards behind a part has stopped. Call `frozen_axes` once a tick.

    The wrapper repeats that board's last values, and stamps each message with the mean of all axes' times. So some
    axes freeze, and the stamp gains only a part of the usual step. Either alone is healthy: a joint may rest, and a
    simulator may slow down. Only differences of stamps are used, so the hosts' clocks need not agree.
    """

    def __init__(self, period: float, state_period: float, timeout: float) -> None:
        self._period, self._state_period = period, state_period
        broadcasts = max(math.floor(period / state_period + 0.1), 1)
        self._usual = period if broadcasts >= _FAST_WRAPPER else state_period * broadcasts
        self._steps = max(math.ceil(timeout / self._usual - 0.1), 4) + 2
        self._recent: deque[tuple[int, Reading]] = deque(maxlen=self._steps + 1)
        self._short = deque([False] * self._steps, maxlen=self._steps)
        self._ticks, self._frozen = 0, list[int]()

    def frozen_axes(self, said: Reading) -> list[int]:
        """Empty while all is well."""
        self._ticks += 1
        step = said.stamp - self._recent[-1][1].stamp if self._recent else math.inf
        if step:
            self._recent.append((self._ticks, said))
            self._short.append(0 < step < _SHORT * self._usual and not self._whole_periods(step))
            # All but one must be short. The last two mostly settle that, which spares a fast loop the count.
            slow = (self._short[-1] or self._short[-2]) and self._short.count(False) <= 1
            self._frozen = self._judge() if slow else []
        return self._frozen

    def _whole_periods(self, step: float) -> bool:
        """A slow simulator gets through fewer of its periods in a tick, but each is exact."""
        return abs(math.remainder(step, self._state_period)) < 1e-7

    def _judge(self) -> list[int]:
        _, (first_tick, first), *_, (last_tick, last) = self._recent
        if last.stamp - first.stamp > _SLOW * (last_tick - first_tick) * self._period:
            return []  # the stamps keep up with our ticks, so the board is only faster than it seemed
        readings = [said for _, said in self._recent][1:]
        return [
            axis
            for axis in range(len(last.positions))
            if len({repr((said.positions[axis], said.speeds[axis], said.torques[axis])) for said in readings}) == 1
        ]
