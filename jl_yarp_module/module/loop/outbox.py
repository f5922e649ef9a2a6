"""Hand work from the control thread to one that may be slow."""

import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Outbox(Generic[T]):
    """`put` never waits: when `capacity` items are pending, new ones are dropped and counted.

    An exception from `handle` is kept in `error`, for the control thread to find.
    """

    def __init__(self, handle: Callable[[T], object], capacity: int) -> None:
        self._handle, self._capacity = handle, capacity
        self._items: queue.SimpleQueue[T | None] = queue.SimpleQueue()
        self.dropped = 0
        self.error: Exception | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def put(self, item: T) -> None:
        if self._items.qsize() < self._capacity:
            self._items.put(item)
        else:
            self.dropped += 1

    def close(self, timeout: float = 2.0) -> None:
        """Finish what is pending, if that takes no longer than `timeout`."""
        self._items.put(None)
        if threading.current_thread() is not self._thread:
            self._thread.join(timeout)

    def _run(self) -> None:
        while (item := self._items.get()) is not None:
            try:
                self._handle(item)
            except Exception as error:
                self.error = error
