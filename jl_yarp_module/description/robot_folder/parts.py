"""Which axes make each part: from its wrapper, through the remappers, to the boards."""

from collections.abc import Collection
from typing import NamedTuple

from ...errors import ConfigError
from .axes import CAN, ETHERNET, Axis, Obstacle, board_axes
from .devices import Device, Launch
from .torque_loops import PASS_THROUGH, read_can_loops, read_ethernet_loops, read_pass_through

_PERIOD_UNITS = {"controlboard_nws_yarp": 1.0, "controlboardwrapper2": 0.001}  # s
_USUAL_PERIOD = 0.02  # s
_MOST_AXES = 256
ESTIMATOR = "wholebodydynamics"
_ESTIMATE_SOURCES = (ESTIMATOR, "virtualanalogserver")


class Part(NamedTuple):
    name: str
    prefix: str  # of its ports
    period: float
    wrapper: Device
    axes: list[Axis]


def read_parts(launch: Launch, but: Collection[str] = ()) -> list[Part]:
    """A wrapper whose axes smaller ones serve too, such as one of all joints, is left out, as are those in `but`."""
    reader, parts = _AxisReader(launch), []
    for wrapper in launch.of_kind(*_PERIOD_UNITS):
        prefix, _, name = wrapper.word("name").strip("/").rpartition("/")
        if name in but:
            continue
        period = wrapper.number("period") * _PERIOD_UNITS[wrapper.kind] if "period" in wrapper else _USUAL_PERIOD
        if period <= 0:
            raise wrapper.error("period", "must be above 0")
        parts.append(Part(name, prefix, period, wrapper, reader.axes(wrapper)))
    kept: dict[str, Part] = {}
    for part in sorted(parts, key=lambda part: len(part.axes)):
        if not any(axis in other.axes for other in kept.values() for axis in part.axes):
            kept.setdefault(part.name, part)
    parts = [part for part in parts if kept.get(part.name) is part]
    _find_obstacles(launch, [axis for part in parts for axis in part.axes])
    return parts


def _find_obstacles(launch: Launch, axes: list[Axis]) -> None:
    """Those that no board's own file shows."""
    sources = launch.of_kind(*_ESTIMATE_SOURCES)
    fed = {name for source in sources for name in source.attached.values()}
    can_fed = bool(sources) and bool(launch.of_kind("canbusvirtualanalogsensor"))
    for axis in axes:
        has_estimate = can_fed if axis.board.kind == CAN else axis.board.name in fed
        if not axis.obstacles and axis.needs_estimate and not has_estimate:
            reason = "no virtualAnalogServer or wholebodydynamics device gives its board a torque estimate"
            axis.obstacles.append(Obstacle(reason, launch.path))


def hinder_whole_sets(axes: list[Axis]) -> None:
    """A set changes mode together, so what stops one of its axes stops them all."""
    hindered = [axis for axis in axes if axis.obstacles]
    for axis in axes:
        if (joint_set := axis.joint_set) is None or axis.obstacles:
            continue
        if others := [other.name for other in joint_set.axes if other in hindered]:
            reason = f"it changes mode together with {', '.join(others)}, which cannot be torque-controlled"
            axis.obstacles.append(Obstacle(reason, joint_set.file))


class _AxisReader:
    def __init__(self, launch: Launch) -> None:
        self._launch = launch
        self._known: dict[str, list[Axis] | None] = {}  # None while a device is being read

    def axes(self, device: Device) -> list[Axis]:
        if device.name not in self._known:
            self._known[device.name] = None
            self._known[device.name] = self._read(device)
        if (axes := self._known[device.name]) is None:
            raise ConfigError(f"{device.file}: {device.name} is attached to itself, through other devices or not")
        return axes

    def _read(self, device: Device) -> list[Axis]:
        if device.kind in (ETHERNET, CAN):
            axes = board_axes(device)
            (read_ethernet_loops if device.kind == ETHERNET else read_can_loops)(device, axes)
            return axes
        if device.kind not in (*_PERIOD_UNITS, "controlboardremapper", PASS_THROUGH):
            raise ConfigError(f"{device.file}: a part gets its axes from a device of the unknown type '{device.kind}'")
        attached = {role: name for role, name in device.attached.items() if role.lower() != "calibrator"}
        below = {role: self.axes(self._launch.target(device, name)) for role, name in attached.items()}
        if not below:
            raise ConfigError(f"{device.file}: {device.name} is attached to no board")
        if "networks" in device.groups:
            return _by_range(device, below)
        axes = [axis for some in below.values() for axis in some]
        if device.kind == PASS_THROUGH:
            read_pass_through(device, axes)
        return _by_name(device, axes) if "axesNames" in device else axes


def _by_name(device: Device, axes: list[Axis]) -> list[Axis]:
    named, names = {axis.name: axis for axis in axes}, device.words("axesNames")
    if missing := [name for name in names if name not in named]:
        raise device.error("axesNames", f"no board that it is attached to has {', '.join(missing)}")
    return [named[name] for name in names]


def _by_range(device: Device, below: dict[str, list[Axis]]) -> list[Axis]:
    """Each network is (first, last) in the part, and then (first, last) on the board."""
    networks = device.groups["networks"]
    placed: dict[int, Axis] = {}
    spare = [axes for role, axes in below.items() if role not in networks]
    for role in networks.params:
        first, last, start, end = networks.indices(role, below=_MOST_AXES, count=4)
        axes = below.get(role, [])[start : end + 1]
        if role not in below and spare:  # a misspelt name
            axes = spare.pop(0)[start : end + 1]
            for axis in axes:
                reason = f"its part does not start, since nothing is attached as the network '{role}'"
                axis.obstacles.append(Obstacle(reason, device.file))
        if len(axes) != last - first + 1:
            raise networks.error(role, f"wants {last - first + 1} axes, and what is attached has {len(axes)} there")
        placed |= dict(enumerate(axes, first))
    if sorted(placed) != list(range(int(device.number("joints", len(placed))))):
        raise device.error("joints", "its networks do not give each of that many axes")
    return [placed[index] for index in sorted(placed)]
