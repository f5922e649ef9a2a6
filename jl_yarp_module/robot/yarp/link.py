"""The boards of one configuration, opened together, seen as vectors in the configuration's order."""

import statistics
import time
from dataclasses import replace
from functools import partial

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...errors import ConfigError, unknown
from ..interface import RobotInfo, State
from ..state_assembler import StateAssembler, board_units, other_joints
from ..torque_echo import Echo
from .board import Board
from .board_limits import BoardLimits
from .mode_switch import ModeSwitch
from .other_writers import OtherWriters
from .ports import exists, in_background, unique_name
from .simulator import is_gz_sim
from .streams.broadcasts import Broadcasts


class Link:
    """Opening blocks, and moves nothing. A link that broke is not mended but replaced.

    Its state is for one thread at a time. `strict` is for a robot on a simulated clock, which must get every torque.
    """

    def __init__(self, config: Config, strict: bool = False) -> None:
        self._simulated = strict
        self.boards: list[Board] = []
        self._watched: list[Board] = []
        self._switches: list[ModeSwitch] = []
        self._slots: list[dict[int, int]] = []  # each board's controlled axes, and their places in the configuration
        self._torque: list[float] = []
        self._echo = Echo.of(config)
        try:
            self._open(config, strict)
        except BaseException:
            self.close()
            raise

    def _open(self, config: Config, strict: bool) -> None:
        local, order, places = unique_name("link"), list(config.joints), {}
        self.axes: dict[str, list[int]] = {}  # the controlled ones of each board, ascending
        self.axis_of: dict[str, int] = {}
        for number, part in enumerate(config.parts):
            board = Board(f"/{config.robot}/{part}", f"{local}/{part}", config.carrier, strict)
            self.boards.append(board)
            gz_sim = is_gz_sim(board)
            mine = [name for name, joint in config.joints.items() if joint.part == part]
            for name in mine:
                if name not in board.names:
                    why = unknown("axis", name, board.names)
                    raise ConfigError(f"joints.{name}: on the board {board.remote}, {why}")
                self.axis_of[name] = axis = board.names.index(name)
                places[name] = board, axis, board_units(config, gz_sim)[name]
            self.axes[board.remote] = axes = sorted(self.axis_of[name] for name in mine)
            self._slots.append({axis: order.index(board.names[axis]) for axis in axes})
            self._switches.append(ModeSwitch(board, partial(self._resend, number)))

        part_of = config.robot_profile.part_of
        usual = [part_of[name] for name in other_joints(config) if name in part_of]
        for part in dict.fromkeys([*config.observed_parts, *usual]):
            remote = f"/{config.robot}/{part}"
            if part not in config.parts and (part in config.observed_parts or exists(f"{remote}/stateExt:o")):
                self._watched.append(Board(remote, f"{local}/{part}", config.carrier, only_read=True))
        if config.carrier == "fast-tcp":
            for board in self.boards + self._watched:
                board.go_direct()
        self.broadcasts = Broadcasts([board.state for board in self.boards])
        self.limits = BoardLimits(places)
        ranges = {name: most for name, (board, axis, _) in places.items() if (most := board.torque_range(axis))}
        slow = [board for board in self.boards if board.is_polled()]
        polled = frozenset(name for name, (board, *_) in places.items() if board in slow)
        every_axis = {part: board.names for part, board in zip(config.parts, self.boards, strict=True)}
        self._info = RobotInfo(self.limits.latest, self._state_period(), ranges, polled, every_axis)
        self._assembler = StateAssembler(
            config, [board.names for board in self.boards + self._watched], self.info.state_period, gz_sim=gz_sim
        )
        self.unseen = self._assembler.unseen
        self.other_writers = OtherWriters(self.boards, self._slots, self._echo, slow)

    @property
    def info(self) -> RobotInfo:
        if (limits := self.limits.latest) is not self._info.limits:
            self._info = replace(self._info, limits=limits)
        return self._info

    def watch(self) -> None:
        """From now on, keep looking for other writers and for changed limits."""
        self.other_writers.watch()
        self.limits.watch()

    @property
    def switching(self) -> bool:
        return any(switch.busy for switch in self._switches)

    def stamps(self) -> list[float | None]:
        return self.broadcasts.stamps()

    def read(self) -> State | None:
        watched = [board.positions() for board in self._watched]
        if (readings := self.broadcasts.readings()) is None:
            return None
        now = None if self._simulated else time.monotonic()
        return self._assembler.state(readings, watched, now)

    def write(self, torque: Array) -> None:
        self._torque = torque.tolist()
        self._echo.sent(self._torque)
        for number in range(len(self.boards)):
            self._resend(number)

    def request(self, mode: str, only_from: tuple[str, ...]) -> None:
        """Ask for `mode` on the controlled axes that are now in one of `only_from`."""
        for axes, switch in zip(self.axes.values(), self._switches, strict=True):
            switch.bring(axes, mode, only_from)

    def wait(self, timeout: float) -> None:
        """For the requests to be answered."""
        deadline = time.monotonic() + timeout
        for switch in self._switches:
            switch.wait(max(deadline - time.monotonic(), 0))

    def close(self) -> None:
        if hasattr(self, "other_writers"):
            self.limits.close()
            self.other_writers.close()
        for switch in self._switches:
            switch.close()
        for closing in [in_background(board.close) for board in self.boards + self._watched]:
            closing.result()

    def _resend(self, number: int) -> None:
        """Also runs straight after each mode change, for boards that begin torque mode from zero."""
        if torque := self._torque:
            board = self.boards[number]
            board.write(self.axes[board.remote], [torque[slot] for slot in self._slots[number].values()])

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
