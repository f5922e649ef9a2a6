"""From the readings of whole boards to one `State` of the controlled joints."""

import math
from collections.abc import Sequence

import numpy as np

from ..config import Config
from . import modes
from .encoder_wrap import wrap_counters
from .frozen_encoders import PartialSilence, Zeros
from .interface import Reading, State


def state_timeout(config: Config, state_period: float | None) -> float:
    return config.state_timeout or max(4 * config.period, 2 * min(state_period or 0, 0.1), 0.04)


def other_joints(config: Config) -> list[str]:
    """Those that are not controlled, and matter to the dynamics or to a coupled limit."""
    limits = [limit.joints for limit in config.all_coupled_limits if limit.joints.keys() & config.joints.keys()]
    coupled = [name for joints in limits for name in joints if name not in config.joints]
    return list(dict.fromkeys([*config.bystanders, *coupled]))


def board_units(config: Config, gz_sim: bool) -> dict[str, float]:
    """The SI value of each joint's unit on the boards. gz-sim takes a slide's metres for radians, and sends degrees."""
    return {name: math.radians(1) if gz_sim else joint.unit for name, joint in config.urdf.joints.items()}


class StateAssembler:
    """`axes` names the axes of each board: first of `config.parts`, then of those that are only watched.

    Readings are in the units of the ports, unless `si`. Call `state` once a tick.
    """

    def __init__(
        self,
        config: Config,
        axes: Sequence[Sequence[str]],
        state_period: float | None,
        si: bool = False,
        gz_sim: bool = False,
    ) -> None:
        units = board_units(config, gz_sim)

        def unit(name: str) -> float:
            return 1.0 if si else units[name]

        self._names, self._axes, parts = list(config.joints), axes, config.parts
        boards = {name: parts.index(str(joint.part)) for name, joint in config.joints.items()}
        self._places = [(board, axes[board].index(name), unit(name)) for name, board in boards.items()]
        needed = other_joints(config)
        self._others = [
            (name, board, axis, unit(name))
            for board, names in enumerate(axes)
            for axis, name in enumerate(names)
            if name in needed
        ]
        self.unseen = sorted(set(needed) - {name for name, *_ in self._others} - config.posture.keys())
        timing = config.period, state_period or config.period, state_timeout(config, state_period)
        self._board_checks = [(Zeros(math.radians(1) if si else 1.0), PartialSilence(*timing)) for _ in parts]
        self._can_fall_silent = not gz_sim  # there, stamps may run slow and a joint at rest repeats exactly
        self._turns = wrap_counters(config)
        self._sorted_for: object = None

    def state(self, readings: Sequence[Reading], watched: Sequence[Sequence[float]], now: float | None = None) -> State:
        """`watched` holds the positions of each watched board, or nothing if it is yet to speak.

        `now` is the time of reading, unless the robot keeps a simulated one.
        """
        q, dq, torque = [], [], []
        for board, axis, unit in self._places:
            said = readings[board]
            q.append(said.positions[axis] * unit)
            dq.append(said.speeds[axis] * unit)
            torque.append(said.torques[axis])
        for slot, turns in self._turns.items():
            q[slot] = turns.unwrap(q[slot])
        blank, silent = False, list[str]()
        for said, names, (zeros, silence) in zip(readings, self._axes, self._board_checks, strict=False):
            blank |= zeros.doubtful(said)
            if self._can_fall_silent:
                silent += [names[axis] for axis in silence.frozen_axes(said, now)]
        self._sort_modes(readings)
        positions = [*(said.positions for said in readings), *watched]
        return State(
            stamps=tuple(said.stamp for said in readings),
            q=np.array(q),
            dq=np.array(dq),
            torque=np.array(torque),
            modes=self._modes,
            others={name: positions[b][axis] * unit for name, b, axis, unit in self._others if positions[b]},
            others_in_torque=self._others_in_torque,
            blank=blank,
            silent=tuple(silent),
            compliant=self._compliant,
        )

    def _sort_modes(self, readings: Sequence[Reading]) -> None:
        """They seldom change, so the result is kept."""
        if (every := [(said.modes, said.compliant) for said in readings]) == self._sorted_for:
            return
        self._sorted_for = every
        self._modes = tuple(readings[board].modes[axis] for board, axis, _ in self._places)
        self._compliant = tuple(
            self._axes[board][axis] for board, axis, _ in self._places if axis in readings[board].compliant
        )
        self._others_in_torque = tuple(
            name
            for said, names in zip(readings, self._axes, strict=False)
            for name, mode in zip(names, said.modes, strict=True)
            if mode == modes.TORQUE and name not in self._names
        )
