"""The base of a robot on its feet: another model, more bounds, and a projection that puts balance before the walls."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...config import Config
from ...description.standing import SIDES
from ..arrays import Array, Mask, any_of, clip
from ..footing import Footing, pressure_centre
from ..guard.base import Base
from ..guard.bounds.bound import Situation
from ..guard.constraints import Constraints
from ..guard.projection import Verdict
from ..guard.shaping.shaper import Shaper
from ..guard.tuning import Tuning
from ..guard.walls import Walls
from ..joint_space import Desired, State
from ..joints import Joints
from ..laws import Effort, Problem
from .balancer import Balancer
from .bounds.capture_point import CapturePointBound
from .bounds.soles import SoleBound
from .contacts import extent, sole_of
from .floating import FloatingDynamics
from .floor import Floor
from .foot_loads import FootLoads
from .goal_bounds import Strain
from .governor import Governor
from .loop_damping import LoopDamping
from .projection import Projection
from .reduction import GRAVITY
from .sensors import Readings, Sensors
from .stance import ANKLE_MARGIN, Stance
from .tuning import Roles, StandingTuning
from .vertical import Vertical

_PAST = math.radians(1)  # a wall has given way if its bound is missed, and the joint is this far beyond it
_REPORTED = 2.0  # s for which `warning` tells of that


class Balance(Base):
    """`Controller.balance`. Call `sense` before a tick if there are sensors, and command the weight through `stance`.

    Our `Balancer` runs while the law drives at least half of the legs' joints. Unless it drives them all, someone else
    may lift a foot, so the wrenches say which feet carry the robot.
    """

    needs_shaping = True

    def __init__(self, config: Config, tuning: Tuning, joints: Joints) -> None:
        self._roles, self._joints = Roles.of(config), joints
        self._standing = standing = StandingTuning.derive(tuning, self._roles, joints.rotor_inertia)
        self.tuning, self.model = standing.guard, FloatingDynamics(config)
        self.weight = self.model.mass * GRAVITY
        self.speeds, self.least_stiffness = self._roles.speeds(joints), self._roles.stiffness(self.weight)
        self.floor = floor = Floor(self.model, sole_of(config.standing, self.model.mass), standing)
        self._loads, self.vertical = FootLoads(floor.sole, self.weight), Vertical(floor.sole)
        self.stance = Stance(floor.sole, self.model, self._loads, joints, self._roles)
        self.bounds = SoleBound(floor), CapturePointBound(floor, standing.capture)
        self._ports = config.feet_sensors
        self._sensors = Sensors(self.model.sole_middle, len(joints.names), self._ports.in_root_axes)
        self._readings, self._bounded_gains = Readings(), list[int]()
        drag = tuning.drives.resistance.most[: len(joints.names), 0]
        strain = Strain(self.model, joints.max_torque, drag, self._roles.heavy)
        governor = Governor(self.model, self.speeds, self._roles, strain)
        self._balancer = Balancer(floor, self.stance, standing, governor, self._roles, joints.max_torque)
        self._projection = Projection(floor, standing, self._roles, joints.max_torque)
        self._loops = LoopDamping(standing.loops, tuning.period, joints.max_torque)
        self._torque_step = joints.max_torque_rate * tuning.period
        self.reset(0.0, self.model.bias)

    def sense(
        self, wrenches: ArrayLike | None = None, up: ArrayLike | None = None, torques: ArrayLike | None = None
    ) -> None:
        """What the sensors say, until the next call. None is for one that is absent or silent.

        `wrenches` has the floor's force and moment on the left sole and on the right, each in its frame, as
        wholeBodyDynamics gives them. `up` is the vertical in the root link's axes, from an IMU: NaN if that is broken.
        `torques` are the joints', as the boards report them.
        """
        self._readings = self._sensors.read(wrenches, up, torques)
        self.stance.measured = wrenches is not None

    def bearable(self, gains: Array, derived: Array) -> Array:
        """K_P and K_D, as rows, brought as near to the `derived` ones as the balance needs. `warning` tells of that."""
        least, most = self._roles.gain_span
        bounded = gains.clip(least * derived, most * derived)
        self._bounded_gains = np.flatnonzero((bounded != gains).any(axis=0)).tolist()
        return bounded

    def reset(self, t: float, holding: Array) -> None:
        self._t, self._balancing = t, False
        self._gave_way: tuple[int, ...] = ()
        self._gave_way_at = -math.inf
        self._takes_over: Mask = np.zeros(len(holding), dtype=bool)
        self.floor.last_torque = holding
        self._loads.reset()
        self.vertical.reset()
        self.stance.reset()
        self._loops.reset(holding)

    def observe(self, t: float, state: State, by_law: Mask, walls: Walls) -> None:
        self._dt = min(max(t - self._t, 0), 5 * self.tuning.period)
        self._t, self._walls = t, walls
        self.floor.begin(state.dq)
        self._loops.observe(self._readings.torques, state.dq)
        self._takes_over = ~by_law & self._loops.ringing  # the damping, for another balancer
        self._cross_check(self._dt)

        legs = by_law[self._roles.legs].tolist()
        was_balancing, self._balancing = self._balancing, 2 * sum(legs) >= len(legs)
        self._plans_support = all(legs)
        if self._balancing and not was_balancing:
            self._balancer.reset(state)

    def constrained(self, inertia: Array) -> Array:
        return self.model.constrained(inertia)

    def feasible(self, state: State, reference: Desired, guarded: bool) -> Desired:
        if not self._balancing:
            return reference
        return self._balancer.govern(self._dt, state.q, reference, self._walls if guarded else None)

    def soften(self, shaper: Shaper, p: Problem, effort: Effort) -> Array:
        if self._balancing:
            return self._loops.reference(self._balancer.soften(self._dt, shaper, p, effort))
        return self._loops.reference(self._balancer.taken_ahead(shaper, effort.torque, p, effort))

    def effective(self, wish: Array, last: Array | None) -> tuple[Array, Array | None]:
        wanted = np.where(self._takes_over, wish, self._loops.effective(wish))
        return wanted, None if last is None else self.floor.last_torque

    def can_send(self, wish: Array, last: Array | None) -> bool:
        return not any_of(self._takes_over) and not any_of(self._within_motors(wish, last) != wish)

    def project(self, now: Situation, constraints: Constraints, to_rest: Array) -> tuple[Array, Verdict]:
        com_goal = self.model.pose.com[:2] + self._balancer.com_error if self._balancing else None
        overshoot = self._walls.overshoot(now.q)
        torque = self._projection.project(now, constraints, com_goal, self._waived(overshoot[: len(now.q)]))
        past = overshoot > _PAST
        if gave_way := tuple(np.flatnonzero(self._projection.missed[: len(past)] & past).tolist()):
            self._gave_way, self._gave_way_at = gave_way, self._t
        return torque, Verdict.SATURATED if gave_way else Verdict.LIMITED

    def sendable(self, effective: Array, last: Array | None) -> Array:
        return self._within_motors(self._loops.reference(effective), last)

    def record(self, torque: Array) -> Array:
        self.floor.last_torque = effective = self._loops.effective(torque)
        self._loops.record(effective)
        return effective

    def finish(self) -> Footing:
        """Also settles which feet the next tick stands on."""
        model, stance = self.model, self.stance
        wrenches = self._believed(lambda: self.floor.wrenches(self.floor.last_torque))
        if not self._balancing:
            stance.reset()
        model.known_support = stance.support if self._plans_support else stance.measured_support()
        model.most_shares = stance.most_shares
        return self._footing(wrenches, self._gave_way if self._gave_way_at == self._t else ())

    def at_rest(self, q: Array, wrenches: Array | None = None, up: Array | None = None) -> Footing:
        """How the robot stands while this controller does not run. `reset` must come before the next tick."""
        self.model.forget()
        self.sense(wrenches, up)
        self.model.update(q, np.zeros_like(q))
        self.floor.begin(np.zeros_like(q))
        self._loads.reset()
        self.vertical.reset()
        self._cross_check(math.inf)
        return self._footing(self.model.reduced.rest_wrenches if self._wrenches is None else self._wrenches)

    @property
    def dropped(self) -> list[str]:
        """Each sensor that is not believed: its ports, and why."""
        foot, texts = self._loads.dropped, []
        if foot is not None:
            ports = " + ".join(self._ports.wrenches[foot])
            texts.append(f"the {SIDES[foot]} foot's wrench is dropped: {ports} disagrees with the other and the joints")
        if self.vertical.trouble:
            texts.append(f"the IMU {self._ports.imu} is dropped: {self.vertical.trouble}")
        return texts

    def warning(self, names: Sequence[str]) -> str | None:
        """What the user did not get. `names` are the joints', and then the coupled limits'."""
        at_wall = self._balancer.governor.at_wall() if self._balancing else []
        held_back = self._balancer.governor.held_back() if self._balancing else []
        gave_way = self._gave_way if self._t - self._gave_way_at < _REPORTED else ()
        lists = {
            "a limit gives way, or the robot would fall": gave_way,
            "with the feet on the floor, the reference rests at the wall": at_wall,
            "the reference is followed only as far as the balance allows": held_back,
            "the gains are kept within what the balance bears": self._bounded_gains,
        }
        if any_of(self._takes_over) and self._loops.rang is not None:
            lists["a board's torque loop rang, so the torques are damped"] = [self._loops.rang]
        texts = [f"{text}: {', '.join(names[i] for i in found)}" for text, found in lists.items() if found]
        return "; ".join(filter(None, (self.stance.given_up, *self.dropped, *texts))) or None

    def _waived(self, overshoot: Array) -> Mask:
        """On one foot, the joints whose bounds would do more harm than good."""
        waived = np.zeros(len(overshoot), dtype=bool)
        if self.model.closed:
            return waived
        if self._balancing:  # the legs' reference is slow, so a speed that alarms the barrier is a sole that rocks
            return self._roles.legs & (overshoot < -ANKLE_MARGIN)
        waived[self._roles.ankle_rolls[self.model.firm_feet.argmax()]] = True  # another balancer falls without it
        return waived

    def _cross_check(self, dt: float) -> None:
        """Hold each sensor against the others, at the model's present pose."""
        model, pose, sent = self.model, self.model.pose, self._readings.wrenches
        self._wrenches = wrenches = None if sent is None else self._sensors.on_soles(sent, pose)
        self._loads.update(dt, pose, model.closed, None if wrenches is None else wrenches[:, 2])
        self.stance.wrenches, pressure = wrenches, None
        if wrenches is not None and self._loads.dropped is None and self._readings.up is not None:
            pressure = pressure_centre(pose.soles, pose.sole_axes, wrenches)
        self.vertical.update(dt, pose, self._readings.up, pressure, hold=self.stance.under_way)
        model.tilt = self.vertical.correction

    def _believed(self, implied: Callable[[], Array]) -> Array:
        """The measured wrenches, with the `implied` ones for a sensor that is absent or dropped."""
        if self._wrenches is None:
            return implied()
        if (foot := self._loads.dropped) is None:
            return self._wrenches
        return np.where(np.eye(2)[:, [foot]], implied().reshape(2, 6), self._wrenches)

    def _within_motors(self, reference: Array, last: Array | None) -> Array:
        """The guard bounds the effective torque. The size and the rate of the boards' reference are bounded here."""
        if last is not None:
            reference = clip(reference, last - self._torque_step, last + self._torque_step)
        return clip(reference, -self._joints.max_torque, self._joints.max_torque)

    def _footing(self, wrenches: Array, gave_way: tuple[int, ...] = ()) -> Footing:
        model, pose = self.model, self.model.pose
        return Footing(
            com=pose.com,
            com_speed=self.floor.com_speed,
            soles=pose.soles,
            sole_axes=pose.sole_axes,
            support=model.support,
            edges=extent(self.floor.sole, pose, pose.shares),
            wrenches=wrenches.reshape(2, 6),
            measured=self._readings.wrenches is not None,
            tilt=self.vertical.tilt,
            gave_way=gave_way,
            firm=model.closed,
        )
