"""State in, torque out: one law, one reference, and the guard."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..config import MAX_GAIN, Config
from ..errors import InputError, unknown
from .arrays import Array, any_of, checked, clip
from .compiled import Matrix, Vector, kernel
from .coupled import resolve_coupled
from .dynamics import Dynamics
from .gains import default_gains, lightest_inertia
from .guard import Guard
from .joint_space import JointSpace
from .joints import Joints, Limits, resolve_joints
from .laws import LAWS, Problem
from .projection import Verdict
from .references import Hold, Reference
from .tuning import Tuning

HANDOVER = 0.5  # s: a change of law, gains or limits fades in over this time
RETURN_SPEED = 5.0  # °/s: how fast a joint that starts on a limit is brought inside
_REFERENCE_INSET = 1e-4  # of the range: ξ_d must stay finite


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
    """

    def __init__(
        self,
        config: Config,
        board_limits: Mapping[str, Limits] | None = None,
        make_guard: Callable[[Tuning, Joints], Guard] = Guard,
    ) -> None:
        self.config, self.law, self.guarded = config, config.law, config.guard
        self.joints = resolve_joints(config, board_limits)
        self.coupled = resolve_coupled(config, self.joints)
        self.model = Dynamics(config)
        self._n = len(config.joints)
        self._guard = make_guard(Tuning.derive(config), self.joints)
        self._started = self._changed = False
        self._last: Array | None = None
        self._room = np.zeros((2, self._n))  # how far the low and high limits are eased outward
        self._place_limits()
        self._inertia = lightest_inertia(self.model, self.space)
        self._stated = np.array([[joint.kp, joint.kd] for joint in config.joints.values()], dtype=float).T
        self._settle_gains()

    def reset(self, t: float, q: ArrayLike, dq: ArrayLike, torque: ArrayLike | None = None) -> None:
        """Forget history and hold q. If `torque` is what holds the joints now, the law fades in from it."""
        t, state = _checked_time(t), checked(self._n, q=q, dq=dq)
        self._last = None if torque is None else self._capped(checked(self._n, torque=torque)[0])
        self.model.weld()
        self.model.update(state[0], state[1])
        self._guard.reset(t, state[1], self.model.bias, self.model.bias if self._last is None else self._last)
        self.reference: Reference = Hold(state[0])
        self._t, self._q, self._started = t, state[0], True
        self._changed, self._fade_end = torque is not None, -math.inf
        self._make_room(self.guarded)

    def set_reference(self, reference: Reference) -> None:
        """Follow any callable t -> (q_d, dq_d, ddq_d). It takes effect as it is, jump included."""
        if not callable(reference):
            raise InputError("a reference is a callable t -> (q_d, dq_d, ddq_d); to stay at q, use Hold(q)")
        self.reference = reference

    def step(self, t: float, q: ArrayLike, dq: ArrayLike) -> Output:
        """The law's torque for this period."""
        inputs = self._sense(t, q, dq)
        positions, speeds, ddq_d = inputs[:2], inputs[2:4], inputs[4]
        seen = _confine(positions, speeds, ddq_d, *(self._walls if self.guarded else self._reference_limits))
        problem = Problem(self.model, self.space, self.kp, self.kd, seen, speeds, ddq_d)
        effort = LAWS[self.law](problem)
        if self.guarded:
            wish = self._hand_over(t, self._guard.soften(problem, effort))
            torque, verdict = self._guard.limit(self.model.M, self._q, speeds[0], wish, self._last)
        else:
            wish = self._hand_over(t, effort.torque)
            torque, verdict = self._capped(wish), Verdict.FREE
        return self._send(torque, verdict, wish, seen[1])._replace(bare=effort.torque if self.guarded else None)

    def filter(self, t: float, q: ArrayLike, dq: ArrayLike, wish: ArrayLike) -> Output:
        """In place of `step`: the nearest safe torque to `wish`. It guards whatever `guard` is set to."""
        wanted = checked(self._n, wish=wish)[0]
        inputs = self._sense(t, q, dq)
        torque, verdict = self._guard.limit(self.model.M, inputs[0], inputs[2], self._capped(wanted), self._last)
        if not verdict and any_of(torque != wanted):
            verdict = Verdict.LIMITED
        return self._send(torque, verdict, wanted, inputs[1])

    def set_law(self, law: str) -> None:
        """Gains that were stated keep their numbers; derived ones are derived again for this law."""
        if law not in LAWS:
            raise InputError(unknown("law", law, LAWS))
        self.law = law
        self._settle_gains()

    def set_guard(self, on: bool) -> None:
        if on and not self.guarded and self._started:
            self._make_room(True)
        self.guarded = on
        self.fade()

    def set_gains(
        self, kp: ArrayLike | Mapping[str, float] | None = None, kd: ArrayLike | Mapping[str, float] | None = None
    ) -> None:
        stated = self._stated.copy()
        for row, (name, gains, least) in enumerate((("kp", kp, 1e-9), ("kd", kd, 0.0))):
            if gains is not None:
                if isinstance(gains, Mapping):
                    for joint in gains.keys() - set(self.joints.names):
                        raise InputError(unknown("joint", joint, self.joints.names))
                    places = [self.joints.names.index(joint) for joint in gains]
                    stated[row, places] = checked(len(gains), **{name: list(gains.values())})[0]
                else:
                    stated[row] = checked(self._n, **{name: gains})[0]
                if (stated[row] < least).any() or (stated[row] >= MAX_GAIN).any():
                    bound = "above 0" if least else "0 or more"
                    raise InputError(f"{name} must be {bound} and below {MAX_GAIN:g}, got {gains}")
        self._stated = stated
        self._settle_gains()

    def set_limits(self, joint: str, low: float, high: float) -> None:
        if joint not in self.joints.names:
            raise InputError(unknown("joint", joint, self.joints.names))
        if not -math.inf < low < high < math.inf:
            raise InputError(f"{joint}: low ({low:g}) must be finite and below high ({high:g})")
        self.joints = self.joints.with_limits(self.joints.names.index(joint), low, high)
        if self._started:
            self._make_room(self.guarded)
        else:
            self._place_limits()
        self.fade()

    def set_posture(self, angles: Mapping[str, float]) -> None:
        """Tell the model where the joints that are not controlled stand."""
        self.model.set_posture(angles)
        self.coupled = self.coupled.at_posture(angles)

    def fade(self) -> None:
        """Make the next `step` start from the last torque sent, and reach the law's over `HANDOVER`."""
        self._changed = True

    def cancel_fade(self) -> None:
        self._changed, self._fade_end = False, -math.inf

    def _sense(self, t: float, q: ArrayLike, dq: ArrayLike) -> Array:
        """Update the model and the observer. Returns the rows q, q_d, q̇, q̇_d and q̈_d."""
        if not self._started:
            raise InputError("call reset(t, q, dq) before the first step")
        q_d, dq_d, ddq_d = self.reference(_checked_time(t))
        inputs = checked(self._n, q=q, q_d=q_d, dq=dq, dq_d=dq_d, ddq_d=ddq_d)
        if self._easing:
            self._room = np.maximum(self._room - RETURN_SPEED * self.joints.degree * max(t - self._t, 0), 0)
            self._place_limits()
        self._t, self._q, speed = t, inputs[0], inputs[2]
        self.model.update(self._q, speed)
        self._guard.observer.update(t, speed, self.model.M, self.model.bias)
        return inputs

    def _send(self, torque: Array, verdict: Verdict, wish: Array, q_d: Array) -> Output:
        self._guard.observer.record(torque)
        self._last = torque.copy()
        return Output(torque, wish, verdict, self._q, q_d, self._guard.observer.steady.copy(), self.space_at_limits)

    def _hand_over(self, t: float, wish: Array) -> Array:
        if self._changed and self._last is not None:
            self._fade_end, self._offset = t + HANDOVER, self._last - self._capped(wish)
        self._changed = False
        if t >= self._fade_end:
            return wish
        left = min((self._fade_end - t) / HANDOVER, 1)
        return self._capped(wish) + left * left * (3 - 2 * left) * self._offset

    def _make_room(self, gently: bool) -> None:
        """Move the limits outward until the walls clear the joints. They then creep back, and take the joints along."""
        joints, standoff = self.joints, self.joints.standoff(self.config.standoff)
        intrusion = np.array([joints.low + standoff - self._q, self._q - joints.high + standoff])
        self._room = np.maximum(intrusion, 0) * gently
        self._place_limits()

    def _place_limits(self) -> None:
        joints, xi_max = self.joints, self.config.xi_max
        low, high = joints.low - self._room[0], joints.high + self._room[1]
        standoff, inset = joints.standoff(self.config.standoff), _REFERENCE_INSET * (high - low)
        self._easing = bool(self._room.any())
        self.space, self.space_at_limits = JointSpace(low, high, xi_max), JointSpace(joints.low, joints.high, xi_max)
        # What the law may see of q (row 0) and q_d (row 1). Beyond a wall the guard rules, not the law.
        self._walls = np.array([low + standoff] * 2), np.array([high - standoff] * 2)
        self._reference_limits = np.array([low - np.inf, low + inset]), np.array([high + np.inf, high - inset])
        self._guard.set_walls(low + standoff, high - standoff)

    def _settle_gains(self) -> None:
        derived = default_gains(self.law, self._inertia, self.space_at_limits, self.config.period)
        self.kp, self.kd = np.where(np.isnan(self._stated), derived, self._stated)
        self.fade()

    def _capped(self, torque: Array) -> Array:
        return clip(torque, -self.joints.max_torque, self.joints.max_torque)


@kernel
def _confine(positions: Matrix, speeds: Matrix, ddq_d: Vector, low: Matrix, high: Matrix) -> Matrix:
    """q above q_d, clipped. A reference that this stops stands still: its speed and acceleration become zero."""
    seen = np.empty(positions.shape)
    for row, i in np.ndindex(positions.shape):
        seen[row, i] = min(max(positions[row, i], low[row, i]), high[row, i])
        if row == 1 and seen[row, i] != positions[row, i]:
            speeds[row, i] = ddq_d[i] = 0.0
    return seen


def _checked_time(t: float) -> float:
    if not math.isfinite(t):
        raise InputError(f"the time must be finite, got {t}")
    return t
