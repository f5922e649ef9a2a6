"""Faults in the robot's state: stale or frozen encoders, jumps, lost modes and crossed limits."""

import math
from collections.abc import Callable

from ...config import Config
from ...control.compiled import Vector, kernel
from ...control.joint_space import JointSpace
from ...control.joints import Joints
from ...robot import modes
from ...robot.interface import Fault, State

BLANK = "a board reads exactly zero in every field, as one does that has not come up. Restart or calibrate it"
UNSTAMPED = (
    "every state is stamped 0. Either the simulation has not been started, or gz-sim-yarp-plugins is 0.5.3 or older, "
    "which sends no time: use a build that has its commit 133e73d"
)
MODE_LOST = "mode-lost"

_USUAL_CAUSE = (
    "yarprobotinterface's log names the cause; at 'start' it is usually that wholeBodyDynamics is not running. "
    "Remove the cause"
)
_JUMP = 3.0  # degrees in one sample, beyond what the speed explains
_ABSURD_SPEED = 20.0  # times max_speed


class Monitor:
    """Call `update` once a tick. Time is counted in ticks and stamps, so a pause of the clock is none.

    `problem` says why the state cannot be used, `fresh` whether it is a new sample, and `t` is a time for
    that sample which only ever moves forward. `likely_cause` may know why a joint is in hardware fault.
    """

    def __init__(
        self, config: Config, joints: Joints, timeout: float, likely_cause: Callable[[str], str | None] = lambda _: None
    ) -> None:
        self._joints, self._boards, self._likely_cause = joints, config.parts, likely_cause
        self._timeout = timeout
        self._max_wait = math.ceil(self._timeout / config.period - 1e-9)
        self._tolerance = config.crossing_tolerance * joints.degree
        self._jump, self._absurd = _JUMP * joints.degree, _ABSURD_SPEED * joints.max_speed
        self._last: State | None = None
        self._unchanged = [self._max_wait] * len(self._boards)
        self.t, self.fresh = 0.0, False
        self.problem: Fault | None = Fault("no-state", "the robot has sent no state yet")

    def update(self, state: State | None) -> None:
        last, self.fresh = self._last, False
        self._last = state
        if state is None or last is None:
            self._unchanged = [self._max_wait] * len(self._boards)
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
        return max(self._unchanged) < self._max_wait and not (self._last and self._last.silent)

    def wrong_mode(self, state: State, allowed: tuple[str, ...]) -> Fault | None:
        if wrong := set(state.modes).difference(allowed):
            name, mode = next(pair for pair in zip(self._joints.names, state.modes, strict=True) if pair[1] in wrong)
            seen = f"{name} is in {modes.word(mode)} mode, not in {modes.word(allowed[0])} mode"
            if idle := ", ".join(self._in_mode(state, modes.IDLE)):
                seen += f". Unpowered: {idle}. The emergency stop does that, and so may another program"
            return self.hardware_fault(state) or Fault(MODE_LOST, seen)
        if state.compliant:
            seen = f"{', '.join(state.compliant)} turned compliant, and position mode would not have held it"
            return Fault("compliant", f"{seen}. It is made stiff again; find the program that changed it")
        return None

    def hardware_fault(self, state: State) -> Fault | None:
        """The firmware marks one joint of a coupled set, and idles the others."""
        if not (faulted := self._in_mode(state, modes.HARDWARE_FAULT)):
            return None
        seen = f"{faulted[0]} is in hardware fault, and unpowered"
        for words, names in (
            ("Faulted too", faulted[1:]),
            ("Left idle, and unpowered too", self._in_mode(state, modes.IDLE)),
        ):
            seen += f". {words}: {', '.join(names)}" if names else ""
        cause = next(filter(None, map(self._likely_cause, faulted)), _USUAL_CAUSE)
        return Fault("hardware-fault", f"{seen}. {cause}, then send 'reset hardware'")

    def crossing(self, state: State, space: JointSpace) -> Fault | None:
        if (i := first_outside(state.q, space.low, space.high, self._tolerance)) < 0:
            return None
        q, low, high = (value[i] / self._joints.unit[i] for value in (state.q, space.low, space.high))
        name, u = self._joints.names[i], self._joints.symbols(i)
        return Fault("limit-crossed", f"{name} is at {q:.2f}{u.position}, outside {u.between(low, high, '.2f')}")

    def _in_mode(self, state: State, mode: str) -> list[str]:
        return [name for name, own in zip(self._joints.names, state.modes, strict=True) if own == mode]

    def _judge(self, state: State, last: State, dt: float) -> Fault | None:
        if state.silent:
            seen = f"{', '.join(state.silent)} repeat their last values, and their part's stamps run slow"
            return Fault("stale-state", f"one of a part's boards is silent: {seen}. Check its cable and power")
        if not self.live and not any(state.stamps):
            return Fault("stale-state", UNSTAMPED)
        if not self.live:
            board = self._boards[self._unchanged.index(max(self._unchanged))]
            return Fault("stale-state", f"no new state from {board} for {self._timeout * 1000:g} ms")
        if not dt >= 0:
            return Fault("clock-reset", f"the robot's clock went from {last.stamps[0]:.3f} to {state.stamps[0]:.3f} s")
        if (i := _first_bad(state.q, state.dq, last.q, last.dq, dt, self._jump, self._absurd)) >= 0:
            return self._bad_reading(i, *map(float, (state.q[i], state.dq[i], last.q[i])))
        if not math.isfinite(sum(state.others.values())):
            name = next(name for name, value in state.others.items() if not math.isfinite(value))
            return Fault("invalid-state", f"{name}, which the model needs, reads {state.others[name]}")
        if state.blank:
            return Fault("no-state", BLANK)
        return None

    def _bad_reading(self, i: int, *readings: float) -> Fault:
        name, (q, dq, before) = self._joints.names[i], (value / float(self._joints.unit[i]) for value in readings)
        u = self._joints.symbols(i)
        if not math.isfinite(q + dq):
            return Fault("invalid-state", f"{name} reads position {q:g}{u.position} and speed {dq:g}{u.speed}")
        leap = f"went from {before:.2f}{u.position} to {q:.2f}{u.position} in one sample"
        return Fault("encoder-jump", f"{name} {leap}, at a speed of {dq:.4g}{u.speed}")


@kernel
def first_outside(values: Vector, low: Vector, high: Vector, tolerance: Vector) -> int:
    """The index of the first value that is more than its tolerance past a bound, or −1."""
    for i in range(len(values)):
        if values[i] < low[i] - tolerance[i] or values[i] > high[i] + tolerance[i]:
            return i
    return -1


@kernel
def _first_bad(q: Vector, dq: Vector, last_q: Vector, last_dq: Vector, dt: float, jump: Vector, absurd: Vector) -> int:
    """The first joint that has jumped, is absurdly fast or reads NaN, or −1."""
    for i in range(len(q)):
        reach = jump[i] + 2 * dt * max(abs(last_dq[i]), abs(dq[i]))
        if not (abs(q[i] - last_q[i]) <= reach and abs(dq[i]) < absurd[i]):
            return i
    return -1
