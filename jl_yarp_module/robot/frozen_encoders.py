"""Failures of a board that its messages hide: it keeps publishing, and flags everything as valid."""

import math
import statistics
from collections import deque

from .interface import Reading

# Shares of the usual pace, for any step, a run of steps, and their median. 2 silent axes of 13 leave 0.85 of it.
_SHORT, _SLOW, _TYPICAL = 0.96, 0.92, 0.9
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
        self._fast = broadcasts >= _FAST_WRAPPER
        self._usual = period if self._fast else state_period * broadcasts
        self._steps = max(math.ceil(timeout / self._usual - 0.1), 4) + 2
        self._recent: deque[tuple[float, Reading]] = deque(maxlen=self._steps + 1)
        self._paces = deque([1.0] * self._steps, maxlen=self._steps)  # each step, as a share of what it should be
        self._ticks, self._frozen = 0, list[int]()

    def frozen_axes(self, said: Reading, now: float | None = None) -> list[int]:
        """Empty while all is well. `now` is the time of reading, on a clock that keeps the robot's pace.

        Behind a fast wrapper a step is as long as its tick, which may be 5% short many times in a row.
        """
        self._ticks += 1
        t = now if self._fast and now is not None else self._ticks * self._period
        before, step = (self._recent[-1][0], said.stamp - self._recent[-1][1].stamp) if self._recent else (t, math.inf)
        if step:
            expected = t - before if self._fast and t > before else self._usual
            self._recent.append((t, said))
            self._paces.append(step / expected if step > 0 and not self._whole_periods(step) else 1.0)
            # All but one must be short. The last two mostly settle that, which spares a fast loop the count.
            slow = min(self._paces[-1], self._paces[-2]) < _SHORT and sum(pace >= _SHORT for pace in self._paces) <= 1
            self._frozen = self._judge() if slow else []
        return self._frozen

    def _whole_periods(self, step: float) -> bool:
        """A slow simulator gets through fewer of its periods in a tick, but each is exact."""
        return math.isinf(step) or abs(math.remainder(step, self._state_period)) < 1e-7

    def _judge(self) -> list[int]:
        _, (began, first), *_, (ended, last) = self._recent
        if last.stamp - first.stamp > _SLOW * (ended - began):
            return []  # the stamps keep up with our ticks, so the board is only faster than it seemed
        if statistics.median(self._paces) > _TYPICAL:
            return []  # a stall of the network cut one step short
        readings = [said for _, said in self._recent][1:]
        return [
            axis
            for axis in range(len(last.positions))
            if len({repr((said.positions[axis], said.speeds[axis], said.torques[axis])) for said in readings}) == 1
        ]
