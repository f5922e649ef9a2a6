"""The boards' position limits, which any client can change at any time."""

import itertools
import threading
from collections.abc import Mapping

from ...control.joints import Limits
from .board import Board

_ROUND = 2.0  # s for all joints. A real board is asked over its bus, so one at a time


class BoardLimits:
    """`places` gives each joint's board, its axis there, and the SI value of its unit. Opening and `read` block.

    `latest` is replaced and never changed, so any thread may use it. It lacks the joints whose boards give no limits.
    """

    def __init__(self, places: Mapping[str, tuple[Board, int, float]]) -> None:
        self._places, self._reading, self._closing = places, threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.latest: dict[str, Limits] = {}
        self.read()

    def read(self) -> None:
        for name in self._places:
            self._read_one(name)

    def watch(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _read_one(self, name: str) -> None:
        board, axis, unit = self._places[name]
        with self._reading:
            if stated := board.limits(axis):
                self.latest = self.latest | {name: (stated[0] * unit, stated[1] * unit)}

    def _run(self) -> None:
        for name in itertools.cycle(self._places):
            if self._closing.wait(_ROUND / len(self._places)):
                return
            self._read_one(name)
