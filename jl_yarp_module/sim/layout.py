"""A simulated robot's control boards, their limits, and the pose that it starts in."""

import math

from ..config import Config
from ..control.joints import Limits, limits_by_source, resolve_joints


def boards(config: Config) -> dict[str, list[str]]:
    """The model's joints on each board that the module would open. A part of the profile comes whole."""
    movable, profile = config.urdf.movable, config.robot_profile
    needed = [profile.part_of[name] for name in config.bystanders if name in profile.part_of]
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


_INSET = 0.05  # of a range
_CLEAR = 1.4  # times the guard's standoff
_PASSES = 100


def start_pose(config: Config) -> dict[str, float]:
    """Every movable joint, in SI units: as stated, or else as near the profile's home as is clear of all limits."""
    urdf, home = config.urdf, config.robot_profile.home
    if config.on_feet:
        home = home | config.robot_profile.stance
    pose = {
        name: _clip(home.get(name, 0.0) * urdf.joints[name].unit, (urdf.joints[name].low, urdf.joints[name].high))
        for name in urdf.movable
    }
    stated = config.posture | config.plant.start
    pose |= {name: at * urdf.joints[name].unit for name, at in stated.items()}
    free = {name: room for name in config.joints if name not in stated and (room := _room(config, name))}
    for _ in range(_PASSES):  # alternating projections, onto the coupled limits and onto the box
        before, pose = pose, _within_coupled_limits(config, pose, free)
        pose |= {name: _clip(pose[name], room) for name, room in free.items()}
        if pose == before:
            break
    followers = urdf.followers(config.joints)
    return pose | {name: mimic.position(pose[mimic.leader]) for name, mimic in followers.items()}


def _room(config: Config, name: str) -> Limits | None:
    """None if the limits disagree, which is the module's to report and not the simulator's."""
    lows, highs = zip(*limits_by_source(config, name, simulated_limits(config)).values(), strict=True)
    low, high = max(lows), min(highs)
    joint = config.urdf.joints[name]
    clear = _CLEAR * config.standoff * joint.unit * (joint.kind != "prismatic")
    inset = min(max(_INSET * (high - low), clear), (high - low) / 2)
    return (low + inset, high - inset) if low < high else None


def _within_coupled_limits(config: Config, pose: dict[str, float], free: dict[str, Limits]) -> dict[str, float]:
    pose = dict(pose)
    for limit in config.all_coupled_limits:
        weights = {name: weight / config.urdf.joints[name].unit for name, weight in limit.joints.items()}
        usable = {name: weight for name, weight in weights.items() if name in free and weight}
        low, high = limit.bounds
        reach = sum(abs(weight) * (free[name][1] - free[name][0]) for name, weight in usable.items())
        inset = _INSET * min(reach, high - low)
        value = sum(weight * pose[name] for name, weight in weights.items())
        short = _clip(value, (low + inset, high - inset)) - value
        for name, weight in usable.items():
            pose[name] += short * weight / sum(other**2 for other in usable.values())
    return pose


def _clip(value: float, limits: Limits) -> float:
    return min(max(value, limits[0]), limits[1])
