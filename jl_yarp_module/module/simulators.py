"""Recognising Gazebo, and what changes there: ideal drives and longer timeouts."""

import logging

from ..config import Config
from ..robot.yarp.clock import Clock
from ..robot.yarp.ports import console_port, exists, wrench_port

log = logging.getLogger(__name__)


def in_gazebo(config: Config) -> bool:
    """Only its own port shows it. A name or a clock may be a real robot's."""
    return exists(wrench_port(config.robot))


def without_gears(config: Config) -> Config:
    """Gazebo has no gearboxes, whatever the model. A stated `drive` is kept."""
    if config.drive != "auto" or not config.geared:
        return config
    log.info("/%s is in Gazebo, so its drives are taken as ideal and uncalibrated", config.robot)
    return config.changed(drive="ideal", calibration=None)


def for_gazebo(config: Config) -> Config:
    return without_gears(config) if in_gazebo(config) else config


# s. Gazebo skips 70 ms now and then even on an idle machine, and holds the last torque meanwhile.
_LONG_TIMEOUTS = {"state_timeout": 0.3, "watchdog_timeout": 0.5}


def with_simulator_timeouts(config: Config, clock: Clock) -> Config:
    """Timeouts that were stated are kept. So are the tight defaults for real boards, which drop a starved joint,
    and for the built-in simulator, which stands in for them.
    """
    if not clock.simulated or config.geared or exists(console_port(config.robot)):
        return config
    stated = {key for key, value in config.plain().items() if value is not None}
    return config.changed(**{key: seconds for key, seconds in _LONG_TIMEOUTS.items() if key not in stated})
