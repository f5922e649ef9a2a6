"""Whether the torque references that the boards report are the ones that we sent."""

from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from ..config import Config
from ..control.arrays import Array
from ..description.hardware import Coupling
from ..description.profile import family
from .interface import Fault

_MEMORY = 0.5  # s that a torque may take to show on the board
_TOLERANCE = 0.05  # Nm, for boards that round it
_STRIKES, _LOOKS = 3, 200


class Echo:
    """A rival's torque stands only until our next one, so most looks miss it. Three of the last 200 are a fault.

    A board reports our τ in one of three forms: as it is; on coupled joints as the motors' references, matrixᵀ τ; or
    clamped. Some report nothing, so a joint is judged only after its board has once echoed ours.
    """

    def __init__(self, names: Sequence[str], period: float, couplings: Sequence[Coupling] = ()) -> None:
        self._names = names
        self._couplings = [
            ([names.index(name) for name in coupling.joints], np.array(coupling.matrix))
            for coupling in couplings
            if set(coupling.joints) <= set(names)
        ]
        self._sent: deque[list[float]] = deque(maxlen=max(round(_MEMORY / period), 10))
        self._echoing: set[int] = set()
        self._largest = [0.0] * len(names)  # of the echoes that were ours. No clamp can be lower
        self._foreign: deque[bool] = deque(maxlen=_LOOKS)
        self._struck_at: object = None

    @classmethod
    def of(cls, config: Config) -> "Echo":
        """Any robot that uses the iCub 2's joint names may have its couplings too, whatever its profile."""
        profile = config.robot_profile
        usual = [one for one in family("icub2").couplings if not any(map(profile.coupling, one.joints))]
        return cls(list(config.joints), config.period, [*profile.couplings, *usual])

    @property
    def suspicious(self) -> bool:
        return any(self._foreign)

    def sent(self, torque: list[float]) -> None:
        self._sent.append(torque)

    def forget(self) -> None:
        self._foreign.clear()

    def doubted(self, held: Mapping[int, float]) -> set[int]:
        """The joints for which `held` would count as a rival's, and those that are coupled to them."""
        doubted = self._not_ours(held, self._recent()).keys() & self._echoing
        return doubted.union(*(slots for slots, _ in self._couplings if not doubted.isdisjoint(slots)))

    def look(self, held: Mapping[int, float]) -> Fault | None:
        """`held` gives one board's references, by the joints' places in the configuration."""
        if not self._sent:
            return None
        latest, sent = self._sent[-1], self._recent()
        foreign = self._not_ours(held, sent)
        for i, value in held.items():
            if i not in foreign and abs(value) > _TOLERANCE:
                self._echoing.update(held)
                self._largest[i] = max(self._largest[i], abs(value))
        if (i := min(foreign.keys() & self._echoing, default=-1)) < 0:
            self._foreign.append(False)
        elif self._struck_at is not latest:  # one stray write counts once
            self._struck_at = latest
            self._foreign.append(True)
            if sum(self._foreign) >= _STRIKES:
                seen = f"{self._names[i]} was given {foreign[i]:.2f} Nm while we sent {latest[i]:.2f}"
                fix = "Stop that program. If there is none and the joint shares motors, state the profile's 'couplings'"
                return Fault("other-writer", f"{seen}: another program writes to it. {fix}")
        return None

    def _recent(self) -> Array:
        """A row for each tick."""
        return np.array(self._sent.copy()).reshape(-1, len(self._names))

    def _not_ours(self, held: Mapping[int, float], sent: Array) -> dict[int, float]:
        """The joints that have somebody else's torque, and that torque."""
        foreign = {i: value for i, value in held.items() if not _among(value, sent[:, i])}
        for slots, matrix in self._couplings:
            if (odd := foreign.keys() & slots) and held.keys() >= set(slots):
                motors = [held[i] for i in slots]
                # The echoes may be of different ticks, and so may the torques that the board made them from.
                torques = zip(slots, np.linalg.solve(matrix.T, motors).tolist(), strict=True)
                decoded = {i: torque for i, torque in torques if not _among(torque, sent[:, i])}
                if all(map(_among, motors, (sent[:, slots] @ matrix).T)):
                    decoded = {}
                if len(decoded) <= len(odd):
                    foreign = {i: value for i, value in foreign.items() if i not in slots} | decoded
        return {i: value for i, value in foreign.items() if not self._clamped(i, value, sent[:, i])}

    def _clamped(self, i: int, value: float, sent: Array) -> bool:
        """We asked for more than `value`, and the board has never echoed more."""
        at_bound = abs(value) > max(self._largest[i] - _TOLERANCE, _TOLERANCE)
        return at_bound and bool((sent / value > 1).any())


def _among(value: float, ours: Array) -> bool:
    return bool((abs(ours - value) < _TOLERANCE).any())
