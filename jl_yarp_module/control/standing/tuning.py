"""The numbers of standing, and the part that each joint plays. docs/standing-design.md says why each is as it is."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...description.standing import joints_above
from ..arrays import Array, Mask
from ..guard.tuning import Approach, Tuning
from ..joints import Joints
from ..model.drives import LINK_SHARE, ROTOR_SHARE, Drives
from .com_spring import ComGains
from .loop_damping import Damping

_TRUNK = 0.15  # of the robot's mass: a joint that moves more belongs to the trunk
_STIFFNESS = 0.05, 0.25, 0.02  # m, times the weight: of the ankles, the legs and the trunk, and the arms
_GAIN_SPANS = (0.7, 1.5), (0.0, 1.5)  # of the legs and the trunk, and of the arms
_SPEED = 0.35, 1.0, 2.0  # rad/s, of the reference: the legs' rolls and yaws, the other heavy joints, and the arms
_SLEW, _GEARED_SLEW = (150.0, 300.0), (220.0, 290.0)  # Nm/s in a correction: of the ankles, and of legs and trunk
_LINK_SHARE = 0.017  # of the links' inertia, on geared drives: with more, a foot that rocks would ring
_ROTOR_SHARE, _REFLECTED = 0.27, 0.29  # and of the rotors', with this much of the coupling that a fixed base counts
_MORE_INERTIA = 1.5, 2.9  # times the links' share, for softening: the ankles, and the legs and the trunk


class Costs(NamedTuple):
    """The weights of correction.py."""

    balance: float  # w
    internal_wrench: float  # ε, in 1/(kg m²)
    wall: float  # of missing a wall's bound, over that of meeting it as an end stop would


class Capture(NamedTuple):
    """Of the capture point ξ = c + ċ / ω, with ω² = g / c_z. Rates are 1/s."""

    rate: float  # it may near the soles' edge no faster than this times its distance,
    rim: float  # less these metres
    recovery_rate: float  # at this rate it is led to their middle,
    recovery_gain: float  # with this much more acceleration where the assumed inertia is small,
    max_recovery: float  # but by no more than this times what the walls, as end stops, would do to the centre of mass


@dataclass(frozen=True)
class Roles:
    """Masks over the controlled joints."""

    legs: Mask
    left_leg: Mask
    ankles: Mask  # the last two of each leg
    hip_rolls: Mask  # and the second
    sideways: Mask  # its rolls and its yaw: their friction drags a foot over the floor
    heavy: Mask  # the legs and the trunk
    ankle_rolls: tuple[int, int]  # the places of the left one and the right

    @classmethod
    def of(cls, config: Config) -> "Roles":
        urdf, (left, right) = config.urdf, config.standing.legs(config.urdf)
        moved = dict.fromkeys(urdf.movable, 0.0)
        for link in urdf.massive_links:
            for name in joints_above(urdf, link.name):
                moved[name] += link.mass
        trunk = [name for name, mass in moved.items() if mass > _TRUNK * sum(one.mass for one in urdf.massive_links)]
        names = list(config.joints)
        return cls(
            legs=np.isin(names, left + right),
            left_leg=np.isin(names, left),
            ankles=np.isin(names, left[-2:] + right[-2:]),
            hip_rolls=np.isin(names, [left[1], right[1]]),
            sideways=np.isin(names, [leg[i] for leg in (left, right) for i in (1, 2, -1)]),
            heavy=np.isin(names, left + right + trunk),
            ankle_rolls=(names.index(left[-1]), names.index(right[-1])),
        )

    @property
    def weights(self) -> Array:
        """How dear it is to take each joint from its reference: the ankles yield first, and the upper body last."""
        return np.select((self.ankles, self.hip_rolls, self.legs), (0.02, 0.5, 1.0), 10.0)

    def speeds(self, joints: Joints) -> Array:
        return np.minimum(joints.max_speed, np.select((self.sideways, self.heavy), _SPEED[:2], _SPEED[2]))

    @property
    def gain_span(self) -> Array:
        """The least and the most of K_P and K_D that the balance bears, as multiples of the derived ones."""
        return np.where(self.heavy, *np.array(_GAIN_SPANS)[:, :, None])

    def stiffness(self, weight: float) -> Array:
        """The least by default, in Nm/rad, for a robot of this many newtons."""
        return weight * np.select((self.ankles, self.heavy), _STIFFNESS[:2], _STIFFNESS[2])


@dataclass(frozen=True)
class StandingTuning:
    """Beside the guard's own. Times are seconds."""

    guard: Tuning
    softening: Drives  # whose inertia the law's feedback is softened on
    slew: Array  # Nm in a period, while a torque is corrected
    easing: float  # the share of its room that a bound of the floor must still have after a period
    capture: Capture
    unknown_viscous: Array  # the friction that the floor's bounds allow for, beyond what is fed forward
    unknown_dry: Array
    loops: Damping
    com: ComGains
    wall_costs: Costs
    feet_costs: Costs = Costs(balance=0.0, internal_wrench=0.3, wall=0.0)  # noqa: RUF009
    max_acceleration: float = 100.0  # rad/s²: no wall asks for more

    @classmethod
    def derive(cls, guard: Tuning, roles: Roles, rotors: Array) -> "StandingTuning":
        R, T, zero = guard.reaction, guard.period, np.zeros(len(roles.legs))
        ideal = cls(
            guard=replace(
                guard,
                observer_rate=2.3 / R,
                steady_lag=2.5 * R,
                adaptation=None,
                bias_lead=0.0,
                push_lead=0.0,
                learns_inertia=False,
                braking_share=0.15,
                counts_weight=~roles.legs,  # a leg that is braked any sooner topples the robot on a mat
                approach=_ideal_approach(R),
                smooth_load=roles.heavy,
            ),
            softening=guard.drives,
            slew=T * np.select((roles.ankles, roles.heavy), _SLEW, np.inf),
            easing=math.exp(-T / 0.01),
            capture=Capture(rate=6.0, rim=0.025, recovery_rate=4.0, recovery_gain=1.0, max_recovery=1.5),
            unknown_viscous=zero,
            unknown_dry=zero,
            loops=Damping(share=zero, washout=T, lead=0.0),
            com=ComGains(stiffness=45.0, damping=8.0, lag=0.05, integral=40.0),
            wall_costs=Costs(balance=60.0, internal_wrench=0.3, wall=600.0),
        )
        return _geared(ideal, guard, roles, rotors) if guard.drives.geared else ideal


