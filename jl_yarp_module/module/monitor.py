"""Whether the robot's state can be believed, and whether it is the state we should be in."""

import math

from ..config import Config
from ..control.joint_space import JointSpace
from ..control.joints import Joints
from ..robot import modes
from ..robot.interface import Fault, State

BLANK = "a board reads exactly zero in every field, as one does that has not come up. Restart or calibrate it"

_JUMP = 3.0  # degrees in one sample, beyond what the speed explains
_ABSURD_SPEED = 20.0  # times max_speed


class Monitor:
    """Call `update` once a tick. Time is counted in ticks and stamps, so a pause of the clock is none.

    `problem` says why the state cannot be used, `fresh` whether it is a new sample, and `t` is a time for
    that sample which only ever moves forward.
    """

    def __init__(self, config: Config, joints: Joints, timeout: float) -> None:
        self._joints, self._boards = joints, config.parts
        self._timeout = timeout
        self._patience = math.ceil(self._timeout / config.period - 1e-9)
        # Lists, because after a sleep each kind of NumPy call costs as much as a whole loop over them.
        self._tolerance = (config.crossing_tolerance * joints.degree).tolist()
        self._jump, self._absurd = (_JUMP * joints.degree).tolist(), (_ABSURD_SPEED * joints.max_speed).tolist()
        self._last: State | None = None
        self._unchanged = [self._patience] * len(self._boards)
        self.t, self.fresh = 0.0, False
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
        self.problem = self._judge(state, last, dt)

    @property
    def live(self) -> bool:
        """Whether the boards are speaking, so that the modes they report are current."""
        return max(self._unchanged) < self._patience and not (self._last and self._last.silent)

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
        if state.compliant:
            seen = f"{', '.join(state.compliant)} turned compliant, and position mode would not have held it"
            return Fault("compliant", f"{seen}. It is made stiff again; find the program that changed it")
        return None

    def crossing(self, state: State, space: JointSpace) -> Fault | None:
        rows = zip(state.q.tolist(), space.low.tolist(), space.high.tolist(), self._tolerance, strict=True)
        for i, (q, low, high, tolerance) in enumerate(rows):
            if q < low - tolerance or q > high + tolerance:
                q, low, high = (value / self._joints.unit[i] for value in (q, low, high))
                return Fault("limit-crossed", f"{self._joints.names[i]} is at {q:.2f}, outside [{low:.2f}, {high:.2f}]")
        return None

    def _judge(self, state: State, last: State, dt: float) -> Fault | None:
        if state.silent:
            seen = f"{', '.join(state.silent)} repeat their last values, and their part's stamps run slow"
            return Fault("stale-state", f"one of a part's boards is silent: {seen}. Check its cable and power")
        if not self.live:
            board = self._boards[self._unchanged.index(max(self._unchanged))]
            return Fault("stale-state", f"no new state from {board} for {self._timeout * 1000:g} ms")
        if not dt >= 0:
            return Fault("clock-reset", f"the robot's clock went from {last.stamps[0]:.3f} to {state.stamps[0]:.3f} s")
        rows = zip(state.q.tolist(), state.dq.tolist(), last.q.tolist(), last.dq.tolist(), strict=True)
        for i, (q, dq, last_q, last_dq) in enumerate(rows):
            reach = self._jump[i] + 2 * dt * max(abs(last_dq), abs(dq))
            if not (abs(q - last_q) <= reach and abs(dq) < self._absurd[i]):
                return self._bad_reading(i, q, dq, last_q)
        if not math.isfinite(sum(state.others.values())):
            name = next(name for name, value in state.others.items() if not math.isfinite(value))
            return Fault("invalid-state", f"{name}, which the model needs, reads {state.others[name]}")
        if state.blank:
            return Fault("no-state", BLANK)
        return None

    def _bad_reading(self, i: int, *readings: float) -> Fault:
        name, (q, dq, before) = self._joints.names[i], (value / float(self._joints.unit[i]) for value in readings)
        if not math.isfinite(q + dq):
            return Fault("invalid-state", f"{name} reads position {q:g} and speed {dq:g}")
        return Fault("encoder-jump", f"{name} went from {before:.2f} to {q:.2f} in one sample, at speed {dq:.0f}")
