"""What a robot's files say of one axis, and the reading of a motor board's into these."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .devices import Device, Group

ETHERNET, CAN = "embobjmotioncontrol", "canmotioncontrol"
_MOST_AXES = 64
_MATRIX_SIZE = 4  # matrixM2J is 4 by 4, however many motors the board has


class Obstacle(NamedTuple):
    """Why an axis cannot be torque-controlled."""

    reason: str
    file: Path
    of_loop: bool = False  # it lies in the board's own torque loop, which a device may stand in for


@dataclass(eq=False)
class Axis:
    name: str
    board: Device
    index: int  # in the board's lists
    limits: tuple[float, float]
    figures: dict[str, tuple[Any, Path]] = field(default_factory=dict)  # by key of `Motor`, each with its file
    obstacles: list[Obstacle] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # of what is unusual
    joint_set: "JointSet | None" = None
    amps_per_nm: float | None = None  # that a torque loop which commands current asks for
    needs_estimate: bool = True
    torque_timeout: float | None = None
    torque_max: float | None = None
    sends_speeds: bool = True

    def state(self, file: Path, **figures: Any) -> None:
        self.figures |= {key: (value, file) for key, value in figures.items()}

    def figure(self, key: str) -> Any:
        return self.figures[key][0] if key in self.figures else None


@dataclass(eq=False)
class JointSet:
    """Axes that change mode together, in the order of the board's motors."""

    axes: list[Axis]
    matrix: NDArray[np.float64] | None  # None where each has a motor of its own
    file: Path


def board_axes(board: Device) -> list[Axis]:
    """Names, limits, currents and gears, in the order that the board shows to YARP."""
    general, limits = board.group("GENERAL"), board.group("LIMITS")
    (n,) = general.indices("Joints", below=_MOST_AXES + 1, count=1)
    ranges = zip(limits.numbers("jntPosMin", n), limits.numbers("jntPosMax", n), strict=True)
    axes = [Axis(name, board, i, next(ranges)) for i, name in enumerate(general.words("AxisName", n))]
    for axis in axes:
        if axis.limits[0] > axis.limits[1]:
            raise limits.error("jntPosMin", f"is above jntPosMax for {axis.name}")
    _check_hardware_limits(limits, axes)
    optional = None if board.kind == ETHERNET else 0.0
    for kind in ("Nominal", "Peak", "Overload"):
        _state_each(axes, f"{kind.lower()}_current", limits, f"motor{kind}Currents", 1e-3, optional)
    _state_each(axes, "gear_ratio", general, "Gearbox_M2J" if board.kind == ETHERNET else "GearBox", 1, optional)
    if "JOINTSET_CFG" in board.groups:
        _join_sets(board, axes)
    return axes


def _check_hardware_limits(limits: Group, axes: list[Axis]) -> None:
    lows = limits.numbers("hardwareJntPosMin", len(axes), -np.inf)
    highs = limits.numbers("hardwareJntPosMax", len(axes), np.inf)
    for axis, low, high in zip(axes, lows, highs, strict=True):
        if axis.limits[0] < low or axis.limits[1] > high:
            reason = f"its board does not start, since the limits of {axis.name} are outside its hardware limits"
            for each in axes:
                each.obstacles.append(Obstacle(reason, limits.source("jntPosMin")))


def _state_each(axes: list[Axis], figure: str, group: Group, key: str, scale: float, default: float | None) -> None:
    for axis, value in zip(axes, group.numbers(key, len(axes), default), strict=True):
        if value:  # a board that has no use for a figure is given 0
            axis.state(group.source(key), **{figure: abs(value) * scale})


def _join_sets(board: Device, axes: list[Axis]) -> None:
    """Sets and matrices count the board's own motors, and AxisMap says which of those each axis is."""
    general, sets, n = board.group("GENERAL"), board.group("JOINTSET_CFG"), len(axes)
    at = dict(zip(general.indices("AxisMap", below=n, count=n), axes, strict=True))
    if len(at) < n:
        raise general.error("AxisMap", "names a motor twice")
    couplings = board.group("COUPLINGS")
    whole = np.eye(max(n, _MATRIX_SIZE))
    stated = couplings.numbers("matrixM2J", _MATRIX_SIZE**2)
    whole[:_MATRIX_SIZE, :_MATRIX_SIZE] = np.reshape(stated, (_MATRIX_SIZE, _MATRIX_SIZE))
    for number in range(sets.indices("numberofsets", below=n + 1, count=1)[0]):
        motors = sorted(set(sets.group(f"JOINTSET_{number}").indices("listofjoints", below=n)))
        matrix, file = whole[np.ix_(motors, motors)], couplings.source("matrixM2J")
        singular = bool(motors) and np.linalg.matrix_rank(matrix) < len(motors)
        plain = singular or np.array_equal(matrix, np.eye(len(motors)))
        joint_set = JointSet([at[motor] for motor in motors], None if plain else matrix, file)
        for axis in joint_set.axes:
            axis.joint_set = joint_set
            if singular:
                axis.obstacles.append(Obstacle("matrixM2J is singular for its set of joints", file))
