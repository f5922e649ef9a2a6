"""A URDF's joints and links: read as people and exporters write them, and written back in one plain form."""

import math
import xml.etree.ElementTree as ET
from dataclasses import dataclass

import numpy as np

from ...errors import unknown
from ..files.yaml_file import to_number

MOVABLE = ("revolute", "continuous", "prismatic")
KINDS = (*MOVABLE, "fixed", "floating", "planar", "spherical")
INERTIA_KEYS = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")

Vector = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)
UNBOUNDED = (-math.inf, math.inf)


@dataclass(frozen=True)
class Mimic:
    """position = multiplier · the leader's position + offset."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0

    def position(self, leader: float) -> float:
        return self.multiplier * leader + self.offset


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
    xyz: Vector = ZERO
    rpy: Vector = ZERO
    axis: Vector = (1.0, 0.0, 0.0)
    soft_limits: tuple[float, float] = UNBOUNDED
    mimic: Mimic | None = None

    @property
    def unit(self) -> float:
        """SI value of the unit that YAML and YARP use: a degree, or a metre for a prismatic joint."""
        return 1.0 if self.kind == "prismatic" else math.pi / 180

    def element(self) -> ET.Element:
        """Its geometry alone. A floating or planar joint is welded, since the base is fixed."""
        kind = "fixed" if self.kind not in MOVABLE else "prismatic" if self.kind == "prismatic" else "continuous"
        joint = ET.Element("joint", name=self.name, type=kind)
        ET.SubElement(joint, "parent", link=self.parent)
        ET.SubElement(joint, "child", link=self.child)
        ET.SubElement(joint, "origin", xyz=_text(*self.xyz), rpy=_text(*self.rpy))
        ET.SubElement(joint, "axis", xyz=_text(*self.axis))
        if kind == "prismatic":  # the format has no slide without limits
            ET.SubElement(joint, "limit", lower="-1e9", upper="1e9", effort="1e9", velocity="1e9")
        return joint


@dataclass(frozen=True)
class UrdfLink:
    """`inertia` is in the order of `INERTIA_KEYS`, in the frame `xyz`, `rpy` at the centre of mass."""

    name: str
    mass: float = 0.0
    inertia: tuple[float, ...] = (0.0,) * 6
    xyz: Vector = ZERO
    rpy: Vector = ZERO

    @property
    def moments(self) -> tuple[float, ...]:
        return self.inertia[:3]

    @property
    def tensor(self) -> list[list[float]]:
        xx, yy, zz, xy, xz, yz = self.inertia
        return [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]

    @property
    def excess_moment(self) -> float:
        """By how much the largest principal moment exceeds the sum of the other two. In a real body it cannot."""
        least, middle, largest = np.linalg.eigvalsh(self.tensor).tolist()
        return max(largest - middle - least, 0.0)

    @property
    def has_inertia(self) -> bool:
        return bool(self.mass or any(self.inertia))

    def element(self) -> ET.Element:
        link = ET.Element("link", name=self.name)
        if self.has_inertia:
            inertial = ET.SubElement(link, "inertial")
            ET.SubElement(inertial, "origin", xyz=_text(*self.xyz), rpy=_text(*self.rpy))
            ET.SubElement(inertial, "mass", value=_text(self.mass))
            ET.SubElement(inertial, "inertia", dict(zip(INERTIA_KEYS, map(_text, self.inertia), strict=True)))
        return link


def read_joint(joint: ET.Element) -> UrdfJoint:
    """Raises ValueError, naming the attribute."""
    if (kind := _word(joint, ".", "type").lower()) not in KINDS:
        raise ValueError(unknown("type", kind, KINDS))
    bounded, moves = kind != "continuous", kind in MOVABLE
    low, high = _range(joint, "limit", "lower", "upper") if bounded else UNBOUNDED
    soft = _range(joint, "safety_controller", "soft_lower_limit", "soft_upper_limit")
    # Exporters write 0 or -1 for "not stated".
    effort, speed = (max(_bound(joint, "limit", key, 0), 0) or math.inf for key in ("effort", "velocity"))
    return UrdfJoint(
        name=_word(joint, ".", "name"),
        kind=kind,
        parent=_word(joint, "parent", "link"),
        child=_word(joint, "child", "link"),
        low=low,
        high=high,
        effort=effort,
        speed=speed,
        xyz=_vector(joint, "origin", "xyz"),
        rpy=_vector(joint, "origin", "rpy"),
        axis=_axis(joint) if moves else (1.0, 0.0, 0.0),
        soft_limits=soft if bounded else UNBOUNDED,
        mimic=_mimic(joint) if moves and _attribute(joint, "mimic", "joint") else None,
    )


def read_link(link: ET.Element) -> UrdfLink:
    """Raises ValueError, naming the attribute."""
    if (mass := _number(link, "inertial/mass", "value", 0)) < 0:
        raise ValueError(f"its mass is negative ({mass:g})")
    inertia = tuple(_number(link, "inertial/inertia", key, 0) for key in INERTIA_KEYS)
    xyz, rpy = (_vector(link, "inertial/origin", key) for key in ("xyz", "rpy"))
    return UrdfLink(_word(link, ".", "name"), mass, inertia, xyz, rpy)


def _axis(joint: ET.Element) -> Vector:
    x, y, z = _vector(joint, "axis", "xyz", (1.0, 0.0, 0.0))
    if not (length := math.hypot(x, y, z)):
        raise ValueError("its axis is zero")
    return x / length, y / length, z / length


def _mimic(joint: ET.Element) -> Mimic:
    multiplier, offset = _number(joint, "mimic", "multiplier", 1), _number(joint, "mimic", "offset", 0)
    return Mimic(_word(joint, "mimic", "joint"), multiplier, offset)


def _range(owner: ET.Element, path: str, lower: str, upper: str) -> tuple[float, float]:
    """Exporters write 0 and 0 for "not stated"."""
    stated = _bound(owner, path, lower, -math.inf), _bound(owner, path, upper, math.inf)
    return UNBOUNDED if stated == (0, 0) else stated


def _bound(owner: ET.Element, path: str, key: str, default: float) -> float:
    text = _attribute(owner, path, key)
    return float(text) if text.lower().lstrip("+-") in ("inf", "infinity") else _number(owner, path, key, default)


def _number(owner: ET.Element, path: str, key: str, default: float) -> float:
    text = _attribute(owner, path, key)
    return _parsed(text, path, key) if text else float(default)


def _vector(owner: ET.Element, path: str, key: str, default: Vector = ZERO) -> Vector:
    if not (words := _attribute(owner, path, key).split()):
        return default
    numbers = [_parsed(word, path, key) for word in words]
    if len(numbers) != 3:
        raise ValueError(f"<{path}> {key}: expected 3 numbers, got {len(numbers)}")
    return numbers[0], numbers[1], numbers[2]


def _parsed(text: str, path: str, key: str) -> float:
    try:
        return to_number(text)
    except ValueError as error:
        raise ValueError(f"<{path}> {key}: {'expand the file with xacro first' if '$' in text else error}") from None


def _word(owner: ET.Element, path: str, key: str) -> str:
    if not (word := _attribute(owner, path, key)):
        raise ValueError(f"<{owner.tag if path == '.' else path}> has no {key}")
    return word


def _attribute(owner: ET.Element, path: str, key: str) -> str:
    element = owner.find(path)
    return "" if element is None else element.get(key, "").strip()


def _text(*numbers: float) -> str:
    return " ".join(repr(float(number)) for number in numbers)
