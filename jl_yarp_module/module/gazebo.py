"""Knowing Gazebo Classic from a real robot, whose model and port names it may have."""

import logging

from ..config import Config
from ..robot.ports import exists, wrench_port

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
