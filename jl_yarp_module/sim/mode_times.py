"""How long the simulated boards take to change a joint's mode."""

from ..config import Config
from ..errors import ConfigError, unknown


def mode_change_times(config: Config, parts: list[str]) -> dict[str, float]:
    """In seconds, by part. By default a real robot's boards take their profile's time, and others none."""
    stated = config.firmware.mode_change_time
    usual = (config.robot_profile.mode_change_time or 0.0) if config.geared else 0.0
    if not isinstance(stated, dict):
        return dict.fromkeys(parts, usual if stated is None else stated)
    for part in stated.keys() - set(parts):
        raise ConfigError(f"firmware.mode_change_time: {unknown('part', part, parts)}")
    return {part: stated.get(part, usual) for part in parts}