def _geared(ideal: StandingTuning, guard: Tuning, roles: Roles, own_rotors: Array) -> StandingTuning:
    drives, R, T = guard.drives, guard.reaction, guard.period
    assert drives.link_share is not None
    links = drives.link_share * _LINK_SHARE / LINK_SHARE
    rotors = (drives.added_inertia - (1 - _REFLECTED) * drives.reflected) * _ROTOR_SHARE / ROTOR_SHARE
    more = np.sqrt(np.select((roles.ankles, roles.heavy), _MORE_INERTIA, 1))
    swinging = roles.heavy * own_rotors
    viscous, dry, _ = drives.resistance.most[: len(roles.legs)].T / 3
    return replace(
        ideal,
        guard=replace(
            guard,
            drives=replace(drives, link_share=links, added_inertia=rotors),
            adaptation=None,
            learns_inertia=False,
            observer_rate=1.3 / R,
            observer_damping=1.6,
            expected_lag=0.7 * R,
            lead=6.3 * R,
            look_ahead=2.1 * R,
            braking_share=0.7,
            approach=_geared_approach(R),
        ),
        softening=replace(drives, link_share=links * np.outer(more, more), added_inertia=rotors),
        slew=T * np.select((roles.ankles, roles.heavy), _GEARED_SLEW, np.inf),
        easing=math.exp(-T / 0.1),
        capture=ideal.capture._replace(recovery_rate=5.2, recovery_gain=5.5, max_recovery=1.3),
        unknown_viscous=viscous,
        unknown_dry=dry,
        loops=Damping(
            share=np.where(roles.heavy, 0.48, 0.4),
            washout=0.03,
            lead=0.115,
            viscous=6 * swinging,
            inertia=0.06 * swinging,
        ),
        com=ComGains(stiffness=31.0, damping=6.3, lag=0.05, integral=50.0),
        wall_costs=Costs(balance=110.0, internal_wrench=0.2, wall=600.0),
    )


def _ideal_approach(R: float) -> Approach:
    """Gentler than on a fixed base: an ankle has the whole robot's inertia, which multiplies the speeds' noise."""
    return Approach(
        rate=0.45 / R,
        creep_rate=0.35 / R,
        creep_zone=math.radians(2.5),
        max_deceleration=0.006 / R**2,
        gain_below=0.5 / R,
        gain_below_per_distance=1.6 / R,
        gain_below_per_retreat=0.0,
        max_gain_below=0.9 / R,
        speed_noise=0.0,
        gain_above=0.36 / R,
        gain_above_per_excess=2.1 / R,
        halving_excess=math.inf,
        far_gain=math.inf,
        max_gain=0.9 / R,
        spring=120 / R**2,
        return_speed=math.inf,
        shaken_spring=0.0,
        fenced_gain=0.9 / R,
        fenced_spring=0.0,
        fenced_drift=1.0,
        halving_rebound=0.2,
        fencing_rebound=math.inf,
        least_overspeed=math.inf,
        jerk_gain=0.0,
        ringing_rebound=math.inf,
        drift_gain=4.5,
        drift_zone=math.radians(12),
        min_approach_speed=0.14,
        speed_rate=0.75 / R,
    )


def _geared_approach(R: float) -> Approach:
    return _ideal_approach(R)._replace(
        rate=0.35 / R,
        creep_rate=0.135 / R,
        creep_zone=math.radians(3.4),
        max_deceleration=math.inf,
        gain_below=0.21 / R,
        gain_below_per_distance=0.52 / R,
        gain_below_per_retreat=1.0 / R,
        max_gain_below=2.4 / R,
        gain_above=2.15 / R,
        gain_above_per_excess=0.0,
        max_gain=2.15 / R,
        spring=1000 / R**2,
        fenced_gain=2.6 / R,
        halving_rebound=math.inf,  # a knee that is thrown back must be free to carry the robot again at once
        drift_gain=3.3,
        drift_zone=math.radians(1.0),
        min_approach_speed=0.0,
        speed_rate=0.9 / R,
    )
