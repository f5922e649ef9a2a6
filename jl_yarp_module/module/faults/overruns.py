"""When late ticks become a fault."""

import math
from collections import deque

from ...control.guard.tuning import LEAST_REACTION
from ...robot.interface import Fault

_STALL = LEAST_REACTION / 2  # the guard is tuned for twice this lateness, at any rate
_STALLS = 5


class Overruns:
    """Looks at the last 0.2 s of ticks, or the last 20 if that is more.

    A stall is a tick that is late by 10 ms, or by a period if that is longer, and five are a fault. In a faster loop
    shorter delays are harmless one by one, and a fault once they have cost half of the periods.
    """

    def __init__(self, period: float) -> None:
        self._period, self._window = period, max(round(0.2 / period), 20)
        self._stall = math.ceil(_STALL / period - 1e-9)
        self._missed: deque[int] = deque(maxlen=self._window)

    def note(self, missed: int) -> Fault | None:
        """Once a tick, with the number of periods that went by without one."""
        self._missed.append(min(missed, self._stall))
        if not missed:
            return None
        if self._missed.count(self._stall) >= _STALLS:
            what = f"{_STALLS} of the last {self._window} ticks came {self._stall * self._period * 1000:g} ms late"
        elif sum(self._missed) >= self._window:
            what = "the loop runs at half of its rate or less"
        else:
            return None
        return Fault("overruns", f"{what}; try 'cpus', 'priority' or a longer 'period'")
