"""The state machine around the controller. It sees only the Robot interface, and never waits.

    IDLE → WAITING → ENTERING → ACTIVE → LEAVING → IDLE

Every way out of ENTERING and ACTIVE is through LEAVING, which ends only when the boards report that no joint
is in torque mode. A fault is a latch beside the phase: it starts LEAVING, and blocks `start` until `reset`.
"""

import traceback
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from enum import Enum

import numpy as np

from ..config import Config
from ..control.controller import Controller, Output
from ..errors import InputError, JlError, RobotError
from ..robot import modes
from ..robot.interface import Fault, Robot, State
from .holder import Holder
from .monitor import Monitor
from .preconditions import reason_not_to_start
from .steering import Steering
from .telemetry import Sample

_WAIT_FOR_STATE = 5.0  # s; all of these are counted in ticks
_WAIT_FOR_MODE = 1.0
_WAIT_PER_JOINT = 0.3  # a real board confirms each joint in turn, for up to 250 ms
_RETRY = 0.02
_UNCONFIRMED = 1.0  # after this long, a fault is announced though position mode is not confirmed
_BLIND_TICKS = 100
_POSTURE_STEP = 0.002  # rad: below this, other joints have not moved but their encoders are noisy


class Phase(Enum):
    IDLE = "idle"
    WAITING = "waiting"  # `start` was asked; the state is not good yet
    ENTERING = "entering"
    ACTIVE = "active"
    LEAVING = "leaving"


