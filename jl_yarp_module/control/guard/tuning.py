"""The guard's tunings: one for ideal drives, one for geared. Each rate is a ratio over one of the `Figures`."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...description.motors import softest_cable
from ..arrays import Array, Mask
from ..joints import Joints
from ..model.drives import Drives, assumed_drives

RATED_PUSH = 0.4  # of max_torque
RATED_RISE = 0.3  # s
RATED_MODEL_ERROR = 0.15
RATED_SPEED_NOISE = 0.02  # rad/s rms
LEAST_REACTION = 0.02  # s: below this, speed noise and not lateness sets the bandwidth
_GEARED_DELAY = 0.01  # s: a real board's samples are old and its commands late, however short our period


class Figures(NamedTuple):
    """What is stated or measured of the loop. Times are seconds."""

    delay: float  # from a sample to its torque reaching the board
    lateness: float  # until that torque acts, in the mean. Braking is planned on it
    reaction: float  # R, on which every feedback rate is set
    speed_noise: float | None  # σ in rad/s. Unstated, it is measured

    @classmethod
    def of(cls, config: Config) -> "Figures":
        delay = max(config.period, _GEARED_DELAY) if config.geared else config.period
        if config.calibration:
            delay = max(delay, config.calibration.delay - config.torque_lag)
        if config.max_delay is not None:
            delay = config.max_delay
        lateness = config.period / 2 + delay + config.torque_lag  # a torque is held for a period
        reaction = max(lateness, LEAST_REACTION)
        return cls(delay, lateness, reaction, config.speed_noise and math.radians(config.speed_noise))


class Approach(NamedTuple):
    """How a joint may approach a wall, in the symbols of bounds/barrier.py. Rates are 1/s, and distances radians."""

    rate: float  # λ
    creep_rate: float  # λ₀
    creep_zone: float  # x₀
    max_deceleration: float  # rad/s²: A is never more
    gain_below: float  # k below V,
    gain_below_per_distance: float  # and what it gains for each radian beyond x₀
    gain_below_per_retreat: float  # what that gain gains for each rad/s of retreat
    max_gain_below: float
    speed_noise: float  # rad/s: so much above V still counts as below, or noise alone would brake
    gain_above: float  # k above V,
    gain_above_per_excess: float  # and what it gains for each rad/s of excess
    halving_excess: float  # rad/s: the excess that halves k, so that a fast joint is not thrown back
    far_gain: float  # the least to which distance lowers it
    max_gain: float  # the most that k becomes
    spring: float  # past the wall,
    return_speed: float  # rad/s: until the joint comes back this fast
    shaken_spring: float  # 1 if the spring moves in with a shaken wall. Without gears its kick would shake the others
    fenced_gain: float  # the most that k becomes between two near walls,
    fenced_spring: float  # the share of the spring that stays there,
    fenced_drift: float  # and how many times `drift` counts
    halving_rebound: float  # rad/s: the rebound that makes φ a half,
    fencing_rebound: float  # and that which takes k and the spring halfway to their fenced values
    least_overspeed: float  # rad/s: what a joint has beyond V and this counts as a rebound
    jerk_gain: float  # c: how many times over a rise of v̇ is answered, after a hard rebound
    ringing_rebound: float  # rad/s: the rebound that brings in half of that
    drift_gain: float  # how many times over a disturbance that turns toward a wall is assumed to repeat its turn
    drift_zone: float  # how near the wall that begins to count
    min_approach_speed: float  # rad/s: a joint that is slower does not count as approaching
    speed_rate: float  # k_v


class Adaptation(NamedTuple):
    """How `InputGain` scales the assumed inertia."""

    loop_gain: float  # ρ₀
    shared_loop_gain: float  # ρ₀ of joints that share motors, whose neighbours raise the measure of ρ
    fenced_loop_gain: float  # ρ₀ between two near walls, where the guard acts all the time
    least_scale: float  # the liveliest drive needs no less, though ρ seems higher while its board's loop rings
    most_scale: float
    evidence: float  # the rms change of torque, as a share of max_torque, that counts as much as the prior
    memory: float  # s
    doubling: float  # s: the least in which the scale can double


class Reactions(NamedTuple):
    """How `Shaking` weighs what one joint's acceleration does to another."""

    give: float  # s²: how far a joint is thrown, for each rad/s² that a reaction would give it
    harmless: float  # rad: so much is left to the standoff
    most: float  # rad
    lateness: float = 0.0  # s for each rad/s of noise: how much later a joint is taken to be braked


