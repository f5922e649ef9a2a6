"""What a URDF says of its joints, apart from dynamics."""

import math
import warnings
import xml.etree.ElementTree as ET
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from resolve_robotics_uri_py import resolve_robotics_uri

from .errors import ConfigError

MOVABLE = ("revolute", "continuous", "prismatic")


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

    @property
    def unit(self) -> float:
        """SI value of the unit that YAML and YARP use: a degree, or a metre for a prismatic joint."""
        return 1.0 if self.kind == "prismatic" else math.pi / 180


class Urdf:
    """The joints of a model file, by name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            joints = [_read_joint(element) for element in self.tree().findall("joint")]
        except (KeyError, ValueError) as error:
            raise ConfigError(f"{path}: a joint is malformed: {error}") from None
        self.joints = {joint.name: joint for joint in joints}
        self.movable = [joint.name for joint in joints if joint.kind in MOVABLE]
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
    )
