"""The guard's tunings: one for ideal drives, one for geared. Every rate follows from how late a torque can arrive."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...config import Config
from ..joints import Joints
from ..model.drives import Drives, assumed_drives

LEAST_REACTION = 0.02  # s: below this, speed noise and not lateness sets the bandwidth
_GEARED_DELAY = 0.01  # s: a real board's samples are old and its commands late, however short our period


class Approach(NamedTuple):
    """How a joint may approach a wall, in the symbols of `Barrier`. Rates are 1/s, and distances radians."""

    rate: float  # λ
    creep_rate: float  # λ₀
    creep_zone: float  # x₀
    hardest: float  # rad/s²: A is never more
    release: float  # k below V,
    release_growth: float  # and what it gains for each radian beyond x₀
    retreat_growth: float  # what that gain gains for each rad/s of retreat
    most_release: float
    speed_noise: float  # rad/s: so much above V still counts as below, or noise alone would brake
    braking: float  # k above V,
    braking_growth: float  # and what it gains for each rad/s of excess
    knee: float  # rad/s: the excess that halves k, so that a fast joint is not thrown back
    fastest: float  # the most that k becomes
    spring: float  # past the wall,
    return_speed: float  # rad/s: until the joint comes back this fast
    fenced_rate: float  # the most that k becomes between two near walls,
    fenced_spring: float  # the share of the spring that stays there,
    fenced_drift: float  # and how many times `drift` counts
    halving_rebound: float  # rad/s: the rebound that makes φ a half
    caution: float  # how many times over a disturbance that turns toward a wall is assumed to repeat its turn
    drift_zone: float  # how near the wall that begins to count
    stillness: float  # rad/s: a joint that is slower does not count as approaching
    speed_rate: float  # k_v


class Adaptation(NamedTuple):
    """How `Liveliness` scales the assumed inertia."""

    loop_gain: float  # ρ₀
    most_scale: float
    evidence: float  # the rms change of torque, as a share of max_torque, that counts as much as the prior
    memory: float  # s
    doubling: float  # s: the least in which the scale can double


@dataclass(frozen=True)
class Tuning:
    """Times are seconds, rates 1/s. docs/guard-design.md says how each was chosen."""

    period: float
    reaction: float  # R: how late a torque can be
    delay: float  # the dead time between a sample and its torque, as the observer takes it
    lag: float  # of the torque loop
    observer_rate: float  # ω: the bandwidth of the disturbance estimate
    observer_damping: float
    settling: float  # the time constants of the estimates `steady`,
    recent_lag: float  # `recent`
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

    @classmethod
    def derive(cls, config: Config, joints: Joints) -> "Tuning":
        usual_delay = max(config.period, _GEARED_DELAY) if config.geared else config.period
        if config.calibration:
            usual_delay = max(usual_delay, config.calibration.delay - config.torque_lag)
        delay = usual_delay if config.max_delay is None else config.max_delay
        R = max(config.period / 2 + delay + config.torque_lag, LEAST_REACTION)
        ideal = cls(
            period=config.period,
            reaction=R,
            delay=0.9 * delay,
            lag=config.torque_lag,
            observer_rate=2.3 / R,
            observer_damping=0.55,
            settling=1.5 * R,
            recent_lag=2.5 * R,
            expected_lag=4 * R,
            approach=_ideal_approach(R),
            least_rebound=0.2,
            rebound_memory=75 * R,
            braking_share=0.15,
            look_ahead=2.5 * R,
            lead=7.5 * R,
            learning_lag=2.25 * R,
            learning_rate=0.3,
            learning_noise=0.1,
            drives=assumed_drives(config, joints),
        )
        if not config.geared:
            return ideal
        # I is a small share of the inertia here, so the estimate must be quick, and wait for no torque, to be of use.
        return replace(
            ideal,
            delay=max(delay + config.torque_lag - 0.48 * LEAST_REACTION, 0),
            lag=0.0,
            observer_rate=2.2 / R,
            observer_damping=1.5,
            settling=3.25 * R,
            recent_lag=0.25 * R,
            expected_lag=1.15 * R,
            approach=_geared_approach(R, gain_known=bool(config.calibration or config.robot_profile.robot)),
            braking_share=0.55,
            learning_rate=0.25,
            learning_noise=0.25,
            adaptation=Adaptation(loop_gain=0.46, most_scale=2.3, evidence=0.0057, memory=45 * R, doubling=17 * R),
        )


def _ideal_approach(R: float) -> Approach:
    return Approach(
        rate=0.38 / R,
        creep_rate=0.32 / R,
        creep_zone=math.radians(1.0),
        hardest=0.0056 / R**2,
        release=0.4 / R,
        release_growth=12 / R,
        retreat_growth=12 / R,
        most_release=1 / R,
        speed_noise=0.0,
        braking=0.36 / R,
        braking_growth=2.1 / R,
        knee=math.inf,
        fastest=1 / R,
        spring=24 / R**2,
        return_speed=0.7,
        fenced_rate=0.6 / R,
        fenced_spring=0.0,
        fenced_drift=0.5,
        halving_rebound=0.2,
        caution=2.5,
        drift_zone=math.radians(17),
        stillness=0.14,
        speed_rate=0.42 / R,
    )


def _geared_approach(R: float, gain_known: bool) -> Approach:
    return Approach(
        rate=0.27 / R,
        creep_rate=0.17 / R,
        creep_zone=math.radians(3.6),
        hardest=0.008 / R**2,
        release=0.26 / R,
        release_growth=1.6 / R,
        retreat_growth=1.1 / R,
        most_release=0.64 / R,
        speed_noise=0.025,
        braking=8 / R,
        braking_growth=0.0,
        knee=0.57,
        fastest=8 / R,
        spring=145 / R**2,
        return_speed=0.7,
        # With these two any higher, the liveliest drives of a family would swing from wall to wall.
        fenced_rate=(1.25 if gain_known else 0.6) / R,
        fenced_spring=0.3 if gain_known else 0.0,
        fenced_drift=1.5,
        halving_rebound=0.25,
        caution=5.0,
        drift_zone=math.radians(1.5),
        stillness=0.025,
        speed_rate=0.85 / R,
    )
