"""Longer timeouts on a simulator that does not wait for the module."""

from ..config import Config
from ..robot.clock import Clock
from ..robot.ports import console_port, exists

# s. Gazebo skips 70 ms now and then even on an idle machine, and holds the last torque meanwhile.
_PATIENT = {"state_timeout": 0.3, "watchdog_timeout": 0.5}


def with_patience(config: Config, clock: Clock) -> Config:
    """Timeouts that were stated are kept. So are the tight defaults for real boards, which drop a starved joint,
    and for the built-in simulator, which stands in for them.
    """
    if not clock.simulated or config.geared or exists(console_port(config.robot)):
        return config
    stated = {key for key, value in config.plain().items() if value is not None}
    return config.changed(**{key: seconds for key, seconds in _PATIENT.items() if key not in stated})
