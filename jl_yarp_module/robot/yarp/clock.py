"""The time that the control loop keeps: the machine's, or a simulator's."""

import os
import time

from ...runtime.locate import load_yarp
from .ports import connect, opened

_PAUSE = 0.25  # s of real time without a tick, after which the simulator counts as paused


class Clock:
    """Real time."""

    simulated = False

    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        """In real time."""
        time.sleep(seconds)

    @property
    def paused(self) -> bool:
        return self.standstill > _PAUSE

    @property
    def standstill(self) -> float:
        """For how long, in real time, the clock has not moved."""
        return 0.0

    def maintain(self) -> None:
        """Work that may block, for a background thread."""

    def close(self) -> None:
        pass


class SimulatedClock(Clock):
    """Follows a port of seconds and nanoseconds. It stands still in a pause, and can jump back.

    While nothing is connected it runs on in real time, so that a simulator that died is not taken for paused.
    """

    simulated = True

    def __init__(self, source: str, local: str) -> None:
        self._source, self._port = source, opened(load_yarp().BufferedPortBottle(), local)
        self._time, self._heard, self._connected = 0.0, time.monotonic(), False
        self.maintain()

    def now(self) -> float:
        message, wall = self._port.read(False), time.monotonic()
        if message is not None:
            stated = message.get(0).asInt32() + 1e-9 * message.get(1).asInt32()
            if stated != self._time:
                self._time, self._heard = stated, wall
        elif not self._connected:
            self._time, self._heard = self._time + wall - self._heard, wall
        return self._time

    @property
    def standstill(self) -> float:
        return time.monotonic() - self._heard if self._connected else 0.0

    def maintain(self) -> None:
        self._connected = self._port.getInputCount() > 0
        self._connected = self._connected or connect(self._source, self._port.getName())

    def close(self) -> None:
        self._port.close()


def open_clock(local: str) -> Clock:
    """The clock that YARP_CLOCK asks for. `local` names our end of it."""
    source = os.environ.get("YARP_CLOCK")
    return SimulatedClock(source, local) if source else Clock()
