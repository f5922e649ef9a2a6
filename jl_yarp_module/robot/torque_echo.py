"""Whether the torque references that the boards hold are the ones that we sent."""

from collections import deque
from collections.abc import Mapping, Sequence

from .interface import Fault

_MEMORY = 0.5  # s that a torque may take to show on the board
_TOLERANCE = 0.05  # Nm, for boards that round it
_STRIKES, _LOOKS = 3, 200


class Echo:
    """A rival's torque stands only until our next one, so most looks miss it. Three of the last 200 are a fault.

    Some devices do not report their references. A joint is judged only after its board has once echoed ours.
    """

    def __init__(self, names: Sequence[str], period: float) -> None:
        self._names = names
        self._sent: deque[list[float]] = deque(maxlen=max(round(_MEMORY / period), 10))
        self._echoing: set[int] = set()
        self._foreign: deque[bool] = deque(maxlen=_LOOKS)
        self._struck_at: object = None

    @property
    def suspicious(self) -> bool:
        return any(self._foreign)

    def sent(self, torque: list[float]) -> None:
        self._sent.append(torque)

    def forget(self) -> None:
        self._foreign.clear()

    def doubted(self, held: Mapping[int, float]) -> list[int]:
        """The joints for which `held` would count as a rival's."""
        return [i for i in self._not_ours(held) if i in self._echoing]

    def look(self, held: Mapping[int, float]) -> Fault | None:
        """`held` gives one board's references, by the joints' places in the configuration."""
        foreign, latest = self._not_ours(held), self._sent[-1] if self._sent else []
        if any(abs(value) > _TOLERANCE and i not in foreign for i, value in held.items()):
            self._echoing.update(held)
        if not (foreign and foreign[0] in self._echoing):
            self._foreign.append(False)
        elif self._struck_at is not latest:  # one stray write counts once
            self._struck_at, i = latest, foreign[0]
            self._foreign.append(True)
            if sum(self._foreign) >= _STRIKES:
                seen = f"{self._names[i]} was given {held[i]:.2f} Nm while we sent {latest[i]:.2f}"
                return Fault("other-writer", f"{seen}: another program writes to it. Stop that program")
        return None

    def _not_ours(self, held: Mapping[int, float]) -> list[int]:
        sent = list(reversed(self._sent.copy()))
        return [i for i, value in held.items() if not any(abs(value - ours[i]) < _TOLERANCE for ours in sent)]
