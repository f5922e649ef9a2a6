"""The state of several boards, taken in and waited for together."""

import math
import select
from collections.abc import Sequence

from ...interface import Reading
from .state import ClientState, DirectState


class Broadcasts:
    """One system call tells which of the `direct` boards have spoken, and only those are read."""

    def __init__(self, sources: Sequence[ClientState | DirectState]) -> None:
        self._sources = sources
        self._listening = {one.subscription.fileno(): one for one in sources if isinstance(one, DirectState)}
        self.direct = len(self._listening) == len(sources)

    def wait(self, timeout: float) -> bool:
        """Until a board speaks, or for `timeout` seconds. False at once if a board cannot wake us."""
        if self.direct:
            select.select(self._listening, [], [], timeout)
        return self.direct

    def stamps(self) -> list[float | None]:
        self._receive()
        return [source.stamp() for source in self._sources]

    def readings(self) -> list[Reading] | None:
        """None unless every board has valid encoders."""
        self._receive()
        readings = [source.reading() for source in self._sources]
        return None if any(math.isnan(said.stamp) for said in readings) else readings

    def _receive(self) -> None:
        for socket in select.select(self._listening, [], [], 0)[0]:
            (source := self._listening[socket]).receive()
            if source.subscription.ended:  # it would wake us for ever. Its stamp now stands still, and that is a fault
                del self._listening[socket]
