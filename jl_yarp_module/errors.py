"""Every error that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class JlError(Exception):
    """Base of all the errors below. The message names the cause."""


class ConfigError(JlError):
    """A configuration, scenario, model or recording cannot be used."""


class InputError(JlError):
    """A command or an argument was refused, and nothing changed."""


class RobotError(JlError):
    """The robot or the module cannot be reached, or did not do as asked."""


class SetupError(JlError):
    """This machine lacks something: YARP, a compiler, a display."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, with the likely fix and the valid names."""
    names = list(valid)
    close = get_close_matches(str(name).lower()[:80], names, n=1)
    guess = f"did you mean '{close[0]}'? " if close else ""
    return f"unknown {kind} '{str(name)[:80]}'; {guess}Valid: {', '.join(names)}"
