"""Reading a command that came as a list of words and numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..description.files.yaml_file import any_case, to_number
from ..errors import InputError, unknown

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


def names_joints(words: Words, joints: Sequence[str]) -> bool:
    """Whether `words` start with what is meant as a joint's name, and not as a number."""
    if not words or not isinstance(first := words[0], str):
        return False
    try:
        float(first)
    except ValueError:
        return first in joints or first[:1].isalpha()
    return first in joints and not isinstance(words[-1], str)  # some models number their joints


def by_joint(words: Words, joints: Sequence[str]) -> dict[str, float]:
    """`JOINT VALUE [JOINT VALUE ...]`."""
    values: dict[str, float] = {}
    for at in range(0, len(words), 2):
        name, value = words[at], words[at + 1 : at + 2]
        if name not in joints:
            raise InputError(unknown("joint", name, joints) + _as_a_vector(words, joints))
        if name in values:
            raise InputError(f"{name} is named twice; give it one value")
        if not value or (value[0] in joints and names_joints(value, joints)):
            raise InputError(f"{name} has no value; write JOINT VALUE [JOINT VALUE ...]")
        try:
            values[name] = numbers(value)[0]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return values


def _as_a_vector(words: Words, joints: Sequence[str]) -> str:
    """With one word for each joint, an unknown name may be a mistyped number instead."""
    if len(words) == len(joints) and not any(word in joints for word in words):
        try:
            numbers(words)
        except InputError as error:
            return f". If it is meant as a value: {error}"
    return ""


def choice(words: Words, kind: str, valid: Sequence[str]) -> str:
    expect(words, 1, " or ".join(valid))
    if (word := any_case(words[0])) not in valid:
        raise InputError(unknown(kind, word, valid))
    return word
