"""The control boards' logic: modes, position moves, the torque watchdog, and the ways they go wrong."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import icub
from ..config import Config
from ..control.arrays import Array
from ..robot import modes
from .layout import board_limits, boards
from .plant import Plant

_ESTIMATE_TIMEOUT = 0.1
_MOVE_SPEED = math.radians(10)


@dataclass
class Mischief:
    """What is wrong with the robot at present. docs/simulator.md describes each."""

    freeze: bool = False
    silence: bool = False
    zeros: bool = False
    estimator_silent: bool = False
    no_estimate: bool = False
    answer_false: bool = False
    ignore_modes: bool = False
    hang: bool = False
    slow_modes: bool = False
    encoder_error: dict[int, float] = field(default_factory=dict)
    torque_offset: dict[int, float] = field(default_factory=dict)


class Broadcast(NamedTuple):
    """What the boards say of every axis, in SI units."""

    stamp: float
    q: Array
    dq: Array
    torque: Array
    modes: tuple[str, ...]


class Firmware:
    """Axes are numbered through all boards. Those past the plant's joints, like a hand's, have no physics."""

    def __init__(self, config: Config, meshes: bool = False) -> None:
        layout, self._settings = boards(config), config.firmware
        self.plant = Plant(config, [name for names in layout.values() for name in names], meshes)
        self.names = list(self.plant.names)
        self.units = [config.urdf.joints[name].unit for name in self.names]
        self.limits = [board_limits(config, name) for name in self.names]
        self.boards = {part: [self.names.index(name) for name in names] for part, names in layout.items()}
        for part, axes in self.boards.items():
            for number in range(self._settings.extra_axes.get(part, 0)):
                axes.append(len(self.names))
                self.names.append(f"{part}_extra_{number}")
                self.units.append(math.radians(1))
                self.limits.append((0.0, math.radians(90)))
        sets = icub.COUPLED if self._settings.coupled else []
        self._sets = [[self.names.index(name) for name in names if name in self.names] for names in sets]
        self.mischief, self._n = Mischief(), len(self.plant.names)
        self.modes = [modes.POSITION] * len(self.names)
        self.reset()

    def reset(self) -> None:
        """Time and pose start over. Modes stay, as in Gazebo."""
        self.plant.reset(self.plant.settings)
        count = len(self.names)
        self.references, self.targets = self._padded(self.plant.torque), self._padded(self.plant.q)
        self.speeds, self.changed_at = np.full(count, _MOVE_SPEED), np.zeros(count)
        self._commanded_at, self._estimated_at = np.zeros(count), 0.0
        self._drive()
        self.broadcast = self._measure()

    def restart_noise(self) -> None:
        """So that a run does not depend on how long its set-up took."""
        self.plant.reseed()
        self.broadcast = self._measure()

    def set_mode(self, axis: int, mode: str) -> bool:
        """As the board answers, which need not be what it did."""
        if mode not in (modes.POSITION, modes.TORQUE, modes.IDLE, modes.FORCE_IDLE):
            return False
        if not self.mischief.ignore_modes and (self.modes[axis] != modes.HARDWARE_FAULT or mode == modes.FORCE_IDLE):
            blind = mode == modes.TORQUE and self.mischief.no_estimate
            self.force_mode(axis, modes.HARDWARE_FAULT if blind else modes.IDLE if mode == modes.FORCE_IDLE else mode)
        return not self.mischief.answer_false

    def force_mode(self, axis: int, mode: str) -> None:
        for each in next((axes for axes in self._sets if axis in axes), [axis]):
            if self.modes[each] != mode:
                self.modes[each], self.changed_at[each] = mode, self.plant.t
                self.targets[each], self._commanded_at[each] = self._padded(self.plant.q)[each], self.plant.t
                self.references[each] = 0 if self._settings.enters_at_zero else self._sensed_torque()[each]

    def set_torque(self, axis: int, torque: float) -> None:
        if self.modes[axis] == modes.TORQUE and math.isfinite(torque):
            self.references[axis], self._commanded_at[axis] = torque, self.plant.t

    def move(self, axis: int, target: float) -> bool:
        low, high = self.limits[axis]
        if accepted := self.modes[axis] == modes.POSITION and math.isfinite(target) and axis < self._n:
            self.targets[axis] = min(max(target, low), high) if low < high else target
        return accepted

    def arrived(self, axis: int) -> bool:
        return abs(self._padded(self.plant.q)[axis] - self.targets[axis]) < 1e-5

    def place(self, axis: int, position: float) -> None:
        """Put a joint somewhere at once, whatever its limits."""
        self.plant.place(axis, position)
        self.targets[axis] = position

    def step(self) -> None:
        """One period of physics, then a new `broadcast`."""
        plant, timeout = self.plant, self._settings.torque_timeout
        if not self.mischief.no_estimate:
            self._estimated_at = plant.t
        for axis in [axis for axis, mode in enumerate(self.modes) if mode == modes.TORQUE]:
            if 0 < timeout < plant.t - self._commanded_at[axis] or plant.t - self._estimated_at > _ESTIMATE_TIMEOUT:
                self.force_mode(axis, modes.HARDWARE_FAULT)
        plant.advance(self._drive())
        if not (self.mischief.freeze or self.mischief.silence):
            self.broadcast = self._measure()

    def _drive(self) -> Array:
        plant, n, now = self.plant, self._n, np.array(self.modes[: self._n])
        held = now == modes.POSITION
        plant.lock(held, ((self.targets[:n] - plant.q) / plant.period).clip(-self.speeds[:n], self.speeds[:n]))
        # The torque loop servoes the estimate, so an offset in that becomes an error in the real torque.
        asked = self.references[:n] - self._by_axis(self.mischief.torque_offset)[:n]
        return np.where(held, plant.torque, np.where(now == modes.TORQUE, asked, 0.0))

    def _measure(self) -> Broadcast:
        q, dq = (self._padded(values) for values in self.plant.measure())
        scale = 0.0 if self.mischief.zeros else 1.0
        q = q + self._by_axis(self.mischief.encoder_error)
        return Broadcast(self.plant.t, scale * q, scale * dq, scale * self._sensed_torque(), tuple(self.modes))

    def _sensed_torque(self) -> Array:
        return self._padded(self.plant.torque) + self._by_axis(self.mischief.torque_offset)

    def _by_axis(self, values: dict[int, float]) -> Array:
        vector = np.zeros(len(self.names))
        for axis, value in values.items():
            vector[axis] = value
        return vector

    def _padded(self, values: Array) -> Array:
        return np.concatenate((values, np.zeros(len(self.names) - self._n)))
