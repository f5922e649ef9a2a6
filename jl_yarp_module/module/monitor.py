"""Whether the robot's state can be believed, and whether it is the state we should be in."""

import math

import numpy as np

from ..config import Config
from ..control.arrays import any_of
from ..control.joint_space import JointSpace
from ..control.joints import Joints
from ..robot import modes
from ..robot.interface import Fault, State

_BLANK_DISTRUST = 2.0  # s: boards start by reporting zeros, but a robot may also really stand at zero
_JUMP = 3.0  # degrees in one sample, beyond what the speed explains
_ABSURD_SPEED = 20.0  # times max_speed


class Monitor:
    """Call `update` once a tick. Time is counted in ticks and stamps, so a pause of the clock is none.

    `problem` says why the state cannot be used, `fresh` whether it is a new sample, and `t` is a time for
    that sample which only ever moves forward.
    """

    def __init__(self, config: Config, joints: Joints, timeout: float) -> None:
        self._joints, self._period, self._boards = joints, config.period, config.parts
        self._timeout = timeout
        self._patience = math.ceil(self._timeout / config.period - 1e-9)
        self._tolerance, self._jump = config.crossing_tolerance * joints.degree, _JUMP * joints.degree
        self._absurd = _ABSURD_SPEED * joints.max_speed
        self._last: State | None = None
        self._unchanged = [self._patience] * len(self._boards)
        self._blank_ticks, self.t, self.fresh = 0, 0.0, False
        self.problem: Fault | None = Fault("no-state", "the robot has sent no state yet")

    def update(self, state: State | None) -> None:
        last, self.fresh = self._last, False
        self._last = state
        if state is None or last is None:
            self._unchanged = [self._patience] * len(self._boards)
            self.problem = Fault("no-state", "the robot sends no usable state")
            return
        ages = zip(self._unchanged, state.stamps, last.stamps, strict=True)
        self._unchanged = [age + 1 if new == old else 0 for age, new, old in ages]
        dt = state.stamps[0] - last.stamps[0]
        if dt > 0:
            self.fresh, self.t = True, self.t + min(dt, self._timeout)
        self._blank_ticks = self._blank_ticks + 1 if state.blank else 0
        self.problem = self._judge(state, last, dt)

    @property
    def live(self) -> bool:
        """Whether the boards are speaking, so that the modes they report are current."""
        return max(self._unchanged) < self._patience

    def wrong_mode(self, state: State, allowed: tuple[str, ...]) -> Fault | None:
        for name, mode in zip(self._joints.names, state.modes, strict=True):
            if mode == modes.HARDWARE_FAULT:
                return Fault(
                    "hardware-fault",
                    f"{name} is in hardware fault, and unpowered. On a real iCub the usual cause is that "
                    "wholeBodyDynamics is not running. Find the cause, then send 'reset hardware'",
                )
            if mode not in allowed:
                wanted = modes.word(allowed[0])
                return Fault("mode-lost", f"{name} is in {modes.word(mode)} mode, not in {wanted} mode")
        return None

    def crossing(self, state: State, space: JointSpace) -> Fault | None:
        past = -space.margin(state.q)
        if not any_of(past > self._tolerance):
            return None
        i = int(np.argmax(past - self._tolerance))
        q, low, high = (value[i] / self._joints.unit[i] for value in (state.q, space.low, space.high))
        return Fault("limit-crossed", f"{self._joints.names[i]} is at {q:.2f}, outside [{low:.2f}, {high:.2f}]")

    def _judge(self, state: State, last: State, dt: float) -> Fault | None:
        names = self._joints.names
        if not self.live:
            board = self._boards[int(np.argmax(self._unchanged))]
            return Fault("stale-state", f"no new state from {board} for {self._timeout * 1000:g} ms")
        if not dt >= 0:
            return Fault("clock-reset", f"the robot's clock went from {last.stamps[0]:.3f} to {state.stamps[0]:.3f} s")
        reach = self._jump + 2 * dt * np.maximum(abs(state.dq), abs(last.dq))
        sane = (abs(state.q - last.q) <= reach) & (abs(state.dq) < self._absurd)
        if any_of(~sane):
            i = int(np.argmin(sane))
            q, dq, before = (value[i] / self._joints.unit[i] for value in (state.q, state.dq, last.q))
            if not math.isfinite(q + dq):
                return Fault("invalid-state", f"{names[i]} reads position {q:g} and speed {dq:g}")
            return Fault(
                "encoder-jump", f"{names[i]} went from {before:.2f} to {q:.2f} in one sample, at speed {dq:.0f}"
            )
        if not math.isfinite(sum(state.others.values())):
            name = next(name for name, value in state.others.items() if not math.isfinite(value))
            return Fault("invalid-state", f"{name}, which the model needs, reads {state.others[name]}")
        if 0 < self._blank_ticks * self._period < _BLANK_DISTRUST:
            return Fault("no-state", "every encoder of a board reads exactly zero")
        return None
