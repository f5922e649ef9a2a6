"""What changes in Gazebo, be it Classic or gz-sim: ideal drives, its clock and longer timeouts."""

import logging
import os

from ..config import Config
from ..robot.yarp.ports import exists
from ..robot.yarp.simulator import CLOCK, GAZEBOS, Simulator, find_simulator

log = logging.getLogger(__name__)

# s. Gazebo skips 70 ms now and then even on an idle machine, and holds the last torque meanwhile.
_LONG_TIMEOUTS = {"state_timeout": 0.3, "watchdog_timeout": 0.5}


def without_gears(config: Config) -> Config:
    """Gazebo has no gearboxes, whatever the model. A stated `drive` is kept."""
    return config.changed(drive="ideal", calibration=None) if config.drive == "auto" and config.geared else config


def for_gazebo(config: Config) -> Config:
    return without_gears(config) if find_simulator(config) in GAZEBOS else config


def adapt(config: Config, simulator: Simulator | None) -> Config:
    """The configuration for a module to run on. In Gazebo, this process and its children then follow its clock."""
    if simulator in GAZEBOS:
        config = without_gears(config)
        if exists(CLOCK):
            os.environ.setdefault("YARP_CLOCK", CLOCK)
    if simulator:
        log.info("%s", description(config, simulator))
    for warning in warnings(config, simulator):
        log.warning("%s", warning)
    # The tight defaults stay for real boards, which drop a starved joint, and for the built-in simulator of them.
    unknown_skips = simulator is Simulator.UNKNOWN and os.environ.get("YARP_CLOCK") and not config.geared
    return _with_long_timeouts(config) if simulator in GAZEBOS or unknown_skips else config


def description(config: Config, simulator: Simulator) -> str:
    drives = "geared" if config.geared else "ideal"
    return f"/{config.robot} is in {simulator.value}, and its drives are taken as {drives}"


def warnings(config: Config, simulator: Simulator | None) -> list[str]:
    """For a configuration that has been adapted to the simulator."""
    found, risk = [], "the tuning for geared drives does not keep the limits on bare links"
    if simulator in GAZEBOS and config.geared:
        found.append(f"Gazebo has no gears, and {risk}. Remove 'drive: geared'")
    if simulator is Simulator.UNKNOWN and config.geared and config.drive == "auto":
        found.append(
            f"the boards' stamps look like simulated time, and {risk}. For a simulator with no gears, set "
            "'drive: ideal' and no 'calibration'; for a real robot, set its computer's clock"
        )
    if simulator in GAZEBOS and not exists(os.environ.get("YARP_CLOCK") or CLOCK):
        found.append("the world has no YARP clock plugin, so ticks keep real time and a pause is a fault. Add one")
    return found


def _with_long_timeouts(config: Config) -> Config:
    """Those that were stated are kept."""
    stated = {key for key, value in config.plain().items() if value is not None}
    return config.changed(**{key: seconds for key, seconds in _LONG_TIMEOUTS.items() if key not in stated})
