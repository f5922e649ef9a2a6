"""The guard's one tuning. Every rate follows from how late a torque can arrive."""

from dataclasses import dataclass

from ..config import Config
from .arrays import Array
from .joints import Joints


@dataclass(frozen=True)
class Tuning:
    """Times are seconds, rates 1/s. docs/guard.md says how the ratios were chosen."""

    period: float
    delay: float  # the longest dead time between a sample and its torque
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
    friction_share: float  # of max_torque: the most that friction is taken to be, at max_speed

    @classmethod
    def derive(cls, config: Config) -> "Tuning":
        delay = config.period if config.max_delay is None else config.max_delay
        # Below 20 ms, speed noise and not lateness sets the bandwidth.
        reaction = max(config.period / 2 + delay + config.torque_lag, 0.02)
        return cls(
            period=config.period,
            delay=delay,
            lag=config.torque_lag,
            observer_rate=1.4 / reaction,
            settling=1.5 * reaction,
            look_ahead=3 * reaction,
            lead=7.5 * reaction,
            approach_rate=0.3 / reaction,
            braking_rate=0.36 / reaction,
            braking_share=0.2,
            caution=4 * reaction,
            learning_rate=1.0,
            friction_share=0.25,
        )

    def most_friction(self, joints: Joints) -> Array:
        """The largest viscous coefficient to believe in."""
        return self.friction_share * joints.max_torque / joints.max_speed
