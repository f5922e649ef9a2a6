"""The wire protocol of a YARP 3.x control board, for one part. Degrees on the wire."""

import itertools
import time
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...robot import modes
from ...robot.yarp.bottles import FAIL, OK, Vocab
from .firmware import Firmware

_IS = Vocab("is")
# Requests about one joint, about a group, and about all, by what they concern.
_FORMS = {
    "mode": ("cmod", "cmog", "cmds"),
    "interaction": ("mode", "modg", "mods"),
    "move": ("pos", "posg", "poss"),
    "speed": ("vel", "velg", "vels"),
    "torque": ("dtq", "dtqg", "dtqs"),
}
_FORM_OF = {vocab: (subject, form) for subject, vocabs in _FORMS.items() for form, vocab in enumerate(vocabs)}


class BoardProtocol:
    """Answers what `remote_controlboard` asks. Anything else, or anything malformed, gets `[fail]`."""

    def __init__(self, firmware: Firmware, part: str) -> None:
        self._firmware, self.axes = firmware, firmware.boards[part]
        self._replies = itertools.count()
        self._last = firmware.plant.t, [0.0] * len(self.axes)  # the time and the speeds of the last state

    def answer(self, request: list[Any]) -> list[Any]:
        try:
            match request:
                case ["get", "prot"]:
                    return [Vocab("prot"), 1, 9, 0, OK]
                case ["get", subject, *arguments]:
                    # YARP's server stamps these by its own clock, which in a simulator is not that of the states.
                    stamp = Vocab("tsta"), next(self._replies) % 2**31, time.time()
                    return [_IS, Vocab(subject), *self._get(subject, arguments), *stamp, OK]
                case ["set", "llim", joint, low, high]:
                    unit = self._firmware.units[axis := self._axis(joint)]
                    self._firmware.set_limits(axis, low * unit, high * unit)
                    return [OK]
                case ["set", "sto", joint]:
                    return self._stop([self._axis(joint)])
                case ["set", "stos"]:
                    return self._stop(self.axes)
                case ["set", "icmd" | "intm", vocab, *arguments] | ["set", vocab, *arguments]:
                    return [OK if self._set(vocab, arguments) else FAIL]
        except (InputError, LookupError, TypeError, ValueError):
            pass
        return [FAIL]

    def answer_time(self, request: list[Any]) -> float:
        """How long the driver takes to fetch what is asked for from the motor boards."""
        match request:
            case ["get", "torq", "refs"]:
                return sum(map(self._firmware.hardware.answer_time, self.axes))
            case ["get", "torq", "ref", int(joint)] | ["get", "llim", int(joint)] if 0 <= joint < len(self.axes):
                return self._firmware.hardware.answer_time(self.axes[joint])
        return 0.0

    def stream(self, message: list[Any]) -> list[int]:
        """A message of `command:i`: a head, and the values. Returns the axes to which it gave a torque."""
        try:
            (vocab, *head), values = message
            subject, changes = self._parse(vocab, [*head, values[0] if vocab == "dtq" else values])
            return [axis for axis, value in changes if self._change(subject, axis, value) and subject == "torque"]
        except (LookupError, TypeError, ValueError):
            return []

    def state(self) -> list[Any]:
        """A message of `stateExt:o`: eleven vectors, each with a flag that says whether it is valid."""
        said, units = self._firmware.broadcast, self._firmware.units
        q, dq = ([values[axis] / units[axis] for axis in self.axes] for values in (said.q, said.dq))
        none, torque = [0.0] * len(self.axes), said.torque[self.axes].tolist()
        codes = [modes.encode(said.modes[axis]) for axis in self.axes]
        compliant = self._firmware.injected.compliant
        interaction = [modes.encode(modes.COMPLIANT if axis in compliant else modes.STIFF) for axis in self.axes]
        return [
            *(q, OK, dq, OK, self._accelerations(dq), OK),  # joint position, speed, acceleration
            *(none, FAIL) * 3,  # the motor's
            *(torque, OK, none, FAIL, none, FAIL),  # torque, PWM, current
            *(codes, OK, interaction, OK),
        ]

    def _accelerations(self, dq: list[float]) -> list[float]:
        """The module needs none, but wb-toolbox's controllers read them."""
        (then, before), now = self._last, self._firmware.plant.t
        self._last = now, dq
        return [(new - old) / (now - then) if now > then else 0.0 for new, old in zip(dq, before, strict=True)]

    def _get(self, subject: str, arguments: list[Any]) -> list[Any]:
        firmware = self._firmware
        match subject, arguments:
            case "axes", []:
                return [len(self.axes)]
            case "name", [joint]:
                return [firmware.names[self._axis(joint)]]
            case "type", [joint]:
                return [Vocab("atpr" if firmware.units[self._axis(joint)] == 1 else "atrv")]
            case "llim", [joint]:
                axis = self._axis(joint)
                return [round(limit / firmware.units[axis], 9) for limit in firmware.limits[axis]]
            case "vlim", [_]:
                return [0.0, 100.0]
            case "vel", [joint]:
                return [firmware.speeds[self._axis(joint)] / firmware.units[self._axis(joint)]]
            case "torq", ["rng", joint] if (most := firmware.hardware.torque_range(self._axis(joint))) is not None:
                return [-most, most]
            case "torq", ["refs"]:
                return [firmware.reported_references()[self.axes].tolist()]
            case "torq", ["ref", joint]:
                return [firmware.reported_references()[self._axis(joint)]]
            case "don", [joint]:
                return [firmware.arrived(self._axis(joint))]
            case "dong", [_, joints]:
                return [all(firmware.arrived(self._axis(joint)) for joint in joints)]
            case "dons", []:
                return [all(map(firmware.arrived, self.axes))]
        raise LookupError(subject)

    def _set(self, vocab: str, arguments: list[Any]) -> bool:
        subject, changes = self._parse(vocab, arguments)
        done = [self._change(subject, axis, value) for axis, value in changes]
        return all(done)

    def _parse(self, vocab: str, arguments: list[Any]) -> tuple[str, list[tuple[int, Any]]]:
        """What a request concerns, and its value for each axis."""
        subject, form = _FORM_OF[vocab]
        values = arguments[-1] if form else arguments[-1:]
        joints = (arguments[:1], arguments[1:2] and arguments[1], range(len(self.axes)))[form]
        return subject, [(self._axis(joint), value) for joint, value in zip(joints, values, strict=True)]

    def _change(self, subject: str, axis: int, value: Any) -> bool:
        firmware = self._firmware
        if subject == "mode":
            return firmware.set_mode(axis, _vocab(value))
        if subject == "move":
            return firmware.move(axis, value * firmware.units[axis])
        if subject == "torque":
            firmware.set_torque(axis, value)
        elif subject == "interaction":
            firmware.set_compliant(axis, _vocab(value) == modes.COMPLIANT)
        elif 0 < value < 1e4:
            firmware.speeds[axis] = value * firmware.units[axis]
        return True

    def _stop(self, axes: Sequence[int]) -> list[Any]:
        plant = self._firmware.plant
        for axis in axes:
            if axis < len(plant.names):
                self._firmware.targets[axis] = plant.q[axis]
        return [OK]

    def _axis(self, joint: int) -> int:
        if joint < 0:
            raise IndexError(joint)
        return self.axes[joint]


def _vocab(value: str | int) -> str:
    return value if isinstance(value, str) else modes.decode(value)
