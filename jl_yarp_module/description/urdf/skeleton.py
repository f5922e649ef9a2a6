"""The shape of a model with every joint at zero, which tells one robot from another whatever its names."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from .elements import Vector
from .model import Urdf

_PARALLEL = 0.02  # rad


@dataclass(frozen=True)
class Axis:
    """A joint's line, in the frame of the root link."""

    point: Vector
    direction: Vector

    def gap(self, other: "Axis") -> float:
        """The distance to a parallel axis, in metres; NaN if the two are not parallel."""
        if math.hypot(*_cross(self.direction, other.direction)) > _PARALLEL:
            return math.nan
        return math.hypot(*_cross(self.direction, _sum(other.point, self.point, -1.0)))


def axis(urdf: Urdf, name: str) -> Axis:
    point, direction = (0.0, 0.0, 0.0), urdf.joints[name].axis
    for joint in (urdf.joints[above] for above in (name, *urdf.ancestors(name))):
        point, direction = _sum(joint.xyz, _turn(joint.rpy, point)), _turn(joint.rpy, direction)
    return Axis(point, direction)


def turned(urdf: Urdf, name: str, direction: Vector) -> Vector:
    """From the frame of a joint's child to that of the root link."""
    for above in (name, *urdf.ancestors(name)):
        direction = _turn(urdf.joints[above].rpy, direction)
    return direction


def legs(urdf: Urdf) -> Iterator[tuple[float, float]]:
    """Thigh and shank of each chain that is built like a leg: three hip joints, a knee and an ankle.

    They are the gaps between the parallel axes of hip pitch, knee and ankle pitch.
    """
    for name in urdf.movable:
        chain = [name, *(above for above in urdf.ancestors(name) if above in urdf.movable)]
        if len(chain) >= 5:
            ankle, knee, hip = (axis(urdf, chain[i]) for i in (0, 1, 4))
            thigh, shank = hip.gap(knee), knee.gap(ankle)
            if math.isfinite(thigh + shank):
                yield thigh, shank


def _turn(rpy: Vector, v: Vector) -> Vector:
    """Rz(yaw) Ry(pitch) Rx(roll) v."""
    (x, y, z), (cr, cp, cy), (sr, sp, sy) = v, map(math.cos, rpy), map(math.sin, rpy)
    y, z = cr * y - sr * z, sr * y + cr * z
    z, x = cp * z - sp * x, sp * z + cp * x
    return cy * x - sy * y, sy * x + cy * y, z


def _sum(a: Vector, b: Vector, weight: float = 1.0) -> Vector:
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