@dataclass(frozen=True)
class Tuning:
    """Times are seconds, rates 1/s. docs/guard-design.md says how each was chosen."""

    period: float
    reaction: float  # R: how late a torque can be
    delay: float  # the dead time between a sample and its torque, as the observer takes it
    lag: float  # of the torque loop
    speed_noise: float | None  # σ in rad/s, if it is stated
    speed_lag: float  # the most that a noisy speed is delayed by its filter
    observer_rate: float  # ω: the bandwidth of the disturbance estimate
    observer_damping: float
    steady_lag: float  # the time constants of the estimates `steady`,
    trend_lag: float  # `trend`,
    recent_lag: float  # `recent`,
    jerk_lag: float  # `jerk`
    expected_lag: float  # and `expected`
    approach: Approach
    least_rebound: float  # rad/s: so much of a rebound does not count
    rebound_memory: float  # the time constant with which φ returns to 1
    braking_share: float  # of the spare torque, on which stopping is planned
    look_ahead: float  # h: the law may be as stiff as I / h²
    lead: float  # L: stiffness K comes with damping L K
    learning_lag: float  # the feed-forward learns from signals that are smoothed over this time
    learning_rate: float  # how far its coefficients may wander in a second, as a share of their uncertainty
    learning_noise: float  # the error of the load that it sees in a second's mean, as a share of the most dry friction
    drives: Drives
    adaptation: Adaptation | None = None  # None where the drives' gain is known to be 1
    bias_lead: float = 0.0  # the bias is taken this far ahead, to when the torque will act
    push_lead: float = 0.0  # and d this far, along its trend
    learns_inertia: bool = False  # whether `ExtraInertia` runs, where there is no `adaptation`
    shared_approach: Approach | None = None  # of joints that share motors, if it differs
    reactions: Reactions | None = None  # None where a floor takes them up
    cables: Array | None = None  # each geared joint's stiffness, infinite for a rigid one
    counts_weight: Mask | bool = (
        True  # the joints whose stops are planned against the weight, even where d seems to carry it
    )
    braking_split: Array | int = 1  # among how many a joint's motors are divided, when it plans its stops
    smooth_load: Mask | bool = False  # the joints whose load is taken from the estimate `steady`

    @classmethod
    def derive(cls, config: Config, joints: Joints) -> "Tuning":
        figures = Figures.of(config)
        delay, lateness, R = figures.delay, figures.lateness, figures.reaction
        ideal = cls(
            period=config.period,
            reaction=R,
            delay=delay,
            lag=config.torque_lag,
            speed_noise=figures.speed_noise,
            speed_lag=0.5 * R,
            observer_rate=1.85 / R,
            observer_damping=0.55,
            steady_lag=1.5 * R,
            trend_lag=0.75 * R,
            recent_lag=2.5 * R,
            jerk_lag=0.415 * R,  # with less, a lively motor chatters
            expected_lag=4 * R,
            approach=_ideal_approach(R, lateness),
            bias_lead=lateness,
            push_lead=0.6 * lateness,  # any more, and a light joint that is pressed into its wall swings
            least_rebound=0.2,
            rebound_memory=75 * R,
            braking_share=min(0.15 * R / lateness, 0.55),  # a prompt loop needs less in reserve
            look_ahead=2.5 * R,
            lead=7.5 * R,
            learning_lag=2.25 * R,
            learning_rate=0.3,
            learning_noise=0.1,
            drives=assumed_drives(config, joints),
            learns_inertia=True,
            reactions=None if config.on_feet else Reactions(0.9 * R**2, math.radians(2.7), math.radians(4), 35 * R),
        )
        if not config.geared:
            return ideal
        gain_known = bool(config.calibration or config.robot_profile.robot)
        # The rest is for a differential's other joints, or for a clearance that needs the same motors.
        drives = ideal.drives
        split = np.select((drives.shared, drives.split), (1 + bool(config.moved_clearances), 3), 1)
        approach = _geared_approach(R, gain_known)
        cables = np.array([softest_cable(config, name) for name in joints.names])
        # I is a small share of the inertia here, so the estimate must be quick, and wait for no torque, to be of use.
        return replace(
            ideal,
            delay=max(delay + config.torque_lag - 0.48 * LEAST_REACTION, 0),
            lag=0.0,
            speed_lag=0.8 * R,
            bias_lead=0.0,
            push_lead=0.0,
            learns_inertia=False,
            reactions=None if config.on_feet else Reactions(3.5 * R**2, math.radians(0.15), math.radians(1.3)),
            cables=None if config.on_feet else cables,
            observer_rate=2.2 / R,
            observer_damping=1.5,
            steady_lag=3.25 * R,
            recent_lag=0.25 * R,
            expected_lag=1.15 * R,
            approach=approach,
            # A neighbour may take up their motors at any time, so they come in slower and are braked sooner.
            shared_approach=None if config.on_feet else approach._replace(rate=0.27 / R, far_gain=math.inf),
            braking_share=0.7,
            braking_split=1 if config.on_feet else split,
            learning_rate=0.25,
            learning_noise=0.25,
            adaptation=Adaptation(
                loop_gain=0.46 if drives.shared.any() else 0.36,  # a shoulder shakes its wrist
                shared_loop_gain=0.6,
                fenced_loop_gain=0.36 if gain_known else 0.23,
                least_scale=0.4,
                most_scale=2.3,
                evidence=0.004,
                memory=45 * R,
                doubling=14 * R,
            ),
        )


