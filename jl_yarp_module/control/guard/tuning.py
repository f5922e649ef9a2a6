"""The guard's tunings: one for ideal drives, one for geared. Every rate follows from how late a torque can arrive."""

from dataclasses import dataclass, replace

from ...config import Config
from ..arrays import Array
from ..joints import Joints
from ..model.drives import Drives, assumed_drives

LEAST_REACTION = 0.02  # s: below this, speed noise and not lateness sets the bandwidth
_GEARED_DELAY = 0.01  # s: a real board's samples are old and its commands late, however short our period


@dataclass(frozen=True)
class Tuning:
    """Times are seconds, rates 1/s. docs/guard.md says how the ratios were chosen."""

    period: float
    delay: float  # the dead time between a sample and its torque
    lag: float  # of the torque loop
    observer_rate: float  # ω: the bandwidth of the disturbance estimate
    settling: float  # time constant of the steady estimate
    look_ahead: float  # h: the law may be as stiff as I / h²
    lead: float  # L: stiffness K comes with damping L K
    approach_rate: float  # λ: near a wall, speed stays under λ · distance
    braking_rate: float  # k: how fast excess speed is removed
    braking_share: float  # of the spare torque, on which stopping is planned
    caution: float  # μ: for how long a disturbance that turns toward a wall is assumed to go on turning
    learning_rate: float  # of the friction feed-forward
    friction_share: float  # of max_torque: the most that fading friction is taken to be, at max_speed
    drives: Drives
    observer_damping: float = 0.5
    stillness: float = 0.0  # rad/s: a joint that is slower than this does not count as approaching a wall
    catching_rate: float = 0.0  # κ: how fast a joint may catch up with the speed of a moving reference

    @classmethod
    def derive(cls, config: Config) -> "Tuning":
        usual_delay = max(config.period, _GEARED_DELAY) if config.geared else config.period
        if config.calibration:
            usual_delay = max(usual_delay, config.calibration.delay - config.torque_lag)
        delay = usual_delay if config.max_delay is None else config.max_delay
        R = max(config.period / 2 + delay + config.torque_lag, LEAST_REACTION)
        ideal = cls(
            period=config.period,
            delay=delay,
            lag=config.torque_lag,
            observer_rate=1.4 / R,
            settling=1.5 * R,
            look_ahead=3 * R,
            lead=7.5 * R,
            approach_rate=0.3 / R,
            braking_rate=0.36 / R,
            braking_share=0.2,
            caution=4 * R,
            learning_rate=1.0,
            friction_share=0.25,
            drives=assumed_drives(config),
        )
        if not config.geared:
            return ideal
        # The guard goes by a small share of the inertia here, so its estimate must be quick to be of use.
        return replace(
            ideal,
            delay=0.8 * (delay + config.torque_lag),
            lag=0.0,
            observer_rate=3.2 / R,
            settling=3.25 * R,
            look_ahead=1.5 * R,
            approach_rate=0.28 / R,
            braking_rate=0.1 / R,
            braking_share=0.017,
            caution=3.2 * R,
            learning_rate=2.0 if config.calibration else 10.0,
            friction_share=0.5,
            stillness=0.02,
            catching_rate=0.8 / R,
        )

    def for_filter(self, joints: int) -> "Tuning":
        """For torques from outside, which may be anything.

        Among three joints or more, two axes can line up, and one then shows almost no inertia. A load that changes
        while the torque is on its way would move it through its wall, so the joints are slowed early. A geared
        joint always has its rotor.
        """
        if joints < 3 or self.drives.geared:
            return self
        k, lam = 0.55 * self.braking_rate, 0.8 * self.approach_rate
        return replace(self, braking_rate=k, approach_rate=lam, braking_share=0.012, friction_share=0.5)

    def most_friction(self, joints: Joints) -> Array:
        """The largest viscous coefficient to believe in."""
        return self.friction_share * joints.max_torque / joints.max_speed
