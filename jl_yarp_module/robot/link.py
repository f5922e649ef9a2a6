"""The boards of one configuration, opened together, seen as vectors in the configuration's order."""

import statistics
import time
from functools import partial

import numpy as np

from .. import icub
from ..config import Config
from ..control.arrays import Array
from ..errors import ConfigError, unknown
from . import modes
from .board import Board
from .interface import RobotInfo, State
from .ports import exists, in_background, unique_name
from .switch import ModeSwitch


class Link:
    """Opening blocks, and moves nothing. A link that broke is not mended but replaced."""

    def __init__(self, config: Config, strict: bool = False) -> None:
        self.boards: list[Board] = []
        self._watched: list[Board] = []
        self._switches: list[ModeSwitch] = []
        try:
            self._open(config, strict)
        except BaseException:
            self.close()
            raise

    def _open(self, config: Config, strict: bool) -> None:
        local, joints = unique_name("link"), config.urdf.joints
        self.axes: dict[str, list[int]] = {}  # the controlled ones of each board, ascending
        self._slots: list[list[int]] = []  # where these stand in the configuration
        self._places: list[tuple[int, int, float]] = [(0, 0, 0)] * len(config.joints)  # board, axis and unit
        limits, order = {}, list(config.joints)
        for number, part in enumerate(config.parts):
            board = Board(f"/{config.robot}/{part}", f"{local}/{part}", config.carrier, strict)
            self.boards.append(board)
            mine = [name for name, joint in config.joints.items() if joint.part == part]
            for name in set(mine) - set(board.names):
                raise ConfigError(f"joints.{name}: on the board {board.remote}, {unknown('axis', name, board.names)}")
            self.axes[board.remote] = axes = sorted(board.names.index(name) for name in mine)
            self._slots.append([order.index(board.names[axis]) for axis in axes])
            for axis, slot in zip(axes, self._slots[-1], strict=True):
                unit = joints[order[slot]].unit
                self._places[slot] = number, axis, unit
                if stated := board.limits(axis):
                    limits[order[slot]] = stated[0] * unit, stated[1] * unit
            self._switches.append(ModeSwitch(board, partial(self._resend, number)))

        bystanders = config.urdf.bystanders(order)
        usual = [icub.PART_OF[name] for name in bystanders if name in icub.PART_OF]
        for part in dict.fromkeys([*config.observed_parts, *usual]):
            remote = f"/{config.robot}/{part}"
            if part not in config.parts and (part in config.observed_parts or exists(f"{remote}/stateExt:o")):
                self._watched.append(Board(remote, f"{local}/{part}", config.carrier))
        self._others = [
            (name, number, axis, joints[name].unit)
            for number, board in enumerate(self.boards + self._watched)
            for axis, name in enumerate(board.names)
            if name in bystanders
        ]
        self.unseen = sorted(set(bystanders) - {other[0] for other in self._others} - config.posture.keys())
        self.axis_of = {name: axis for name, (_, axis, _) in zip(order, self._places, strict=True)}
        self._torque, self._every_mode = list[float](), list[tuple[str, ...]]()
        self.info = RobotInfo(limits, self._state_period())

    @property
    def switching(self) -> bool:
        return any(switch.busy for switch in self._switches)

    def stamps(self) -> list[float | None]:
        return [board.stamp() for board in self.boards]

    def read(self) -> State | None:
        readings, stamps, positions, every, blank = [], [], [], [], False
        for board in self.boards:
            if (said := board.read()) is None:
                return None
            readings.append(said)
            stamps.append(said.stamp)
            positions.append(said.positions)
            every.append(said.modes)
            blank = blank or not any(said.positions)
        if every != self._every_mode:
            self._sort_modes(every)
        for board in self._watched:
            positions.append(board.positions())
        q, dq, torque = [], [], []
        for number, axis, unit in self._places:
            said = readings[number]
            q.append(said.positions[axis] * unit)
            dq.append(said.speeds[axis] * unit)
            torque.append(said.torques[axis])
        others = {name: positions[b][axis] * unit for name, b, axis, unit in self._others if positions[b]}
        return State(
            tuple(stamps), np.array(q), np.array(dq), np.array(torque), self._modes, others, self._in_torque, blank
        )

    def write(self, torque: Array) -> None:
        self._torque = torque.tolist()
        for number in range(len(self.boards)):
            self._resend(number)

    def request(self, mode: str, only_from: tuple[str, ...]) -> None:
        """Ask for `mode` on the controlled axes that are now in one of `only_from`."""
        for board, switch in zip(self.boards, self._switches, strict=True):
            now = board.modes()
            steps = (modes.FORCE_IDLE, mode) if modes.HARDWARE_FAULT in only_from else (mode,)
            switch.request(
                [(axis, step) for axis in self.axes[board.remote] if now[axis] in only_from for step in steps]
            )

    def wait(self, timeout: float) -> None:
        """For the requests to be answered."""
        deadline = time.monotonic() + timeout
        for switch in self._switches:
            switch.wait(max(deadline - time.monotonic(), 0))

    def close(self) -> None:
        for switch in self._switches:
            switch.close()
        for closing in [in_background(board.close) for board in self.boards + self._watched]:
            closing.result()

    def _resend(self, number: int) -> None:
        """Also runs straight after each mode change, for boards that begin torque mode from zero."""
        if torque := self._torque:
            board = self.boards[number]
            board.write(self.axes[board.remote], [torque[slot] for slot in self._slots[number]])

    def _sort_modes(self, every: list[tuple[str, ...]]) -> None:
        """Into the controlled joints' modes, and the names of other axes that are in torque mode."""
        self._every_mode, self._modes = every, tuple(every[number][axis] for number, axis, _ in self._places)
        self._in_torque = tuple(
            name
            for board, now in zip(self.boards, every, strict=True)
            for axis, name in enumerate(board.names)
            if now[axis] == modes.TORQUE and axis not in self.axes[board.remote]
        )

    def _state_period(self) -> float | None:
        """The slowest board's, from its stamps. None if one is silent."""
        seen: list[set[float]] = [set() for _ in self.boards]
        deadline = time.monotonic() + 1.0
        while min(map(len, seen)) < 12 and time.monotonic() < deadline:
            for stamps, stamp in zip(seen, self.stamps(), strict=True):
                stamps.update([] if stamp is None else [stamp])
            time.sleep(0.0002)
        if min(map(len, seen)) < 3:
            return None
        return max(statistics.median_low(np.diff(sorted(stamps)).tolist()) for stamps in seen)
