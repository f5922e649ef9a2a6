"""The control boards' logic: modes, position moves, and the faults that drop a joint."""

import math
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...errors import ConfigError, unknown
from ...robot import modes
from ..layout import board_limits, boards
from ..plant.plant import Plant
from .fault_injection import InjectedFaults as InjectedFaults
from .overload import Overload

_ESTIMATE_TIMEOUT = 0.1
_MOVE_SPEED = math.radians(10)
_SLOW_MODE = 0.25  # s: the longest that a real board takes to confirm a joint's mode
_RIVAL_PERIOD = 0.02  # s, as gravityCompensator's
_SENSOR_OFFSET = 1e-12  # Nm: a working board never reads exactly zero in every field


class Broadcast(NamedTuple):
    """What the boards say of every axis, in SI units."""

    stamp: float
    q: Array
    dq: Array
    torque: Array
    modes: tuple[str, ...]
    ages: Array  # how long each axis has been silent

    def stamp_of(self, axes: list[int]) -> float:
        """A part's wrapper stamps its message with the mean of its axes' times."""
        return self.stamp - sum(self.ages[axes].tolist()) / len(axes)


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
        sets = config.robot_profile.coupled_sets if self._settings.coupled else []
        self._sets = [[self.names.index(name) for name in names if name in self.names] for names in sets]
        self.mode_change_times = mode_change_times(config, list(layout))
        self.overload = Overload(config, self.plant.names)
        self.injected, self._n = InjectedFaults(), len(self.plant.names)
        self.modes = [modes.POSITION] * len(self.names)
        self.reset()

    def reset(self) -> None:
        """Time and pose start over. Modes stay, as in Gazebo."""
        self.plant.reset(self.plant.settings)
        count = len(self.names)
        self.references, self.targets = self._padded(self.plant.torque), self._padded(self.plant.q)
        self.speeds, self.changed_at = np.full(count, _MOVE_SPEED), np.zeros(count)
        self._commanded_at, self._estimated_at = np.zeros(count), 0.0
        self.longest_starved = np.zeros(count)
        self._asked = self.plant.torque
        self._take_up_plant()

    def return_to_start(self) -> None:
        """Pose, drives and noise start over, and time goes on. So a run does not depend on how it was set up."""
        ticks = self.plant.ticks
        self.plant.reset(self.plant.settings)
        self.plant.ticks = ticks
        self._take_up_plant()

    def set_mode(self, axis: int, mode: str) -> bool:
        """As the board answers, which need not be what it did."""
        if mode not in (modes.POSITION, modes.TORQUE, modes.IDLE, modes.FORCE_IDLE):
            return False
        if not self.injected.ignore_modes and (self.modes[axis] != modes.HARDWARE_FAULT or mode == modes.FORCE_IDLE):
            blind = mode == modes.TORQUE and self.injected.no_estimate
            self.force_mode(axis, modes.HARDWARE_FAULT if blind else modes.IDLE if mode == modes.FORCE_IDLE else mode)
        return not self.injected.answer_false

    def confirmation_time(self, part: str) -> float:
        """How long this board is busy after it has changed a joint's mode."""
        return _SLOW_MODE if self.injected.slow_modes else self.mode_change_times[part]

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

    def set_compliant(self, axis: int, compliant: bool) -> None:
        if compliant:
            self.injected.compliant.add(axis)
        elif axis in self.injected.compliant:
            self.injected.compliant.remove(axis)
            self.targets[axis] = self._padded(self.plant.q)[axis]

    def place(self, axis: int, position: float) -> None:
        """Put a joint somewhere at once, whatever its limits."""
        self.plant.place(axis, position)
        self.targets[axis] = position

    def step(self) -> None:
        """One period of physics, then a new `broadcast`."""
        plant, injected = self.plant, self.injected
        if plant.ticks % max(round(_RIVAL_PERIOD / plant.period), 1) == 0:
            for axis, torque in injected.rival.items():
                self.set_torque(axis, torque)
        self._protect()
        plant.advance(self._drive())
        if not (injected.freeze or injected.silence):
            self.broadcast = self._measure()

    def _take_up_plant(self) -> None:
        """A plant that was reset has every joint free, and has not been measured."""
        self._drive()
        self.broadcast = self._measure()

    def _protect(self) -> None:
        """Unpower the joints that lack a reference or an estimate, or that are too hot."""
        t, timeout = self.plant.t, self._settings.torque_timeout
        if not self.injected.no_estimate:
            self._estimated_at = t
        for axis in [axis for axis, mode in enumerate(self.modes) if mode == modes.TORQUE]:
            starved = t - self._commanded_at[axis]
            self.longest_starved[axis] = max(self.longest_starved[axis], starved)
            if 0 < timeout < starved or t - self._estimated_at > _ESTIMATE_TIMEOUT:
                self.force_mode(axis, modes.HARDWARE_FAULT)
        for axis in self.overload.trips(self.plant.motor_torque).tolist():
            self.force_mode(axis, modes.HARDWARE_FAULT)

    def _drive(self) -> Array:
        plant, injected, n, now = self.plant, self.injected, self._n, np.array(self.modes[: self._n])
        held = now == modes.POSITION
        held[[axis for axis in injected.compliant if axis < n]] = False  # with the usual stiffness: none
        plant.lock(held, ((self.targets[:n] - plant.q) / plant.period).clip(-self.speeds[:n], self.speeds[:n]))
        plant.power(held | (now == modes.TORQUE))
        asked = np.where(held, plant.torque, np.where(now == modes.TORQUE, injected.delivered(self.references)[:n], 0))
        if injected.torque_lag:
            asked += (self._asked - asked) * math.exp(-plant.period / injected.torque_lag) * (now == modes.TORQUE)
        self._asked = asked
        return asked

    def _measure(self) -> Broadcast:
        q, dq = self.injected.encoders(*(self._padded(values) for values in self.plant.measure()))
        scale = 0.0 if self.injected.zeros else 1.0
        q, dq, torque = scale * q, scale * dq, scale * (self._sensed_torque() + _SENSOR_OFFSET)
        t, now, ages = self.plant.t, list(self.modes), np.zeros(len(self.names))
        for axis in self.injected.silent_axes:
            old = self.broadcast
            q[axis], dq[axis], torque[axis], now[axis] = old.q[axis], old.dq[axis], old.torque[axis], old.modes[axis]
            ages[axis] = old.ages[axis] + t - old.stamp
        return Broadcast(t, q, dq, torque, tuple(now), ages)

    def _sensed_torque(self) -> Array:
        return self.injected.sensed(self._padded(self.plant.torque))

    def _padded(self, values: Array) -> Array:
        return np.concatenate((values, np.zeros(len(self.names) - self._n)))


def mode_change_times(config: Config, parts: list[str]) -> dict[str, float]:
    """In seconds, by part. By default a real robot's boards take their profile's time, and others none."""
    stated = config.firmware.mode_change_time
    usual = (config.robot_profile.mode_change_time or 0.0) if config.geared else 0.0
    if not isinstance(stated, dict):
        return dict.fromkeys(parts, usual if stated is None else stated)
    for part in stated.keys() - set(parts):
        raise ConfigError(f"firmware.mode_change_time: {unknown('part', part, parts)}")
    return {part: stated.get(part, usual) for part in parts}
