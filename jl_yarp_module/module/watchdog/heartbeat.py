"""A second process that holds the joints and puts them into position mode when the module cannot.

Gazebo and older iCub firmware hold the last torque for ever, and newer firmware drops the joint. This process has its
own connections to the boards, and reads one letter a tick from the module. It acts when that pipe closes, or falls
silent, while armed. This file is the module's end; process.py is the process.
"""

import json
import mmap
import os
import select
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...errors import RobotError
from ...runtime.locate import CHOICE, find_runtime

ARMED, DISARMED, RELEASE_NOW = b"A", b"D", b"R"  # to the watchdog
READY, TRIPPED = b"Y", b"T"  # from it

_PROGRAM = "jl_yarp_module.module.watchdog.process"
_STARTING = 60.0  # s


def shared_vector(file: int) -> Array:
    """The content of an open file, as a vector that both processes see."""
    return np.frombuffer(mmap.mmap(file, 0))  # type: ignore[call-overload, no-any-return, unused-ignore]


class Watchdog:
    """`axes` gives the controlled axes of each board. Only the constructor and `close` wait.

    With `config` it also streams a holding torque, and begins from what the module last put in `torque`.
    """

    def __init__(
        self, axes: Mapping[str, list[int]], timeout: float, carrier: str, config: Config | None = None
    ) -> None:
        self._news, their_end = os.pipe()
        with tempfile.TemporaryFile() as file:
            file.truncate(8 * sum(map(len, axes.values())))
            self.torque = shared_vector(file.fileno())
            orders = [axes, timeout, carrier, their_end, config and config.plain(), file.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-m", _PROGRAM, json.dumps(orders)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**os.environ, CHOICE: find_runtime().name, "OPENBLAS_NUM_THREADS": "1"},
                pass_fds=[their_end, file.fileno()],
                start_new_session=True,  # what is sent to the module's terminal or group must not reach it
            )
        os.close(their_end)
        # Off the module's processors: it would cost the tick its time and caches, and a module that hangs may hog them.
        every = set(range(os.cpu_count() or 1))
        with suppress(OSError, AttributeError):
            os.sched_setaffinity(self._process.pid, every.difference(config.cpus if config else ()) or every)
        assert self._process.stdin
        self._pipe, self.armed, self.tripped, self.alive = self._process.stdin, False, False, True
        said = os.read(self._news, 4096) if select.select([self._news], [], [], _STARTING)[0] else b"it took too long"
        if said != READY:
            self._process.kill()
            self.close()
            raise RobotError(f"the watchdog process could not start: {said.decode(errors='replace') or 'it ended'}")
        os.set_blocking(self._pipe.fileno(), False)
        os.set_blocking(self._news, False)

    def beat(self) -> None:
        self._send(ARMED if self.armed else DISARMED)
        if select.select([self._news], [], [], 0)[0]:
            self.tripped |= TRIPPED in os.read(self._news, 64)

    def arm(self, armed: bool) -> None:
        self.armed = armed
        self.beat()
        self.tripped = False

    def release_now(self) -> None:
        self._send(RELEASE_NOW)

    def close(self) -> None:
        """If it is still armed, it goes on until the joints are in position mode, which may be after our end."""
        self.alive = False
        self._pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(4)
        if not self.armed:
            self._process.kill()
            self._process.wait()
        os.close(self._news)

    def _send(self, letter: bytes) -> None:
        try:
            os.write(self._pipe.fileno(), letter)
        except (OSError, ValueError):  # it has ended, or has not read for so long that the pipe is full
            self.alive = False
