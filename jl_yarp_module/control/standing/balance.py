"""The guard of a robot on its feet: it balances the law's torque, and keeps the limits where that costs no fall."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ...config import Config
from ...errors import InputError
from ..arrays import Array, checked, clip
from ..footing import Footing
from ..guard.barrier import Bounds
from ..guard.guard import Guard
from ..guard.projection import Verdict
from ..guard.softening import softened
from ..guard.tuning import Tuning
from ..guard.walls import Walls
from ..joint_space import Desired, State
from ..joints import Joints
from ..laws import Effort, Problem
from .com_spring import ComSpring
from .contacts import Contacts, Rows, closed, contacts_of, extent, feet_down, sole_of
from .correction import Stand, homing, no_worse, off_walls, onto_feet, unsqueezing
from .floating import FloatingDynamics
from .governor import Governor
from .loop_damping import LoopDamping
from .quadratic import OPEN
from .reduction import GRAVITY
from .stance import Stance
from .tuning import Roles, StandingTuning

_MISSED, _PAST = 1.0, math.radians(1)  # a wall gives way if its bound is missed by these rad/s², so far beyond it
_REPORTED = 2.0  # s for which `warning` tells of that


class Balance(Guard):
    """`Controller.balance`. Call `sense` before a tick if there are sensors, and command the weight through `stance`.

    A tick calls `observe`, then `consistent` and `soften` if a law runs, then `limit`, then `finish`. Torques come
    in and go out as the boards get them. In between they are those that are meant, before `LoopDamping`.
    """

    def __init__(self, config: Config, tuning: Tuning, joints: Joints) -> None:
        roles, self.model = Roles.of(config), FloatingDynamics(config)
        self._standing = StandingTuning.derive(tuning, roles)
        super().__init__(self._standing.guard, joints)
        self.sole, self.weight = sole_of(config.standing, self.model.mass), self.model.mass * GRAVITY
        self.speeds, self.least_stiffness = roles.speeds(joints), roles.stiffness(self.weight)
        self.stance = Stance(self.sole, self.model, joints, roles)
        self._governor, self._spring = Governor(self.speeds), ComSpring(self._standing.com, self.model)
        self._loops = LoopDamping(self._standing.loops, tuning.period)
        self._rotors, self._calmed = (
            np.diag(self._drives.rotor_inertia + self._zero),
            np.flatnonzero(self._standing.calmed),
        )
        self._legs, self._torque_step = roles.legs, joints.max_torque_rate * tuning.period
        self._ankle_rolls = [joints.names.index(leg[-1]) for leg in config.standing.legs(config.urdf)]
        (x, y, _), self._to_middle = self.model.sole_middle, np.eye(6)
        self._to_middle[:3, 3:] = (0, 0, y), (0, 0, -x), (-y, x, 0)
        self._t, self._governed, self._gave_way_at = 0.0, False, -math.inf
        self._contacts: Contacts | None = None
        self.sense()

    def sense(
        self, wrenches: ArrayLike | None = None, up: ArrayLike | None = None, torques: ArrayLike | None = None
    ) -> None:
        """What the sensors say, until the next call. None is for one that is absent or silent.

        `wrenches` has the floor's force and moment on the left sole and on the right, each in its frame, as
        wholeBodyDynamics gives them. `up` is the vertical in the root link's axes, from an IMU. `torques` are the
        joints', as the boards report them.
        """
        measured = None if wrenches is None else _wrench_rows(wrenches).dot(self._to_middle)
        vertical = None if up is None else checked(3, up=up)[0]
        if vertical is not None and not 0.99 < math.hypot(*vertical) < 1.01:
            raise InputError(f"up must be a unit vector, got {vertical.tolist()}")
        estimates = None if torques is None else checked(len(self._zero), torques=torques)[0]
        self._wrenches, self._up, self._torques = measured, vertical, estimates
        self.stance.loads = None if measured is None else measured[:, 2]

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        super().reset(t, dq, bias, holding)
        self._t, self._sent, self._governed, self._gave_way_at = t, holding, False, -math.inf
        self.stance.reset()
        self._loops.reset(holding)

    def set_walls(self, low: Array, high: Array, sums: Array | None = None) -> None:
        super().set_walls(low, high, sums)
        self._walls = low, high

    def observe(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        super().observe(t, dq, M, bias)
        self._loops.observe(self._torques)
        model, e, calmed = self.model, self.observer.estimates, self._calmed
        e["load"][calmed], e["recent"][calmed] = (bias - e["steady"])[calmed], e["d"][calmed]
        self._dt, self._t = min(max(t - self._t, 0), 5 * self._tuning.period), t
        self._was_governed, self._governed, self._contacts = self._governed, False, None
        self._com_speed, self._friction, self._dq_d = model.reduced.com_jacobian.dot(dq), self._zero, self._zero
        self._gave_way: tuple[int, ...] = ()
        seen = 0.0 if self._up is None else self._up - model.pose.up
        model.tilt = model.tilt - math.expm1(-self._dt / self._standing.imu_lag) * (seen - model.tilt)

    def consistent(self, state: State, asked: Desired, walls: Walls | None) -> Desired:
        """The reference that the feet and the `walls` allow."""
        if not self._was_governed:
            self._governor.reset(*state)
            self._spring.reset()
        aim, self._governed = self.stance.advance(self._dt, self._com_speed), True
        reference = self._governor.advance(self._dt, self.model, state.q, asked, aim, walls)
        self._com_error = self.model.reduced.com_jacobian.dot(reference.q - state.q)
        return reference

    def soften(self, p: Problem, effort: Effort) -> Array:
        """The law's torque and a spring on the centre of mass, softened, and brought within what the floor can give."""
        (law, K, D), (_, dq_d, ddq_d), estimates = effort, p.reference, self.observer.estimates
        model, tuning, cap, geared = self.model, self._standing, self._max_torque, self._drives.geared
        self._friction, self._dq_d = self._feedforward.torque(dq_d, ddq_d, model.M - self._inertia, estimates), dq_d
        change = self._spring.advance(self._dt, self._com_error, model.reduced.com_jacobian.dot(dq_d) - self._com_speed)
        if geared:  # where I is small, softening would let the spring through only as the observer learned of it
            estimates["expected"] -= change
        wish, inertia = law + self._friction + self._spring.torque, tuning.softening.inertia(model.M)
        # On geared drives nearly all of M q̈_d is in the load that is expected.
        ahead = dq_d, self._zero if geared else ddq_d, estimates, cap, self._lead, self._look_ahead
        torque = softened(wish, K, D, self._closed(inertia), *ahead)
        torque = torque - self.contacts.internal.dot(torque - model.bias - self._friction)
        torque = clip(torque, -cap, cap)
        if (feet := self._feet_down(torque)).least.max() > 0:
            room = Bounds(-cap - torque, cap - torque)
            torque = torque + onto_feet(self._stand(self.contacts.mobility), feet, room, tuning.feet_costs)
        else:
            self._spring.integrate(self._dt, self._com_error)
        return self._loops.reference(torque)

    def limit(self, M: Array, q: Array, dq: Array, wish: Array, last: Array | None) -> tuple[Array, Verdict]:
        inertia, meant, cap = self._closed(self._inertia), self._loops.meant(wish), self._max_torque
        unknown = self._zero + np.nan
        last, last_meant = (unknown, unknown) if last is None else (last, self._sent)
        least, most = np.fmax(last - self._torque_step, -cap), np.fmin(last + self._torque_step, cap)
        safe = self._barrier.allows(meant, M, inertia, q, self.observer.estimates, last_meant)
        if safe and ((least <= wish) & (wish <= most)).all():
            self._barrier.rebounds.fade()
            return wish, Verdict.FREE
        torque, verdict = self._corrected(M, inertia, q, meant, last_meant)
        return clip(self._loops.reference(torque), least, most), verdict

    def _corrected(self, M: Array, inertia: Array, q: Array, wish: Array, last: Array) -> tuple[Array, Verdict]:
        barrier, estimates, tuning = self._barrier, self.observer.estimates, self._standing
        walls, (least, most), (weakest, strongest) = barrier.allowed(M, inertia, q, estimates, last)
        barrier.note_rebounds(wish, inertia, estimates, walls)
        wish, stand = clip(wish, -self._max_torque, self._max_torque), self._stand(np.linalg.inv(inertia))
        if not self._governed:  # our own wish squeezes only as far as it must
            legs = abs(barrier.rows).dot(self._legs) > 0
            net, of_legs = wish - self.observer.load, Bounds(least[legs], most[legs])
            wish = wish + unsqueezing(stand, barrier.rows[legs], of_legs, net, wish - self.model.bias)
        room = Bounds(np.fmax(weakest, last - tuning.slew) - wish, np.fmin(strongest, last + tuning.slew) - wish)
        ddq = stand.mobility.dot(wish - self.observer.load)
        asked = barrier.rows.dot(ddq)
        bounds = self._within_own_strength(stand.mobility, wish, Bounds(least - asked, most - asked), asked)
        if not (self._governed or self.model.closed):
            bounds = self._without_carrying_ankle(bounds)
        kept = no_worse(
            stand, self._feet_down(wish), self._pressure_centre(wish), room, self._com_speed, ddq, tuning.capture
        )
        home = stand._replace(edges=np.tile(stand.com[:2] + self._com_error, (2, 1))) if self._governed else stand
        aim = homing(home, barrier.rows, bounds, self._com_speed, ddq, tuning.capture)
        if (found := off_walls(stand, kept, room, barrier.rows, bounds, aim, tuning.wall_costs)) is None:
            return wish + clip(self._zero, *room), Verdict.FAILED
        change, values, (low, high) = found[0], barrier.rows.dot(q), self._walls
        reached = asked + barrier.rows.dot(stand.mobility.dot(change))
        missed, past = np.maximum(least - reached, reached - most), np.maximum(low - values, values - high)
        self._gave_way = tuple(np.flatnonzero((missed > _MISSED) & (past > _PAST)).tolist())
        if self._gave_way:
            self._gave_way_at, self._last_gave_way = self._t, self._gave_way
        return wish + clip(change, *room), Verdict.SATURATED if self._gave_way else Verdict.LIMITED

    def finish(self, torque: Array) -> Footing:
        """Once the tick's torque is known. Settles which feet the next tick stands on."""
        model, wrenches, torque = self.model, self._wrenches, self._loops.meant(torque)
        self._sent = self.observer.sent[0] = torque
        self._loops.record(torque)
        if wrenches is None:
            wrenches = model.reduced.rest_wrenches + self.contacts.response.dot(torque - model.bias - self._friction)
        if not self._governed:
            self.stance.reset()
        model.known_support = self.stance.support if self._governed else self.stance.measured_support()
        model.most_shares = self.stance.most_shares
        return self._footing(wrenches, self._com_speed, self._gave_way)

    def at_rest(self, q: Array, wrenches: Array | None = None, up: Array | None = None) -> Footing:
        """How the robot stands while this controller does not run. `reset` must come before the next tick."""
        self.model.forget()
        self.sense(wrenches, up)
        self.model.update(q, self._zero)
        self._contacts = None
        return self._footing(
            self.model.reduced.rest_wrenches if self._wrenches is None else self._wrenches, np.zeros(2)
        )

    def warning(self, names: Sequence[str]) -> str | None:
        """What the user did not get. `names` are the joints', and then the coupled limits'."""
        if self._t - self._gave_way_at < _REPORTED:
            return f"a limit gives way, or the robot would fall: {', '.join(names[i] for i in self._last_gave_way)}"
        held = ", ".join(names[i] for i in self._governor.at_wall()) if self._governed else ""
        texts = self.stance.given_up, held and f"with the feet on the floor, the reference rests at the wall: {held}"
        return "; ".join(filter(None, texts)) or None

    @property
    def contacts(self) -> Contacts:
        if self._contacts is None:
            self._contacts = contacts_of(self.model.M + self._rotors, self.model.reduced, self.model.closed)
        return self._contacts

    def _feet_down(self, torque: Array) -> Rows:
        """A geared drive overshoots a sudden change, so each bound may be neared only gradually."""
        model, tuning = self.model, self._standing
        net, doubt = torque - model.bias - self._friction, tuning.unknown_viscous * abs(self._dq_d) + tuning.unknown_dry
        rows, least = feet_down(self.sole, model.firm_feet, model.reduced, self.contacts, net, doubt)
        return Rows(rows, least + tuning.easing * np.maximum(rows.dot(self._sent - torque) - least, 0))

    def _within_own_strength(self, mobility: Array, wish: Array, bounds: Bounds, asked: Array) -> Bounds:
        """Above the legs no wall asks for more than its own motors have, or the whole body would be thrown about."""
        rows, hardest = self._barrier.rows, self._standing.hardest
        own = rows.dot(mobility) * (rows != 0)
        span, spent = np.where(abs(rows).dot(self._legs), np.inf, abs(own).dot(self._max_torque)), own.dot(wish)
        most_up, most_down = np.minimum(span - spent, hardest - asked), np.maximum(-span - spent, -hardest - asked)
        return Bounds(np.minimum(bounds.least, most_up), np.maximum(bounds.most, most_down))

    def _without_carrying_ankle(self, bounds: Bounds) -> Bounds:
        """On one foot, a balancer that cannot roll that ankle falls. Ours plans around the wall; another does not."""
        least, most, roll = bounds.least.copy(), bounds.most.copy(), self._ankle_rolls[self.model.firm_feet.argmax()]
        least[roll], most[roll] = -OPEN, OPEN
        return Bounds(least, most)

    def _pressure_centre(self, torque: Array) -> Array:
        """A row for x and one for y: where `torque` puts it, and then how each joint's moves it."""
        model, response = self.model, self.contacts.response
        wrenches = model.reduced.rest_wrenches + response.dot(torque - model.bias - self._friction)
        (left_x, left_y), (right_x, right_y) = (model.pose.soles[:, :2] - model.pose.com[:2]).tolist()
        levers = (0, 0, left_x, 0, -1, 0, 0, 0, right_x, 0, -1, 0), (0, 0, left_y, 1, 0, 0, 0, 0, right_y, 1, 0, 0)
        pressure = np.dot(levers, np.column_stack((wrenches, response))) / self.weight
        pressure[:, 0] += model.pose.com[:2]
        return pressure

    def _closed(self, inertia: Array) -> Array:
        return closed(inertia, self.model.reduced, self.model.closed)

    def _stand(self, mobility: Array) -> Stand:
        model = self.model
        com, edges = (model.pose.com, model.reduced.com_jacobian), extent(self.sole, model.pose, model.firm_feet)
        return Stand(np.ascontiguousarray(mobility), self.contacts.internal, *com, edges)

    def _footing(self, wrenches: Array, com_speed: Array, gave_way: tuple[int, ...] = ()) -> Footing:
        model, pose = self.model, self.model.pose
        tilt = math.nan if self._up is None else math.acos(min(max(self._up.dot(pose.up), -1), 1))
        feet = pose.soles, pose.sole_axes, model.support, extent(self.sole, pose, pose.shares), wrenches.reshape(2, 6)
        return Footing(pose.com, com_speed, *feet, self._wrenches is not None, tilt, gave_way, model.closed)


def _wrench_rows(wrenches: ArrayLike) -> Array:
    with suppress(TypeError, ValueError):
        if (rows := np.array(wrenches, dtype=float)).shape == (2, 6):
            return checked(12, wrenches=rows.ravel()).reshape(2, 6)
    raise InputError("wrenches must be two rows of six numbers: the left sole's, and the right's")
