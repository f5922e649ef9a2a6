"""Leaving torque mode: streams a holding torque until position mode is confirmed."""

import math

import numpy as np

from ...control.arrays import Array
from ...robot import modes
from ...robot.interface import State
from ..faults.state_monitor import Monitor
from .holding_torque import HoldingTorque

_DISTRUST = 1.0  # s for which a state that was once bad is not used
_LOAD_FADES = 0.2  # s: time constant. Blind, we cannot tell whether a push is still there


class TorqueModeExit:
    """The joints are held where `good`, the last state that could be believed, has them.

    After a plain stop the hold fades in from the torque `fade_from`. Otherwise it begins by resisting `load`, if that
    is known: the torque that kept the joints from accelerating. `blind` forbids the use of the state.
    """

    def __init__(
        self,
        holding_torque: HoldingTorque,
        monitor: Monitor,
        period: float,
        good: State,
        *,
        fade_from: Array | None = None,
        load: Array | None = None,
        blind: bool = False,
    ) -> None:
        self._holding, self._monitor, self._period, self._good = holding_torque, monitor, period, good
        self._ticks, self._clear_samples, self._always_blind = 0, 0, blind
        self._fade_from, self._load = fade_from, load
        self._begun = False
        self._blind_since = 0 if blind or monitor.problem else None

    def torque(self, state: State | None) -> Array:
        """Once a tick, after the monitor has seen `state`."""
        self._ticks += 1
        monitor = self._monitor
        if not self._begun:  # not in the constructor, so that nothing can fail before position mode is asked for
            self._begin()
        if monitor.problem or state is None or self._always_blind:
            self._blind_since = self._blind_since or self._ticks
        elif self._blind_since is not None and self._since(self._blind_since) > _DISTRUST:
            self._blind_since = None
            self._holding.leave(monitor.t, state)
        if self._blind_since is not None:
            push = self._push * math.exp(-self._since(0) / _LOAD_FADES)
            self._torque = self._holding.capped(self._holding.blind_torque(self._good.q) + push)
        elif state and monitor.fresh:
            self._good, self._torque = state, self._holding.torque(monitor.t, state)
        return self._torque

    def confirmed(self, state: State | None, switching: bool) -> bool:
        """Once a tick. The sample that follows an answer may be older than it, so one clear sample proves nothing."""
        clear = self._monitor.live and not switching and state is not None and not unheld(state)
        self._clear_samples = self._clear_samples + self._monitor.fresh if clear else 0
        return self._clear_samples >= 2

    def _begin(self) -> None:
        good, holding_torque = self._good, self._holding
        holding_torque.follow_posture(good.others)
        weight = holding_torque.blind_torque(good.q)
        self._push = (
            np.zeros_like(weight) if self._load is None else holding_torque.resisting(self._load - weight, good.dq)
        )
        self._torque = holding_torque.capped(weight + self._push) if self._fade_from is None else self._fade_from
        holding_torque.leave(self._monitor.t - self._period, good, self._torque, self._push)
        if self._fade_from is None and self._load is None:
            holding_torque.controller.cancel_fade()
        self._begun = True

    def _since(self, tick: int) -> float:
        return (self._ticks - tick) * self._period


def unheld(state: State) -> bool:
    """Whether a joint is in torque mode, or in a position mode that would let it fall."""
    return modes.TORQUE in state.modes or bool(state.compliant)
