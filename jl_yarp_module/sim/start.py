"""Where a simulated robot starts."""

from ..config import Config
from ..control.joints import Limits, limits_by_source
from .layout import simulated_limits

_INSET = 0.05  # of a range; more than the guard's standoff
_PASSES = 100


def start_pose(config: Config) -> dict[str, float]:
    """Every movable joint, in SI units: as stated, or else as near the profile's home as is clear of all limits."""
    urdf, home = config.urdf, config.robot_profile.home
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
    return (low + _INSET * (high - low), high - _INSET * (high - low)) if low < high else None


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
