"""Which control boards a simulated robot has, and their limits."""

import math

from .. import icub
from ..config import Config
from ..control.joints import Limits


def boards(config: Config) -> dict[str, list[str]]:
    """The model's joints on each board that the module would open. An iCub part comes whole."""
    movable = config.urdf.movable
    needed = [icub.PART_OF[name] for name in config.urdf.bystanders(config.joints) if name in icub.PART_OF]
    stated = {name: str(joint.part) for name, joint in config.joints.items()}
    layout = {}
    for part in dict.fromkeys([*config.parts, *needed, *config.observed_parts]):
        names = [name for name in (*icub.PARTS.get(part, ()), *stated) if name in movable]
        if axes := [name for name in dict.fromkeys(names) if (stated.get(name) or icub.PART_OF[name]) == part]:
            layout[part] = axes
    return layout


def board_limits(config: Config, name: str) -> Limits:
    """In SI units. (0, 0) for a joint that has none."""
    joint = config.urdf.joints[name]
    if stated := config.firmware.limits.get(name, icub.BOARD_LIMITS.get(name)):
        return stated[0] * joint.unit, stated[1] * joint.unit
    return (joint.low, joint.high) if math.isfinite(joint.high - joint.low) else (0.0, 0.0)
