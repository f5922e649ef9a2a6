"""Reading a command that came as a list of words and numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

from .errors import InputError, unknown
from .yaml_file import any_case, to_number

Words = Sequence[Any]

_LARGEST = 1e9


def typed(line: str) -> list[str]:
    """The words of a line as one would type it into `yarp rpc`."""
    return line.replace("(", " ").replace(")", " ").split()


def flatten(words: Words) -> list[Any]:
    return [item for word in words for item in (flatten(word) if isinstance(word, list) else [word])]


def split(words: Words, known: Iterable[str]) -> tuple[str, list[Any]]:
    """The longest known command that `words` start with, and its arguments with lists flattened."""
    flat, names = flatten(words), list(known)
    for length in (2, 1):
        if (name := " ".join(str(word).lower() for word in flat[:length])) in names:
            return name, flat[length:]
    raise InputError(unknown("command", " ".join(word for word in flat[:2] if isinstance(word, str)), names))


def expect(arguments: Words, count: int, what: str) -> None:
    if len(arguments) != count:
        raise InputError(f"expected {what}; got {len(arguments)} argument{'s' * (len(arguments) != 1)}")


def numbers(words: Words) -> list[float]:
    try:
        values = [to_number(word) for word in words]
    except ValueError as error:
        raise InputError(str(error)) from None
    if abs(largest := max(values, key=abs, default=0)) > _LARGEST:
        raise InputError(f"{largest:g} is out of range")
    return values


def choice(words: Words, kind: str, valid: Sequence[str]) -> str:
    expect(words, 1, " or ".join(valid))
    if (word := any_case(words[0])) not in valid:
        raise InputError(unknown(kind, word, valid))
    return word