class Supervisor:
    """Call `tick` once a period. `news` collects faults once the joints are out of torque mode."""

    _posture: Mapping[str, float]  # of the other joints, as the controllers were last told
    _good: State  # the last state that could be believed
    _blind: bool  # leaving with no state to go by
    _clear_samples: int
    _mode_timeout: float

    def __init__(self, config: Config, robot: Robot) -> None:
        self.config, self.robot = config, robot
        self.fault: Fault | None = None
        self.news: deque[Fault] = deque(maxlen=100)
        self.last_state: State | None = None
        self.output: Output | None = None
        self._starting: Future[None] | None = None
        self._stopping: list[Future[None]] = []
        self._announced = True
        self._fit_to_robot()
        self._go(Phase.IDLE)

    @property
    def state(self) -> str:
        return self.standing()[0]

    def standing(self) -> tuple[str, Fault | None]:
        """The state and its fault. They agree even when another thread asks."""
        active = self.phase is Phase.ACTIVE or self._stopping
        fault = self.fault  # read last, as it is latched before the phase changes
        return "fault" if fault else "active" if active else "idle", fault

    def tick(self) -> Sample | None:
        """Read the state, check it, step the controller, write the torque. Returns what to publish."""
        self._ticks += 1
        try:
            state = self.last_state = self.robot.read()
            self.monitor.update(state)
            if self.phase in (Phase.ENTERING, Phase.ACTIVE) and (fault := self._find_fault(state)):
                self.trip(fault)
            if state and self.monitor.fresh and not self.monitor.problem:
                self._control(self.monitor.t, state)
            if self._streaming:
                self.robot.write(self._torque)
            self._advance(state)
        except Exception as error:
            self.trip(internal_error(error))
            with suppress(Exception):  # silence would make the firmware drop the limb
                self._advance_leaving(self.last_state)
                if self._streaming:
                    self.robot.write(self._torque)
        return self._sample()

    def start(self) -> "Future[None]":
        """The future ends when every joint is in torque mode, or with the reason why not."""
        if self.fault:
            raise InputError(f"in fault ({self.fault.name}: {self.fault.detail}); send 'reset' first")
        if self.phase is Phase.ACTIVE or self._starting:
            raise InputError("already started")
        self._starting, self._asked = Future(), self._ticks
        if self.phase is Phase.IDLE:
            self._go(Phase.WAITING)
        return self._starting

    def stop(self) -> "Future[None]":
        """The future ends when no joint is in torque mode."""
        stopped: Future[None] = Future()
        self._leave(InputError("stopped before it had started"))
        if self.phase is Phase.LEAVING and self._elapsed <= self._mode_timeout:
            self._stopping.append(stopped)
        elif self.phase is Phase.LEAVING:
            stopped.set_exception(self._unconfirmed())
        else:
            stopped.set_result(None)
        return stopped

    def reset(self, hardware: bool = False) -> None:
        if self.phase in (Phase.ENTERING, Phase.ACTIVE):
            raise InputError("there is no fault, and the module is active; to end that, send 'stop'")
        stuck = self.monitor.live and self.last_state and modes.TORQUE in self.last_state.modes
        if self.phase is Phase.LEAVING and stuck and self._elapsed > self._mode_timeout:
            raise self._unconfirmed()
        if hardware:
            self.robot.clear_hardware_faults()
        self._announce()
        self.fault = None

    def trip(self, fault: Fault) -> None:
        """Latch `fault`, unless an earlier one is latched, and leave torque mode."""
        if self.fault is None:
            self.fault, self._announced = fault, False
        self._leave(RobotError(f"{fault.name}: {fault.detail}"))
        if self.phase is Phase.IDLE:
            self._announce()

    def paused(self) -> None:
        """In place of `tick` while the clock stands still. No state will come, so answers must do."""
        if self._starting:
            self._leave(InputError("the simulation is paused"))
        if self.phase is Phase.LEAVING and not self.robot.switching:
            self._finish_stopping(None)

    def _find_fault(self, state: State | None) -> Fault | None:
        if state is None or self.monitor.problem:
            return self.monitor.problem
        if self.phase is Phase.ACTIVE:
            wrong = self.monitor.wrong_mode(state, (modes.TORQUE,))
            return self.robot.trouble() or wrong or self.monitor.crossing(state, self.controller.space)
        if dragged := set(state.others_in_torque) - self._others_before:
            return Fault(
                "coupled-joints", f"{', '.join(sorted(dragged))} changed mode too; control the whole coupled set"
            )
        if self._elapsed > self._mode_timeout:
            late = [name for name, mode in zip(self.config.joints, state.modes, strict=True) if mode != modes.TORQUE]
            why = "the board does not answer" if self.robot.switching else "the board answered, and did nothing"
            return Fault("mode-switch", f"{', '.join(late) or 'a joint'} did not enter torque mode: {why}")
        return self.robot.trouble() or self.monitor.wrong_mode(state, (modes.TORQUE, modes.POSITION))

    def _control(self, t: float, state: State) -> None:
        self._good = state
        if any(abs(now - self._posture.get(name, np.inf)) > _POSTURE_STEP for name, now in state.others.items()):
            self._posture = state.others
            self.controller.set_posture(state.others)
            self._holder.controller.set_posture(state.others)
        if self.phase is Phase.ACTIVE:
            self.output = self.steering.step(t, state.q, state.dq)
            self._torque = self.output.torque
        elif self._streaming and not self._blind:
            self._torque = self._holder.torque(t, state)

    def _advance(self, state: State | None) -> None:
        if self.phase is Phase.WAITING:
            self._advance_waiting(state)
        elif self.phase is Phase.ENTERING and state and not self.robot.switching and set(state.modes) == {modes.TORQUE}:
            self.steering.begin(self.monitor.t, state.q, state.dq, self._torque)
            self._go(Phase.ACTIVE)
            self._finish_starting(None)
        elif self.phase is Phase.LEAVING:
            self._advance_leaving(state)

    def _advance_waiting(self, state: State | None) -> None:
        problem = self.monitor.problem or self.robot.trouble()
        if self.robot.info != self._info:
            self._fit_to_robot()
        elif state is None or problem or self.robot.switching:
            if self._elapsed > _WAIT_FOR_STATE:
                self._leave(RobotError(f"cannot start: {problem.detail if problem else 'a board does not answer'}"))
        elif modes.HARDWARE_FAULT in state.modes or modes.IDLE in state.modes:
            # After 'reset hardware' the new mode takes a few samples to show.
            if self._elapsed > 0.2 and (fault := self.monitor.wrong_mode(state, (modes.POSITION,))):
                self._leave(RobotError(f"cannot start: {fault.detail}"))
        elif reason := reason_not_to_start(self.controller, state):
            self._leave(InputError(f"cannot start: {reason}"))
        elif self.monitor.fresh:
            self._holder.enter(self.monitor.t, state)
            self._torque = self._holder.torque(self.monitor.t, state)
            self._others_before = set(state.others_in_torque)
            self._go(Phase.ENTERING)
            self.robot.write(self._torque)
            self.robot.enter_torque_mode()

    def _advance_leaving(self, state: State | None) -> None:
        if self.phase is not Phase.LEAVING:
            return
        seen = state.modes if state and self.monitor.live else None
        clear = seen is not None and modes.TORQUE not in seen and not self.robot.switching
        # The sample that follows an answer may be older than it, so one clear sample proves nothing.
        self._clear_samples = self._clear_samples + self.monitor.fresh if clear else 0
        if self._clear_samples >= 2:
            self.robot.stand_down()
            self._go(Phase.WAITING if self._starting else Phase.IDLE)
            self._finish_stopping(None)
            return
        if seen and modes.TORQUE in seen and self._ticks % max(round(_RETRY / self.config.period), 1) == 0:
            self.robot.leave_torque_mode()
        if self.monitor.problem and not self._blind:
            self._go_blind()
        elif self._blind and state and not self.monitor.problem and self._elapsed > _UNCONFIRMED:
            self._holder.leave(self.monitor.t, state)  # the state is back
            self._blind = False
        if self._stopping and self._elapsed > self._mode_timeout:
            self.trip(Fault("mode-switch", str(self._unconfirmed())))
            self._finish_stopping(self._unconfirmed())
        elif self._elapsed > _UNCONFIRMED:
            self._announce()
        if self._starting and (self._ticks - self._asked) * self.config.period > _WAIT_FOR_STATE:
            self._finish_starting(self._unconfirmed())

    def _leave(self, why_not_started: JlError) -> None:
        if self.phase in (Phase.ENTERING, Phase.ACTIVE):
            self._go(Phase.LEAVING)
            self.robot.leave_torque_mode()
            if self.monitor.problem:
                self._go_blind()
            else:
                self._holder.leave(self.monitor.t, self._good, None if self.fault else self._torque)
        elif self.phase is Phase.WAITING:
            self._go(Phase.IDLE)
        self._finish_starting(why_not_started)

    def _go_blind(self) -> None:
        self._blind, self._torque = True, self._holder.blind_torque(self._good.q)

    def _go(self, phase: Phase) -> None:
        self.phase, self._ticks, self._asked = phase, 0, 0
        self._blind, self._clear_samples, self.output = False, 0, None

    def _finish_starting(self, error: JlError | None) -> None:
        _settle([self._starting] if self._starting else [], error)
        self._starting = None

    def _finish_stopping(self, error: JlError | None) -> None:
        waiting, self._stopping = self._stopping, []
        _settle(waiting, error)
        self._announce()

    def _announce(self) -> None:
        if self.fault and not self._announced:
            self.news.append(self.fault)
        self._announced = True

    def _unconfirmed(self) -> RobotError:
        return RobotError("the board has not confirmed position mode. Still trying; be ready with the emergency stop")

    def _fit_to_robot(self) -> None:
        info, config = self.robot.info, self.config
        # The controller steps once a sample, so a board that is slower than the tick sets its period.
        if info.state_period and info.state_period > 1.4 * config.period:
            config = config.changed(period=min(info.state_period, 0.1))
        self.controller, self._holder = Controller(config, info.limits), Holder(config, info.limits)
        self.steering, self._info = Steering(config, self.controller), info
        timeout = config.state_timeout or max(4 * self.config.period, 2 * config.period, 0.04)
        self.monitor = Monitor(self.config, self.controller.joints, timeout)
        self._posture = {}
        self._torque = np.zeros(len(config.joints))
        self._mode_timeout = _WAIT_FOR_MODE + _WAIT_PER_JOINT * min(len(config.joints), 7)

    def _sample(self) -> Sample | None:
        if self.last_state is None:
            return None
        controller, torque = self.controller, self._torque if self._streaming else None
        return Sample(
            self.last_state,
            self.state,
            self.fault,
            controller.law,
            controller.guarded,
            controller.space_at_limits,
            torque,
            self.output,
        )

    @property
    def _elapsed(self) -> float:
        return self._ticks * self.config.period

    @property
    def _streaming(self) -> bool:
        if self.phase is Phase.LEAVING:  # on a cut link torques would queue up, and arrive long outdated
            return self.monitor.live or self._ticks < _BLIND_TICKS
        return self.phase in (Phase.ENTERING, Phase.ACTIVE)


def internal_error(error: Exception) -> Fault:
    place = traceback.walk_tb(error.__traceback__)
    where = [f" in {frame.f_code.co_name}, line {line}" for frame, line in place][-1:]
    return Fault("internal-error", f"{type(error).__name__}: {error}{''.join(where)}")


def _settle(futures: "list[Future[None]]", error: JlError | None) -> None:
    for future in futures:
        if error:
            future.set_exception(error)
        else:
            future.set_result(None)