def _ideal_approach(R: float, lateness: float) -> Approach:
    return Approach(
        rate=0.38 / R,
        creep_rate=0.32 / R,
        creep_zone=math.radians(1.0),
        max_deceleration=0.0056 / lateness**2,
        gain_below=0.4 / R,
        gain_below_per_distance=12 / R,
        gain_below_per_retreat=12 / R,
        max_gain_below=1 / R,
        speed_noise=0.0,
        gain_above=0.43 / R,
        gain_above_per_excess=2.1 / R,
        halving_excess=math.inf,
        far_gain=math.inf,
        max_gain=1 / R,
        spring=24 / R**2,
        return_speed=0.7,
        shaken_spring=0.0,
        fenced_gain=0.6 / R,
        fenced_spring=0.5,
        fenced_drift=0.5,
        halving_rebound=0.2,
        fencing_rebound=2.0,
        least_overspeed=math.inf,
        jerk_gain=0.0,
        ringing_rebound=math.inf,
        drift_gain=2.5,
        drift_zone=math.radians(17),
        min_approach_speed=0.14,
        speed_rate=0.3 / R,
    )


def _geared_approach(R: float, gain_known: bool) -> Approach:
    return Approach(
        rate=0.37 / R,
        creep_rate=0.2 / R,
        creep_zone=math.radians(2.5),
        max_deceleration=0.01 / R**2,
        gain_below=0.38 / R,
        gain_below_per_distance=0.8 / R,
        gain_below_per_retreat=0.9 / R,
        max_gain_below=0.62 / R,
        speed_noise=0.015,
        gain_above=8 / R,
        gain_above_per_excess=0.0,
        halving_excess=0.85,
        far_gain=1.3 / R,
        max_gain=8 / R,
        spring=360 / R**2,
        return_speed=0.7,
        shaken_spring=1.0,
        fenced_gain=1.25 / R,
        fenced_spring=0.3 if gain_known else 0.0,  # or the liveliest of a family's drives swings from wall to wall
        fenced_drift=0.85,
        halving_rebound=0.14,
        fencing_rebound=math.inf,
        least_overspeed=0.8,
        jerk_gain=2.45,
        ringing_rebound=0.33,
        drift_gain=5.0,
        drift_zone=math.radians(1.5),
        min_approach_speed=0.025,
        speed_rate=0.85 / R,
    )
