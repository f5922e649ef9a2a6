"""The simulator's own commands: pushes, faults, and the true state. Degrees, as on every port."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import ConfigError, InputError, unknown
from ..robot import bottles, modes
from ..words import Words, choice, expect, numbers, split
from ..yaml_file import validate
from .firmware import Firmware, Mischief
from .push import Push

_SWITCHES = [name.replace("_", "-") for name, value in vars(Mischief()).items() if value is False]
_MODES = {modes.word(mode): mode for mode in (modes.POSITION, modes.TORQUE, modes.IDLE, modes.HARDWARE_FAULT)}
_TIMING = "[RISE HOLD RELEASE [linear|smooth]]"


class Console:
    def __init__(self, firmware: Firmware) -> None:
        self._firmware, self._plant, self.paused = firmware, firmware.plant, False
        self._table: dict[str, tuple[str, Callable[[Words], list[Any] | None]]] = {
            "push force": (f"LINK FX FY FZ {_TIMING}", self._push_force),
            "push torque": (f"JOINT NM {_TIMING}", self._push_torque),
            "release": ("", lambda _: self._plant.clear_pushes()),
            "place": ("JOINT POSITION", self._place),
            "pause": ("", lambda _: setattr(self, "paused", True)),
            "resume": ("", lambda _: setattr(self, "paused", False)),
            "reset": ("", lambda _: firmware.reset()),
            "fail": ("|".join(_SWITCHES), self._switch),
            "fail mode": (f"JOINT {'|'.join(_MODES)}", self._force_mode),
            "fail nan": ("JOINT", self._nan),
            "fail jump": ("JOINT DEGREES", self._jump),
            "fail offset": ("JOINT NM", self._offset),
            "mend": ("", lambda _: setattr(firmware, "mischief", Mischief())),
            "state": ("", self._state),
            "help": ("", lambda _: [f"{name} {usage}".strip() for name, (usage, _) in self._table.items()]),
        }

    def run(self, words: Words) -> list[Any]:
        name, arguments = split(words, self._table)
        usage, handler = self._table[name]
        if "[" not in usage:
            expect(arguments, len(usage.split()), f"'{name} {usage}'")
        return handler(arguments) or []

    def _push_force(self, words: Words) -> None:
        self._push(words, 4, lambda: {"frame": str(words[0]), "force": numbers(words[1:4])})

    def _push_torque(self, words: Words) -> None:
        self._push(words, 2, lambda: {"torques": {str(words[0]): numbers(words[1:2])[0]}})

    def _push(self, words: Words, count: int, load: Callable[[], dict[str, Any]]) -> None:
        if len(words) - count not in (0, 3, 4):
            raise InputError(f"expected {count} arguments, then {_TIMING}; got {len(words)}")
        timing = dict(zip(("rise", "hold", "release", "shape"), words[count:], strict=False))
        try:
            self._plant.add_push(validate(Push, {"at": self._plant.t, **load(), **timing}, "push"))
        except ConfigError as error:
            raise InputError(str(error)) from None

    def _place(self, words: Words) -> None:
        axis = self._axis(words[0])
        self._firmware.place(axis, numbers(words[1:])[0] * self._firmware.units[axis])

    def _switch(self, words: Words) -> None:
        setattr(self._firmware.mischief, choice(words, "fault", _SWITCHES).replace("-", "_"), True)

    def _force_mode(self, words: Words) -> None:
        self._firmware.force_mode(self._axis(words[0]), _MODES[choice(words[1:], "mode", list(_MODES))])

    def _nan(self, words: Words) -> None:
        self._firmware.mischief.encoder_error[self._axis(words[0])] = np.nan

    def _jump(self, words: Words) -> None:
        axis = self._axis(words[0])
        self._firmware.mischief.encoder_error[axis] = numbers(words[1:])[0] * self._firmware.units[axis]

    def _offset(self, words: Words) -> None:
        self._firmware.mischief.torque_offset[self._axis(words[0])] = numbers(words[1:])[0]

    def _state(self, _: Words) -> list[Any]:
        """For each joint: mode, since when, true position, the lowest and highest so far, and torque."""
        plant, firmware = self._plant, self._firmware
        positions = (np.array([plant.q, plant.lowest, plant.highest]) / firmware.units[: len(plant.names)]).T.tolist()
        joints = {
            name: [modes.word(firmware.modes[i]), firmware.changed_at[i], *positions[i], plant.torque[i]]
            for i, name in enumerate(plant.names)
        }
        return bottles.pairs({"time": plant.t, **joints})

    def _axis(self, name: Any) -> int:
        names: Sequence[str] = self._plant.names
        if name not in names:
            raise InputError(unknown("joint", name, names))
        return names.index(name)
