"""State in, torque out: one law, one reference, and the guard."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..config import Config
from ..errors import ConfigError, InputError, unknown
from .arrays import Array, Mask, any_of, checked, clip, rows_of
from .clearances import Clearances
from .coupled import reason_for_no_room, resolve_coupled
from .footing import Footing
from .gains import Gains, Values, impedance, lightest_inertia, mobilities
from .guard.base import Base, FixedBase
from .guard.bounds.clearance import ClearanceBound
from .guard.bounds.weight import WeightBound
from .guard.clear_reference import ClearReference
from .guard.constraints import UNCHANGED
from .guard.guard import Guard
from .guard.projection import Verdict
from .guard.shared_motors import SharedMotors
from .guard.standoff import needed_standoff
from .guard.tuning import Tuning
from .guard.walls import Walls
from .handover import Handover
from .joint_space import Desired, JointSpace, State
from .joints import Joints, Limits, missing_torque_caps, reason_for_no_standoff, resolve_joints
from .laws import LAWS, Law, Problem
from .model.drives import with_light_joints
from .model.dynamics import Dynamics
from .outside_laws import load_laws
from .references import Hold, Reference

if TYPE_CHECKING:
    from .standing.balance import Balance

_UNFIT_TO_STAND = {
    "gravity": "holds no posture, so the robot would sink",
    "xi-computed-torque": "is too soft to stand on",
}


class Output(NamedTuple):
    """One tick's torque, and why."""

    torque: Array
    wish: Array  # what the law, or the caller of `filter`, asked for
    verdict: Verdict
    q: Array
    reference: Array
    disturbance: Array  # the estimate of pushes, friction and model error
    space: JointSpace
    bare: Array | None = None  # the law's own torque, where the guard softened it
    footing: Footing | None = None  # with `base: feet`
    reasons: tuple[str, ...] = ()  # for each joint, the bound for whose sake its torque is not the wish, or ""

    @property
    def softening(self) -> Array:
        """What the guard's softening and feed-forward added to the law's torque, to make the wish."""
        return np.zeros_like(self.wish) if self.bare is None else self.wish - self.bare

    @property
    def xi(self) -> Array:
        return self.space.point(self.q, np.zeros_like(self.q)).xi

    @property
    def margin(self) -> Array:
        """Distance to the nearer limit; negative past it."""
        return self.space.margin(self.q)

    @property
    def guard_active(self) -> bool:
        return self.verdict != Verdict.FREE

    @property
    def correction(self) -> Array:
        """The torque that the guard added to the wish."""
        return self.torque - self.wish if self.guard_active else np.zeros_like(self.torque)


