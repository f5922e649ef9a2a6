"""Which control boards a simulated robot has, and their limits."""

import math

from ..config import Config
from ..control.joints import Limits, resolve_joints


def boards(config: Config) -> dict[str, list[str]]:
    """The model's joints on each board that the module would open. A part of the profile comes whole."""
    movable, profile = config.urdf.movable, config.robot_profile
    needed = [profile.part_of[name] for name in config.urdf.bystanders(config.joints) if name in profile.part_of]
    stated = {name: str(joint.part) for name, joint in config.joints.items()}
    layout = {}
    for part in dict.fromkeys([*config.parts, *needed, *config.observed_parts]):
        names = [name for name in (*profile.parts.get(part, ()), *stated) if name in movable]
        if axes := [name for name in dict.fromkeys(names) if (stated.get(name) or profile.part_of[name]) == part]:
            layout[part] = axes
    return layout


def board_limits(config: Config, name: str) -> Limits:
    """In SI units. (0, 0) for a joint that has none."""
    joint = config.urdf.joints[name]
    if stated := config.firmware.limits.get(name, config.robot_profile.board_limits.get(name)):
        return stated[0] * joint.unit, stated[1] * joint.unit
    return (joint.low, joint.high) if math.isfinite(joint.high - joint.low) else (0.0, 0.0)


def simulated_limits(config: Config) -> dict[str, Limits]:
    """What the simulated boards tell the module of its joints' limits."""
    limits = {name: board_limits(config, name) for name in config.joints}
    return {name: pair for name, pair in limits.items() if pair != (0, 0)}


def with_board_limits(config: Config) -> Config:
    """For a controller that meets no board: it states the limits that the module would settle on in the simulator."""
    joints = resolve_joints(config, simulated_limits(config))
    rows = zip(joints.names, joints.sources, joints.low / joints.unit, joints.high / joints.unit, strict=True)
    tighter = {name: {"limits": [low, high]} for name, sources, low, high in rows if "board" in sources}
    return config.changed(joints=tighter) if tighter else config
