"""The calls of a YARP 3 control board that may pass. Whatever is not listed here is refused.

YARP's server trusts its input: a wrong index or a missing list can crash the robot's process. So each argument is
checked, and what goes on to the robot is written anew from what was checked.
"""

import math
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from ....errors import InputError
from ....robot import modes
from ....robot.rpc_arguments import Words
from ....robot.yarp.bottles import Vocab


class Kind(Enum):
    HARMLESS = auto()
    MOVE = auto()  # a reference in position, velocity or direct position mode
    SETTING = auto()  # changes how a joint behaves, or what it may do
    INTERACTION = auto()
    MODE = auto()
    TORQUE = auto()


class Rule(NamedTuple):
    kind: Kind
    arguments: list[str]  # names from `_Arguments`
    for_group: str = ""  # the head of the same call for some joints


def _rules(kind: Kind, prefix: str, words: str, arguments: str = "") -> dict[str, Rule]:
    return {f"{prefix} {word}": Rule(kind, arguments.split()) for word in words.split()}


def _forms(kind: Kind, prefix: str, words: str, single: str, plural: str) -> dict[str, Rule]:
    """One call in its three forms: for a joint, for a group, and for the whole part."""
    one, group, whole = (f"{prefix} {word}".strip() for word in words.split())
    forms = {one: ["joint", single], group: ["group", plural], whole: [plural]}
    return {head: Rule(kind, arguments, group) for head, arguments in forms.items()}


_READ = Kind.HARMLESS
_PID_READS = {
    head: rule
    for loop in ("pos", "vel", "trq", "cur")
    for words, arguments in (("pid ref err out lim ena", "joint"), ("pids refs errs outs lims", ""))
    for word in words.split()
    for head, rule in _rules(_READ, f"get pid {word}", loop, arguments).items()
}
_RPC = {
    **_rules(_READ, "get", "prot axes mtnm mnum poss dpos vmos dons vels accs encs esps eacs mncs msps macs"),
    **_rules(_READ, "get", "tmps acus asta"),
    **_rules(_READ, "get", "name type llim vlim pos dpo vmo don vel acc enc esp eac mnc msp mac mcpr", "joint"),
    **_rules(_READ, "get", "tmp tmpl gbxr acu asts maxc acno acpk pwm pwml avsu", "joint"),
    **_rules(_READ, "get", "posg dpog vmog dong velg accg", "group"),
    **_rules(_READ, "get torq", "trq ref rng mtps", "joint"),
    **_rules(_READ, "get torq", "trqs refs rngs"),
    **_rules(_READ, "get icur", "ref rng", "joint"),
    **_rules(_READ, "get icur", "refs rngs"),
    **_rules(_READ, "get ipwm", "ref pwm", "joint"),
    **_rules(_READ, "get ipwm", "refs pwms"),
    **_rules(_READ, "get iimp", "ipr iof llim", "joint"),
    **_rules(_READ, "get ijfl", "jhfl", "joint"),
    **_rules(_READ, "get ivar", "lvar"),
    **_rules(_READ, "get ivar", "mvar", "text"),
    **_rules(_READ, "get reca", "isca"),
    **_PID_READS,
    **_rules(Kind.HARMLESS, "set", "sto", "joint"),
    **_rules(Kind.HARMLESS, "set", "stog", "group"),
    **_rules(Kind.HARMLESS, "set", "stos"),
    **_forms(Kind.HARMLESS, "set", "vel velg vels", "number", "numbers"),
    **_forms(Kind.HARMLESS, "set", "acc accg accs", "number", "numbers"),
    **_forms(Kind.MOVE, "set", "pos posg poss", "number", "numbers"),
    **_forms(Kind.MOVE, "set", "rel relg rels", "number", "numbers"),
    **_rules(Kind.SETTING, "set", "llim vlim", "joint number number"),
    **_rules(Kind.SETTING, "set iimp", "ipr", "joint impedance"),
    **_rules(Kind.SETTING, "set iimp", "iof", "joint no_offset"),
    **_rules(Kind.SETTING, "set pid pid", "pos vel", "joint pid"),
    **_rules(Kind.SETTING, "set pid pids", "pos vel", "pids"),
    **_forms(Kind.INTERACTION, "set intm", "mode modg mods", "mode", "modes"),
    **_forms(Kind.MODE, "set icmd", "cmod cmog cmds", "mode", "modes"),
}
_STREAMED = {
    **_forms(Kind.TORQUE, "", "dtq dtqg dtqs", "numbers", "numbers"),
    **_forms(Kind.MOVE, "", "dpo dpog dpos", "numbers", "numbers"),
    **_forms(Kind.MOVE, "", "vmo vmog vmos", "numbers", "numbers"),
}
_LONGEST_HEAD = 4
_LARGEST = 1e9
_PID_SIZE, _PID_OFFSET = 10, 5


