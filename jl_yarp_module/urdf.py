"""What a URDF says of its joints, apart from dynamics."""

import math
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from resolve_robotics_uri_py import resolve_robotics_uri

from .errors import ConfigError

MOVABLE = ("revolute", "continuous", "prismatic")

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class UrdfJoint:
    """One joint, in SI units. A bound that the file lacks is infinite."""

    name: str
    kind: str
    parent: str
    child: str
    low: float
    high: float
    effort: float
    speed: float
    xyz: Vector = (0.0, 0.0, 0.0)
    rpy: Vector = (0.0, 0.0, 0.0)
    axis: Vector = (1.0, 0.0, 0.0)

    @property
    def unit(self) -> float:
        """SI value of the unit that YAML and YARP use: a degree, or a metre for a prismatic joint."""
        return 1.0 if self.kind == "prismatic" else math.pi / 180


@dataclass(frozen=True)
class UrdfLink:
    name: str
    mass: float
    moments: Vector


class Urdf:
    """The joints of a model file, by name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        robot = self.tree()
        try:
            joints = [_read_joint(element) for element in robot.findall("joint")]
            links = [_read_link(element) for element in robot.findall("link")]
        except (KeyError, ValueError) as error:
            raise ConfigError(f"{path}: a joint or link is malformed: {error}") from None
        self.joints = {joint.name: joint for joint in joints}
        self.movable = [joint.name for joint in joints if joint.kind in MOVABLE]
        self.massive_links = [link for link in links if link.mass > 0]
        self._above = {joint.child: joint for joint in joints}

    def tree(self) -> ET.Element:
        """A fresh copy of the XML, for the caller to edit."""
        try:
            return ET.parse(self.path).getroot()
        except (OSError, ET.ParseError) as error:
            raise ConfigError(f"{self.path}: not a readable URDF: {error}") from None

    @property
    def root_link(self) -> str:
        return next(joint.parent for joint in self.joints.values() if joint.parent not in self._above)

    def rated_effort(self, name: str) -> float | None:
        """The joint's effort, unless the file has none, or a placeholder far beyond any motor of such a robot."""
        joint = self.joints[name]
        weight = 9.81 * sum(link.mass for link in self.massive_links)
        usual = 10_000 if joint.kind == "prismatic" else 1000
        return joint.effort if joint.effort < min(max(usual, 20 * weight), 50_000) else None

    def ancestors(self, name: str) -> list[str]:
        """The joints between `name` and the base."""
        chain: list[str] = []
        joint = self.joints[name]
        while joint.parent in self._above and len(chain) < len(self.joints):
            joint = self._above[joint.parent]
            chain.append(joint.name)
        return chain

    def bystanders(self, controlled: Collection[str]) -> list[str]:
        """Other joints whose angles change the dynamics: they carry a controlled joint, or ride on one."""
        carriers = {above for name in controlled for above in self.ancestors(name)}
        return [
            name
            for name in self.movable
            if name not in controlled
            and (name in carriers or any(above in controlled for above in self.ancestors(name)))
        ]


def read_urdf(path: Path) -> Urdf:
    """`Urdf(path)`, parsed again only when the file has changed."""
    status = path.stat()
    return _cached_urdf(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=32)
def _cached_urdf(path: Path, _modified: int, _size: int) -> Urdf:
    return Urdf(path)


def locate_model(model: str, folder: Path) -> Path:
    """The file behind a `package://` URI, or behind a path that is relative to `folder`."""
    if "://" not in model:
        path = folder / Path(model.replace("\\", "/")).expanduser()
        if not path.is_file():
            raise ConfigError(f"no file at {path}; a relative path starts at {folder}")
        return path.resolve()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it warns of every unset search path
            return Path(resolve_robotics_uri(model))
    except (OSError, ValueError):
        raise ConfigError(
            f"cannot find {model}; check the spelling, or add the package's parent folder to ROS_PACKAGE_PATH"
        ) from None


def _read_joint(element: ET.Element) -> UrdfJoint:
    parts = {child.tag: child.attrib for child in element}
    kind, limit = element.attrib["type"], parts.get("limit", {})
    bounded = kind != "continuous"
    return UrdfJoint(
        name=element.attrib["name"],
        kind=kind,
        parent=parts["parent"]["link"],
        child=parts["child"]["link"],
        low=float(limit.get("lower", "-inf")) if bounded else -math.inf,
        high=float(limit.get("upper", "inf")) if bounded else math.inf,
        # Exporters write 0 for "not stated".
        effort=float(limit.get("effort", 0)) or math.inf,
        speed=float(limit.get("velocity", 0)) or math.inf,
        xyz=_vector(parts.get("origin", {}).get("xyz", "0 0 0")),
        rpy=_vector(parts.get("origin", {}).get("rpy", "0 0 0")),
        axis=_vector(parts.get("axis", {}).get("xyz", "1 0 0")) if kind in MOVABLE else (1.0, 0.0, 0.0),
    )


def _read_link(element: ET.Element) -> UrdfLink:
    parts = {child.tag: child.attrib for child in element.findall("inertial/*")}
    xx, yy, zz = (float(parts.get("inertia", {}).get(key, 0)) for key in ("ixx", "iyy", "izz"))
    return UrdfLink(element.attrib["name"], float(parts.get("mass", {}).get("value", 0)), (xx, yy, zz))


def _vector(text: str) -> Vector:
    x, y, z = map(float, text.split())
    return x, y, z
