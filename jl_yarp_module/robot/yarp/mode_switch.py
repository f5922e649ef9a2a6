"""Mode changes, off the control thread."""

import threading
from collections.abc import Callable, Sequence

from .. import modes
from .board import Board


class ModeSwitch:
    """Asks one board for modes, an axis at a time. A new request replaces what is left of the old one."""

    def __init__(self, board: Board, after_each: Callable[[], None] = lambda: None) -> None:
        self._board, self._after_each = board, after_each
        self._changed = threading.Condition()
        self._todo: list[tuple[int, str]] | None = []
        self._calling = False
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def busy(self) -> bool:
        return bool(self._todo) or self._calling

    def request(self, changes: Sequence[tuple[int, str]]) -> None:
        with self._changed:
            self._todo = list(changes)
            self._changed.notify_all()

    def bring(self, axes: Sequence[int], mode: str, only_from: tuple[str, ...]) -> None:
        """Ask for `mode` on those of `axes` that are now in one of `only_from`."""
        self.request(modes.changes(self._board.latest(), axes, mode, only_from))

    def wait(self, timeout: float | None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: not self.busy, timeout)

    def close(self) -> None:
        """Returns once the board is no longer in use, which is never if it hangs."""
        self.wait(None)
        with self._changed:
            self._todo = None
            self._changed.notify_all()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._calling = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._todo != [])
                if self._todo is None:
                    return
                self._calling = True
                axis, mode = self._todo.pop(0)
            self._board.set_mode(axis, mode)
            self._after_each()