class Controller:
    """Call `reset` once, then `step` or `filter` every period. Not thread-safe.

    `space` is what the law works in. It is `space_at_limits`, except that after a start on or near a limit it is
    wider for a moment, and narrows at `RETURN_SPEED`.

    With `base: feet`, `balance` is the base that the guard is mounted on. It balances the robot with the guard off too.
    """

    def __init__(
        self,
        config: Config,
        board_limits: Mapping[str, Limits] | None = None,
        make_guard: Callable[[Tuning, Joints], Guard] = Guard,
    ) -> None:
        self.config, self.law, self.guarded = config, config.law, config.guard
        self.joints = joints = resolve_joints(config, board_limits)
        self.model = Dynamics(config)
        self.coupled = resolve_coupled(config, joints)
        tuning = Tuning.derive(config, joints)
        space = JointSpace(joints.low, joints.high)
        lightest = lightest_inertia(self.model, space, tuning.drives)
        tuning = replace(tuning, drives=with_light_joints(config, tuning.drives, lightest, joints))
        # On the feet a wall yields to balance, whatever its standoff. A cap that is a placeholder says nothing.
        if not (config.on_feet or missing_torque_caps(config)):
            needed = needed_standoff(tuning, joints, mobilities(self.model, space, tuning.drives))
            self.joints = joints = replace(joints, needed_standoff=needed)
        if reason := self._unfit(self.law):
            raise ConfigError(f"law: {reason}")
        if reason := reason_for_no_room(config, joints, self.coupled):
            raise ConfigError(f"coupled_limits: {reason}")
        if reason := self._unguardable(joints, self.guarded):
            raise ConfigError(f"joints.{reason}")
        self.drives = tuning.drives
        self._gains = Gains(config, joints, tuning.drives, self.model)
        self._handover = Handover(joints.max_torque)
        self.balance: Balance | None = None
        if config.on_feet:
            from .standing import balance  # only now, so that a fixed base never waits for its kernels

            self.balance = balance.Balance(config, tuning, joints)
            self.model, tuning = self.balance.model, self.balance.tuning
            self._gains.at_least(self.balance.least_stiffness)
        self._base: Base = self.balance or FixedBase(SharedMotors.where_needed(config, joints, self.model))
        self._guard = make_guard(tuning, joints)
        self._guard.mount(self._base)
        self.weight_bound = None if self.balance else WeightBound.where_needed(config, tuning, joints, self.model)
        if self.weight_bound:
            self._guard.add(self.weight_bound)
        self.clearances = Clearances(config, joints, self.model.kinematics) if config.moved_clearances else None
        if self.clearances:
            self.clearance_bound = ClearanceBound(tuning, joints, self.clearances, config.standoff)
            self._guard.add(self.clearance_bound)
            speed = np.minimum(config.move_speed * joints.degree, joints.max_speed)
            self._clear_reference = ClearReference(self.clearances, speed, config.period)
        self._stiff_at = space.q0  # the pose for which a stiffness was stated
        self._n = len(config.joints)
        self._all, self._none = np.ones(self._n, dtype=bool), np.zeros(self._n, dtype=bool)
        self._no_reasons = ("",) * self._n
        self._torque_box = -joints.max_torque, joints.max_torque
        self._state: State | None = None  # None until `reset`
        self._last: Array | None = None  # the torque sent
        self._build_walls()
        self._settle_gains()

    @cached_property
    def laws(self) -> dict[str, Law]:
        """Ours and the configuration's. Its code is loaded on first use, so never just for its limits or its model."""
        if self.config.laws:
            _ = self.model.kinematics  # too slow to load in a tick
        return LAWS | load_laws(self.config.laws)

    @property
    def speed(self) -> Array:
        """The joints' speed in the last tick. Under the guard it is without the sensor's outliers."""
        assert self._state
        return self._state.dq

    def reset(self, t: float, q: ArrayLike, dq: ArrayLike, torque: ArrayLike | None = None) -> None:
        """Forget history and hold q. If `torque` is what holds the joints now, the law fades in from it."""
        t = _checked_time(t)
        state = State(*checked(self._n, q=q, dq=dq))
        self._last = None if torque is None else self._capped(checked(self._n, torque=torque)[0])
        self._t, self._state = t, state
        self.reference: Reference = Hold(state.q)
        self.model.weld()
        self.model.forget()
        self.model.update(state.q, state.dq)
        holding = self.model.bias if self._last is None else self._last
        self._base.reset(t, holding)
        self._guard.reset(t, state.dq, self.model.bias, holding)
        self._handover.cancel()
        if torque is not None:
            self._handover.begin()
        self._build_walls()

    def set_reference(self, reference: Reference) -> None:
        """Follow any callable t -> (q_d, dq_d, ddq_d). It takes effect as it is, jump included."""
        if not callable(reference):
            raise InputError("a reference is a callable t -> (q_d, dq_d, ddq_d); to stay at q, use Hold(q)")
        self.reference = reference

    def step(self, t: float, q: ArrayLike, dq: ArrayLike) -> Output:
        """The law's torque for this period."""
        q_d, dq_d, ddq_d = self._reference_at(t)
        q, dq, q_d, dq_d, ddq_d = rows_of(checked(self._n, q=q, dq=dq, q_d=q_d, dq_d=dq_d, ddq_d=ddq_d))
        if self.guarded:
            self._guard.observer.clean(q, dq)
        state = self._sense(t, q, dq, by_law=self._all)
        reference = self.walls.confine(Desired(q_d, dq_d, ddq_d), self.guarded)
        if self.clearances and self.guarded:
            reference = self._clear_reference.confine(reference, self.clearance_bound.wall, self.walls)
        problem = self._problem(state, reference)
        effort = self.laws[self.law](problem)
        law = self._guard.soften(problem, effort) if self.guarded or self._base.needs_shaping else effort.torque
        wish = self._handover.blend(t, law, self._last)
        if not self.guarded:
            return self._send(self._capped(wish), Verdict.FREE, wish, problem.reference.q)
        torque, verdict = self._guard.limit(self.model.M, q, dq, wish, self._last)
        return self._send(torque, verdict, wish, problem.reference.q, bare=effort.torque)

    def filter(self, t: float, q: ArrayLike, dq: ArrayLike, wish: ArrayLike, held: Mask | None = None) -> Output:
        """In place of `step`: the nearest safe torque to `wish`. It guards whatever `guard` is set to.

        The joints for which `held` is true follow the reference under the law, and their `wish` is not used.
        """
        q_d, dq_d, ddq_d = self._reference_at(t)
        rows = checked(self._n, wish=wish, q=q, dq=dq, q_d=q_d, dq_d=dq_d, ddq_d=ddq_d)
        wanted, q, dq, q_d, dq_d, ddq_d = rows_of(rows)
        self._guard.observer.clean(q, dq)
        state = self._sense(t, q, dq, by_law=self._none if held is None else held)
        if self.clearances:
            self._clear_reference.reset(q)
        if held is not None and any_of(held):
            # To the law the other joints are on their reference, so that it expects no braking of them.
            reference = np.where(held, (q_d, dq_d, ddq_d), (q, dq, np.zeros(self._n)))
            problem = self._problem(state, self.walls.confine(Desired(*reference), self.guarded))
            law = self._guard.soften(problem, self.laws[self.law](problem))
            wanted = np.where(held, self._handover.blend(t, law, self._last), wanted)
        torque, verdict = self._guard.limit(self.model.M, q, dq, self._capped(wanted), self._last)
        if not verdict and any_of(torque != wanted):
            verdict = Verdict.LIMITED
        return self._send(torque, verdict, wanted, q_d)

    def set_law(self, law: str) -> None:
        """Gains that were stated keep their numbers; derived ones are derived again for this law."""
        if law not in (names := [*LAWS, *self.config.laws]):
            raise InputError(unknown("law", law, names))
        if reason := self._unfit(law):
            raise InputError(reason)
        self._require_both_feet("the law")
        self.law = law
        self._settle_gains()

    def set_guard(self, on: bool) -> None:
        if reason := self._unguardable(self.joints, on):
            raise InputError(reason)
        self._require_both_feet("the guard")
        was, self.guarded = self.guarded, on
        if on and not was:
            self._guard.observer.speed.reset(self._guard.observer.estimates["dq"])
            self._build_walls()
        self._settle_gains()

    def set_gains(self, kp: Values | None = None, kd: Values | None = None) -> None:
        """One number for each joint, or a mapping from some joints' names."""
        self._require_both_feet("the gains")
        self._gains.state(kp, kd)
        self._settle_gains()

    def set_stiffness(self, stiffness: Values, q: ArrayLike) -> None:
        """Nm/rad for a reference at q, given as for `set_gains`. K_P follows from it, under this law and later ones."""
        self._require_both_feet("the gains")
        before, self._stiff_at = self._stiff_at, checked(self._n, q=q)[0]
        try:
            self._gains.state_stiffness(stiffness, self._stiffness_of)
        except InputError:
            self._stiff_at = before
            raise
        self._settle_gains()

    def impedance(self, q: Array, kp: Array | None = None) -> tuple[Array, Array]:
        """The law's stiffness and damping when it holds q, or the nearest pose inside the walls."""
        space, inset = self.space_at_limits, self.joints.standoff(self.config.standoff)
        q = clip(q, space.low + inset, space.high - inset)
        return impedance(self.law, self.model, space, self.kp if kp is None else kp, self.kd, q, self.laws)

    def set_limits(self, joint: str, low: float, high: float) -> None:
        if joint not in self.joints.names:
            raise InputError(unknown("joint", joint, self.joints.names))
        if not -math.inf < low < high < math.inf:
            raise InputError(f"{joint}: low ({low:g}) must be finite and below high ({high:g})")
        self._require_both_feet("the limits")
        joints = self.joints.with_limits(self.joints.names.index(joint), low, high)
        if reason := self.reason_against(joints):
            raise InputError(f"{joint}: with these limits, {reason}")
        self.joints = joints
        self._build_walls()
        self._fade_after_change()

    def reason_against(self, joints: Joints) -> str | None:
        """Why the limits of `joints` could not be kept. None if they could."""
        return reason_for_no_room(self.config, joints, self.coupled) or self._unguardable(joints, self.guarded)

    def set_posture(self, angles: Mapping[str, float]) -> None:
        """Tell the model and the limits where the joints that are not controlled stand."""
        if self.clearances and self._state:
            before = self.clearances.gaps(self._state.q)
            self.model.set_posture(angles)
            self.clearance_bound.give_way(before, self.clearances.gaps(self._state.q))
        else:
            self.model.set_posture(angles)
        if self.coupled.others:
            self.coupled = self.coupled.at_posture(angles)
            self._place(Walls(self.config, self.joints, self.coupled, self.walls.easing))

    def fade(self) -> None:
        """Make the next `step` start from the last torque sent, and reach the law's over `HANDOVER`."""
        self._handover.begin()

    def cancel_fade(self) -> None:
        self._handover.cancel()

    def _unfit(self, law: str) -> str | None:
        why = _UNFIT_TO_STAND.get(law) if self.config.on_feet else None
        return why and f"'{law}' {why}; with 'base: feet' choose another law"

    def _unguardable(self, joints: Joints, guarded: bool) -> str | None:
        return reason_for_no_standoff(joints) if guarded and not self.config.on_feet else None

    def _reference_at(self, t: float) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        if self._state is None:
            raise InputError("call reset(t, q, dq) before the first step")
        motion = self.reference(_checked_time(t))
        self.asked: ArrayLike = motion[0]  # before any wall or the balance alters it
        return motion

    def _sense(self, t: float, q: Array, dq: Array, by_law: Mask) -> State:
        """Bring the walls, the model and the estimates up to date. `by_law` marks the joints that the law drives."""
        if self.walls.eased:
            self._place(self.walls.after(t - self._t))
        self._t = t
        self._state = state = State(q, dq)
        self.model.update(q, dq)
        self._base.observe(t, state, by_law, self.walls)
        self._guard.observe(t, dq, self.model.M, self.model.bias)
        return state

    def _problem(self, state: State, reference: Desired) -> Problem:
        """What the law is given."""
        reference = self._base.feasible(state, reference, self.guarded)
        seen = State(self.walls.seen(state.q), state.dq) if self.guarded else state
        return Problem(self.model, self.space, self.kp, self.kd, seen, reference)

    def _send(self, torque: Array, verdict: Verdict, wish: Array, q_d: Array, bare: Array | None = None) -> Output:
        assert self._state
        self._guard.record(torque)
        self._last = torque.copy()
        reasons = self._reasons(torque, wish) if verdict else self._no_reasons
        disturbance, footing = self._guard.observer.steady.copy(), self._base.finish()
        return Output(
            torque, wish, verdict, self._state.q, q_d, disturbance, self.space_at_limits, bare, footing, reasons
        )

    def _reasons(self, torque: Array, wish: Array) -> tuple[str, ...]:
        """The guard's. A change that it does not name was made to keep what is sent within the motors' size or rate."""
        joints = zip(self._guard.reasons, torque.tolist(), wish.tolist(), self._torque_box[1].tolist(), strict=True)
        return tuple(
            [
                reason or ("" if abs(sent - wished) <= UNCHANGED else "torque" if abs(sent) >= cap else "torque-rate")
                for reason, sent, wished, cap in joints
            ]
        )

    def _build_walls(self) -> None:
        """From the present limits. Under the guard they are eased until they clear the joints."""
        self.space_at_limits = JointSpace(self.joints.low, self.joints.high, self.config.xi_max)
        walls = Walls(self.config, self.joints, self.coupled)
        self._place(walls.cleared(self._state.q) if self.guarded and self._state else walls)
        if self.clearances and self._state:
            self.clearance_bound.clear(self._state.q)
            self._clear_reference.reset(self._state.q)

    def _place(self, walls: Walls) -> None:
        self.walls, self.space = walls, walls.space
        self._guard.set_walls(walls.low, walls.high, walls.sums)

    def _settle_gains(self) -> None:
        self.kp, self.kd = self._gains.under(self.law, self.guarded or self._base.needs_shaping, self.space_at_limits)
        self.kp = self._gains.with_stiffness(self.kp, self._stiffness_of)
        if self.balance:
            derived = self._gains.derived(self.law, True, self.space_at_limits)
            self.kp, self.kd = self.balance.bearable(np.array((self.kp, self.kd)), np.array(derived))
        self._fade_after_change()

    def _fade_after_change(self) -> None:
        """Not on the feet: the jump is small there, and to keep up one tick's torque would push the robot over."""
        if not self.balance:
            self.fade()

    def _require_both_feet(self, change: str) -> None:
        if self.balance:
            self.balance.stance.require_both_feet(change)

    def _stiffness_of(self, kp: Array) -> Array:
        return self.impedance(self._stiff_at, kp)[0]

    def _capped(self, torque: Array) -> Array:
        return clip(torque, *self._torque_box)


def _checked_time(t: float) -> float:
    if not math.isfinite(t):
        raise InputError(f"the time must be finite, got {t}")
    return t
