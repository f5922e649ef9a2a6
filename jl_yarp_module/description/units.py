"""The units in which messages give a joint's figures: those of configurations and ports."""

from typing import NamedTuple


class Symbols(NamedTuple):
    """Each goes straight after a number."""

    position: str
    speed: str
    torque: str
    word: str

    def between(self, low: float, high: float, digits: str = "g") -> str:
        """A pair of limits, as a configuration writes it."""
        return f"[{low:{digits}}, {high:{digits}}] {self.word}"


TURNING, SLIDING = Symbols("°", "°/s", " Nm", "degrees"), Symbols(" m", " m/s", " N", "metres")


def symbols(unit: float) -> Symbols:
    """For a joint whose `unit` has this SI value."""
    return SLIDING if unit == 1 else TURNING
