"""Log lines about what has changed, written off the control thread."""

import logging
import time

from .outbox import Outbox

log = logging.getLogger(__name__)

_INTERVAL = 1.0  # s: a flapping condition makes one line a second, not one a tick
_LOOK = 0.05  # s


class StatusLog:
    def __init__(self) -> None:
        self._lines: Outbox[tuple[int, str]] = Outbox(lambda line: log.log(*line), capacity=100)
        self._told: dict[str, tuple[str | None, float]] = {}
        self._began = self._looked = time.monotonic()

    def due(self) -> bool:
        """True every so often. Looking for news at every tick would cost a fast loop too much."""
        if due := (now := time.monotonic()) - self._looked > _LOOK:
            self._looked = now
        return due

    def say(self, level: int, text: str) -> None:
        self._lines.put((level, text))

    def note(self, topic: str, text: str | None, level: int = logging.INFO) -> None:
        """Log `text` if it is not the last thing said on `topic`. None says nothing."""
        last, when = self._told.get(topic, (None, self._began))
        if text != last and (now := time.monotonic()) - when > _INTERVAL:
            self._told[topic] = text, now
            if text:
                self._lines.put((level, text))
