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
        self._sent = np.full((max(round(_MEMORY / period), 10), len(names)), np.nan)  # a ring, with a row for each tick
        self._count = 0
        self._newest: tuple[list[float], ...] = ()  # its last two rows
        self._echoing: set[int] = set()
        self._largest = [0.0] * len(names)  # of the echoes that were ours. No clamp can be lower
        self._foreign: deque[bool] = deque(maxlen=_LOOKS)
        self._struck_at = 0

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
        self._sent[self._count % len(self._sent)] = torque
        self._count, self._newest = self._count + 1, (torque, *self._newest[:1])

    def forget(self) -> None:
        self._foreign.clear()

    def doubted(self, held: Mapping[int, float]) -> set[int]:
        """The joints for which `held` would count as a rival's, and those that are coupled to them."""
        doubted = self._not_ours(held).keys() & self._echoing
        return doubted.union(*(slots for slots, _ in self._couplings if not doubted.isdisjoint(slots)))

    def look(self, held: Mapping[int, float]) -> Fault | None:
        """`held` gives one board's references, by the joints' places in the configuration."""
        foreign, count = self._not_ours(held), self._count
        for i, value in held.items():
            if i not in foreign and abs(value) > _TOLERANCE:
                self._echoing.update(held)
                self._largest[i] = max(self._largest[i], abs(value))
        if (i := min(foreign.keys() & self._echoing, default=-1)) < 0:
            self._foreign.append(False)
        elif self._struck_at != count:  # one stray write counts once
            self._struck_at, latest = count, self._sent[(count - 1) % len(self._sent)]
            self._foreign.append(True)
            if sum(self._foreign) >= _STRIKES:
                seen = f"{self._names[i]} was given {foreign[i]:.2f} Nm while we sent {latest[i]:.2f} Nm"
                fix = "Stop that program. If there is none and the joint shares motors, state the profile's 'couplings'"
                return Fault("other-writer", f"{seen}: another program writes to it. {fix}")
        return None

    def _not_ours(self, held: Mapping[int, float]) -> dict[int, float]:
        """The joints that have somebody else's torque, and that torque."""
        if any(all(abs(value - sent[i]) < _TOLERANCE for i, value in held.items()) for sent in self._newest):
            return {}  # the usual case, which needs no search
        odd = _missing(held, self._sent[:, list(held)])
        foreign = {i: value for i, value in odd.items() if not self._clamped(i, value)}
        for slots, matrix in self._couplings:
            if (in_set := foreign.keys() & slots) and held.keys() >= set(slots):
                decoded = self._decoded({i: held[i] for i in slots}, matrix)
                if len(decoded) <= len(in_set):
                    foreign = {i: value for i, value in foreign.items() if i not in slots} | decoded
        return foreign

    def _decoded(self, motors: Mapping[int, float], matrix: Array) -> dict[int, float]:
        """As `_not_ours`, if the board reports these as the motors' references.

        The echoes may be of different ticks, and so may the torques that the board made them from.
        """
        sent = self._sent[:, list(motors)]
        if not _missing(motors, sent @ matrix):
            return {}
        torques = np.linalg.solve(matrix.T, list(motors.values())).tolist()
        return _missing(dict(zip(motors, torques, strict=True)), sent)

    def _clamped(self, i: int, value: float) -> bool:
        """We asked for more than `value`, and the board has never echoed more."""
        at_bound = abs(value) > max(self._largest[i] - _TOLERANCE, _TOLERANCE)
        return at_bound and bool((self._sent[:, i] / value > 1).any())


def _missing(values: Mapping[int, float], ours: Array) -> dict[int, float]:
    """Those that are nowhere in their column of `ours`."""
    found = np.count_nonzero(abs(ours - list(values.values())) < _TOLERANCE, axis=0).tolist()
    return {i: value for (i, value), there in zip(values.items(), found, strict=True) if not there}