class Call(NamedTuple):
    """`words` is what to send on. Where the call has a value for each of its `axes`, `values` are those."""

    head: str
    rule: Rule
    axes: list[int]
    values: list[Any]
    words: list[Any]

    def only(self, kept: Iterable[int]) -> "Call":
        """The same call for some of its axes."""
        if (axes := list(kept)) == self.axes:
            return self
        head, values = self.rule.for_group, [self.values[self.axes.index(axis)] for axis in axes]
        return Call(head, self.rule, axes, values, [*map(Vocab, head.split()), len(axes), axes, values])


def parse_rpc(words: Words, axes: int) -> Call:
    return _parse(words, axes, _RPC)


def parse_streamed(message: Words, axes: int) -> Call:
    """A message of `command:i` is a list for its head and one for its values."""
    if len(message) != 2 or not all(isinstance(half, list) for half in message):
        raise InputError("a command must be two lists, a head and its values")
    return _parse([*message[0], message[1]], axes, _STREAMED)


def streamed(call: Call) -> list[Any]:
    return [call.words[:-1], call.words[-1]]


def _parse(words: Words, axes: int, rules: dict[str, Rule]) -> Call:
    vocabs = [word if isinstance(word, str) and word.isalpha() else "?" for word in words[:_LONGEST_HEAD]]
    for length in range(len(vocabs), 0, -1):
        if rule := rules.get(head := " ".join(vocabs[:length])):
            arguments = _Arguments(head, words[length:], axes)
            checked = arguments.read(rule.arguments)
            return Call(head, rule, arguments.axes, arguments.values, [*map(Vocab, head.split()), *checked])
    if not (named := " ".join(vocabs).partition("?")[0].strip()[:40]):
        raise InputError("the message is no call of a control board")
    raise InputError(f"the call '{named}' does not pass the stand-in, as it is not known to be safe")


class _Arguments:
    """Each public method but `read` takes one argument, and returns the words that it is sent as."""

    def __init__(self, head: str, words: Words, axes: int) -> None:
        self._head, self._count = head, axes
        self._words: Iterator[Any] = iter(words)
        self.axes: list[int] = list(range(axes))
        self.values: list[Any] = []

    def read(self, arguments: list[str]) -> list[Any]:
        words = [word for argument in arguments for word in getattr(self, argument)()]
        self._require(self._next() is None, "no more arguments")
        return words

    def joint(self) -> list[Any]:
        self.axes = [self._axis(self._next())]
        return self.axes

    def group(self) -> list[Any]:
        """It may be empty: a remapper sends a call for some joints to all its boards."""
        count, axes = self._next(), self._next()
        self._require(isinstance(count, int), "a count of joints")
        self.axes = [self._axis(axis) for axis in self._list(axes, count)]
        self._require(len(set(self.axes)) == count, "each joint once")
        return [count, self.axes]

    def number(self) -> list[Any]:
        self.values = [self._number(self._next())]
        return self.values

    def numbers(self) -> list[Any]:
        self.values = self._numbers(self._next(), len(self.axes))
        return [self.values]

    def mode(self) -> list[Any]:
        self.values = [self._mode(self._next())]
        return self.values

    def modes(self) -> list[Any]:
        self.values = [self._mode(mode) for mode in self._list(self._next(), len(self.axes))]
        return [self.values]

    def text(self) -> list[Any]:
        self._require(isinstance(text := self._next(), str), "a name")
        return [str(text)]

    def impedance(self) -> list[Any]:
        self._require(min(pair := self._numbers(self._next(), 2)) >= 0, "a stiffness and a damping of at least 0")
        return [pair]

    def no_offset(self) -> list[Any]:
        self._require(self._numbers(self._next(), 1) == [0], "0, as any other offset is an unguarded torque")
        return [[0.0]]

    def pid(self) -> list[Any]:
        return [self._pid(self._next())]

    def pids(self) -> list[Any]:
        return [[self._pid(pid) for pid in self._list(self._next(), self._count)]]

    def _next(self) -> Any:
        return next(self._words, None)

    def _axis(self, word: Any) -> int:
        self._require(isinstance(word, int) and 0 <= word < self._count, f"a joint from 0 to {self._count - 1}")
        return word

    def _list(self, word: Any, length: int) -> list[Any]:
        self._require(isinstance(word, list) and len(word) == length, f"a list of {length}")
        return word

    def _number(self, word: Any) -> float:
        self._require(isinstance(word, int | float) and math.fabs(word) <= _LARGEST, "a finite number")
        return float(word)

    def _numbers(self, word: Any, length: int) -> list[float]:
        return [self._number(number) for number in self._list(word, length)]

    def _mode(self, word: Any) -> Vocab:
        mode = modes.decode(word) if isinstance(word, int) and word < 2**31 else word
        self._require(isinstance(mode, str) and mode.isalpha() and len(mode) <= 4, "a mode")
        return Vocab(mode)

    def _pid(self, word: Any) -> list[float]:
        gains = self._numbers(word, _PID_SIZE)
        self._require(gains[_PID_OFFSET] == 0, "an offset of 0, as any other drives the motor unguarded")
        return gains

    def _require(self, condition: bool, what: str) -> None:
        if not condition:
            raise InputError(f"the call '{self._head}' is malformed or unsafe: expected {what}")
