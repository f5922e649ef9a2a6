"""Whose torque the simulator waits for before it steps."""

from collections.abc import Iterable, Sequence

from ..robot import modes


class Lockstep:
    """One rule: each axis in torque mode must have had a torque since the last broadcast, and since it entered.

    An axis that nobody writes to is not waited for.
    """

    def __init__(self) -> None:
        self._written: set[int] = set()
        self._served: set[int] = set()

    @property
    def controlled(self) -> bool:
        return bool(self._written)

    def broadcast(self) -> None:
        self._served.clear()

    def received(self, axes: Iterable[int]) -> None:
        self._served.update(axes)
        self._written |= self._served

    def entered(self, axis: int) -> None:
        """Call when the client is answered. A slow board answers only after more steps, so none may wait for it."""
        self._written.add(axis)
        self._served.discard(axis)

    def complete(self, now: Sequence[str]) -> bool:
        return not any(now[axis] == modes.TORQUE for axis in self._written - self._served)

    def give_up(self) -> None:
        """Those that are late count as gone until they speak again."""
        self._written &= self._served
