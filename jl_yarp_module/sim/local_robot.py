"""The Robot interface on the simulated boards, in this process and with no YARP."""

import numpy as np

from ..config import Config
from ..control.arrays import Array
from ..robot import modes
from ..robot.interface import Fault, RobotInfo, State
from .firmware import Firmware


class LocalRobot:
    switching = False  # every request is answered at once

    def __init__(self, config: Config) -> None:
        self.firmware = firmware = Firmware(config)
        self._axes, self._boards = [firmware.names.index(name) for name in config.joints], len(config.parts)
        self._others = {name: axis for axis, name in enumerate(firmware.plant.names) if name not in config.joints}
        limits = {firmware.names[axis]: firmware.limits[axis] for axis in self._axes}
        self.info = RobotInfo({name: pair for name, pair in limits.items() if pair != (0, 0)})
        self._torque: Array = np.zeros(len(self._axes))

    def read(self) -> State | None:
        said, axes = self.firmware.broadcast, self._axes
        return State(
            (said.stamp,) * self._boards,
            said.q[axes],
            said.dq[axes],
            said.torque[axes],
            tuple(said.modes[axis] for axis in axes),
            {name: said.q[axis] for name, axis in self._others.items()},
            tuple(name for name, axis in self._others.items() if said.modes[axis] == modes.TORQUE),
            not said.q.any(),
        )

    def write(self, torque: Array) -> None:
        self._torque = torque
        for axis, value in zip(self._axes, torque.tolist(), strict=True):
            self.firmware.set_torque(axis, value)

    def enter_torque_mode(self) -> None:
        self._request((modes.POSITION,), modes.TORQUE)
        self.write(self._torque)

    def leave_torque_mode(self) -> None:
        self._request(modes.RELEASABLE, modes.POSITION)

    def clear_hardware_faults(self) -> None:
        self._request((modes.HARDWARE_FAULT,), modes.FORCE_IDLE, modes.POSITION)

    def stand_down(self) -> None:
        """There is no watchdog to disarm: the robot ends with this process."""

    def trouble(self) -> Fault | None:
        return None

    def _request(self, only_from: tuple[str, ...], *steps: str) -> None:
        for axis in [axis for axis in self._axes if self.firmware.modes[axis] in only_from]:
            for mode in steps:
                self.firmware.set_mode(axis, mode)
