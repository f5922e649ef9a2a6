"""The watchdog's process. heartbeat.py starts it, and says what it is for."""

import gc
import json
import math
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ...config import parse_config
from ...robot import modes
from ...robot.yarp.board import Board
from ...robot.yarp.clock import Clock, open_clock
from ...robot.yarp.mode_switch import ModeSwitch
from ...robot.yarp.ports import in_background, unique_name
from .heartbeat import DISARMED, READY, RELEASE_NOW, TRIPPED, shared_vector
from .holding_stream import HoldingStream

_LONGEST_NAP = 0.02  # s: a module that is killed is noticed within this
_LINGER = 0.3  # s of the robot's time: the module's last request for torque mode may still be under way
_QUIET = 0.5  # s of real time without state, after which the boards' answers are all that we will learn
_HOPELESS = 10.0  # s of real time without state or answer


class WatchdogProcess:
    """Position mode is asked for whatever becomes of the `stream`."""

    def __init__(self, axes: Mapping[str, list[int]], boards: list[Board], stream: HoldingStream | None) -> None:
        self._boards, self._holding_stream = boards, stream
        self._switches = [(ModeSwitch(board), axes[board.remote]) for board in boards]

    def release(self, only_from: tuple[str, ...] = (modes.TORQUE,)) -> None:
        for switch, axes in self._switches:
            if not switch.busy:  # starting over would keep a slow board from ever reaching its last joint
                switch.bring(axes, modes.POSITION, only_from)

    def cancel(self) -> None:
        for switch, _ in self._switches:
            switch.request([])

    def run(self, interrupted: Callable[[], bool]) -> bool:
        """Hold the joints until none is in torque mode, or nothing more can be done. False if `interrupted` first."""
        self.release(modes.RELEASABLE)
        if self._holding_stream:
            self._holding_stream.take_over()
        stamps, heard, clear_since = self._stamps(), time.monotonic(), math.nan
        while not interrupted():
            self._holding_stream.feed() if self._holding_stream else time.sleep(0.005)
            busy = any(switch.busy for switch, _ in self._switches)
            if (latest := self._stamps()) != stamps:
                stamps, heard, now = latest, time.monotonic(), max(latest)
                if busy or self._in_torque() or not clear_since <= now:
                    clear_since = now
                    self.release()
                elif now - clear_since > _LINGER:
                    return True
            elif time.monotonic() - heard > (_HOPELESS if busy else _QUIET):
                return True
        return False

    def _stamps(self) -> list[float]:
        return [board.stamp() or 0.0 for board in self._boards]

    def _in_torque(self) -> bool:
        every = zip(self._boards, self._switches, strict=True)
        return any(board.modes()[axis] == modes.TORQUE for board, (_, axes) in every for axis in axes)


def _watch(
    watchdog: WatchdogProcess, stream: HoldingStream | None, clock: Clock, timeout: float, tell: Callable[[bytes], None]
) -> None:
    def spoke() -> bool:
        return bool(select.select([0], [], [], 0)[0])

    armed, heard, heard_wall = False, clock.now(), time.monotonic()
    upkeep = in_background(clock.maintain)
    while True:
        # Letters are taken in batches, so that this process does not wake in the middle of each tick.
        time.sleep(min(timeout / 12, _LONGEST_NAP) if armed else _LONGEST_NAP)
        now, wall = clock.now(), time.monotonic()
        if spoke():
            if not (letters := os.read(0, 1 << 16)):
                break
            armed, heard, heard_wall = not letters.endswith(DISARMED), now, wall
            if DISARMED in letters:  # or a request that is left over could undo the next `start`
                watchdog.cancel()
            elif RELEASE_NOW in letters:
                watchdog.release()
        elif armed and wall - heard_wall > timeout and abs(now - heard) > timeout:  # a pause stops the clock
            tell(TRIPPED)
            armed = not watchdog.run(interrupted=spoke)
        if stream:
            stream.look()
        if clock.paused and upkeep.done():
            upkeep = in_background(clock.maintain)
    if armed:
        watchdog.run(interrupted=lambda: False)


def _main(
    axes: Mapping[str, list[int]], timeout: float, carrier: str, news: int, config: dict[str, Any] | None, torque: int
) -> None:
    def tell(letters: bytes) -> None:
        with suppress(OSError):
            os.write(news, letters)

    try:
        name = unique_name("watchdog")
        clock = open_clock(f"{name}/clock:i")
        stream = HoldingStream(parse_config(config), clock, shared_vector(torque)) if config else None
        boards = stream.link.boards if stream else [Board(remote, name + remote, carrier) for remote in axes]
    except Exception as error:
        tell(str(error).encode())
        return
    gc.freeze()  # a full collection would take longer than the firmware waits
    tell(READY)
    _watch(WatchdogProcess(axes, boards, stream), stream, clock, timeout, tell)
    closers = [stream.link.close] if stream else [board.close for board in boards]
    for closing in [in_background(close) for close in (*closers, clock.close)]:
        with suppress(Exception):
            closing.result(1)


if __name__ == "__main__":
    for ignored in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ignored, signal.SIG_IGN)
    try:
        _main(*json.loads(sys.argv[1]))
    finally:
        os._exit(0)
