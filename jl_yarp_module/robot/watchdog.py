"""A second process that puts the joints into position mode when the module cannot.

Gazebo and older iCub firmware hold the last torque for ever. This process has its own connections to the
boards, and reads one letter a tick from the module. It acts when that pipe closes, or falls silent, while armed.
"""

import json
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress

from ..errors import RobotError
from ..runtime.locate import CHOICE, find_runtime
from . import modes
from .board import Board
from .clock import open_clock
from .ports import in_background, unique_name
from .switch import ModeSwitch

_ARMED, _DISARMED, _RELEASE_NOW = b"A", b"D", b"R"  # to the watchdog
_READY, _TRIPPED = b"Y", b"T"  # from it


class Watchdog:
    """The module's end. `axes` gives the controlled axes of each board. Only the constructor and `close` wait."""

    def __init__(self, axes: Mapping[str, list[int]], timeout: float, carrier: str) -> None:
        self._news, their_end = os.pipe()
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__, json.dumps([axes, timeout, carrier, their_end])],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, CHOICE: find_runtime().name},
            pass_fds=[their_end],
            start_new_session=True,  # what is sent to the module's terminal or group must not reach it
        )
        os.close(their_end)
        assert self._process.stdin
        self._pipe, self.armed, self.tripped, self.alive = self._process.stdin, False, False, True
        if not (select.select([self._news], [], [], 15)[0] and os.read(self._news, 1) == _READY):
            self._process.kill()
            self.close()
            raise RobotError("the watchdog process could not open the control boards")
        os.set_blocking(self._pipe.fileno(), False)
        os.set_blocking(self._news, False)

    def beat(self) -> None:
        self._send(_ARMED if self.armed else _DISARMED)
        if select.select([self._news], [], [], 0)[0]:
            self.tripped |= _TRIPPED in os.read(self._news, 64)

    def arm(self, armed: bool) -> None:
        self.armed = armed
        self.beat()
        self.tripped = False

    def release_now(self) -> None:
        self._send(_RELEASE_NOW)

    def close(self) -> None:
        """If it is still armed, it releases the joints before it ends."""
        self.alive = False
        self._pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(4)
        self._process.kill()
        self._process.wait()
        os.close(self._news)

    def _send(self, letter: bytes) -> None:
        try:
            os.write(self._pipe.fileno(), letter)
        except (OSError, ValueError):  # it has ended, or has not read for so long that the pipe is full
            self.alive = False


def _watch(axes: Mapping[str, list[int]], timeout: float, carrier: str, news: int) -> None:
    name = unique_name("watchdog")
    boards = [Board(remote, name + remote, carrier) for remote in axes]
    switches = [ModeSwitch(board) for board in boards]
    clock = open_clock(f"{name}/clock:i")

    def release(only_from: tuple[str, ...] = modes.RELEASABLE) -> None:
        for board, switch in zip(boards, switches, strict=True):
            if not switch.busy:  # starting over would keep a slow board from ever reaching its last joint
                now = board.modes()
                switch.request([(axis, modes.POSITION) for axis in axes[board.remote] if now[axis] in only_from])

    def tell(letter: bytes) -> None:
        with suppress(OSError):
            os.write(news, letter)

    tell(_READY)
    armed, heard, heard_wall = False, clock.now(), time.monotonic()
    upkeep = in_background(clock.maintain)
    while True:
        # Letters are taken in batches, so that this process does not wake in the middle of each tick.
        time.sleep(0.005 if armed else 0.02)
        now, wall = clock.now(), time.monotonic()
        if select.select([0], [], [], 0)[0]:
            letters = os.read(0, 1 << 16)
            if not letters:
                break
            if _RELEASE_NOW in letters:
                release((modes.TORQUE,))
            armed, heard, heard_wall = not letters.endswith(_DISARMED), now, wall
        elif armed and wall - heard_wall > timeout and abs(now - heard) > timeout:  # a pause stops the clock
            release()
            tell(_TRIPPED)
            armed = False
        if clock.paused and upkeep.done():
            upkeep = in_background(clock.maintain)

    for _ in range(8 if armed else 0):
        release()
        for switch in switches:
            switch.wait(0.4)
        time.sleep(0.03)
        if not any(board.modes()[axis] == modes.TORQUE for board in boards for axis in axes[board.remote]):
            break
    for closing in [in_background(close) for close in (*(board.close for board in boards), clock.close)]:
        with suppress(Exception):
            closing.result(0.5)


if __name__ == "__main__":
    for ignored in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ignored, signal.SIG_IGN)
    with suppress(OSError, AttributeError):  # a module that hangs may hog the processors that it was confined to
        os.sched_setaffinity(0, range(os.cpu_count() or 1))
    try:
        _watch(*json.loads(sys.argv[1]))
    finally:
        os._exit(0)
