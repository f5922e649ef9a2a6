"""What calibration moves, and how far."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..config import Config
from ..control.arrays import Array
from ..control.controller import Controller
from ..description.units import SLIDING, TURNING
from ..errors import InputError

CLEARANCE = 10.0  # degrees that the motion keeps from every limit
_SPARE = 1.0  # degrees more, for tracking error
_WIDEST, _NARROWEST = 15.0, 3.0  # degrees of amplitude
_FENCE = 6.0  # degrees: the module's limits are drawn in by this much, so the guard and its fault act well inside


class Wave(NamedTuple):
    hertz: float
    speed: float  # °/s at its peak, if there is room
    seconds: float


# Slow for friction and weight, then faster for inertia and delay. The last is not fitted to, and checks the fit.
# The fastest is small, since an iCub 2's leg resonates on its hip's cable near 5 Hz.
WAVES = (Wave(0.25, 24, 5.0), Wave(1.0, 45, 2.5), Wave(3.0, 40, 2.0), Wave(5.0, 16, 2.0), Wave(1.7, 40, 3.0))
_RETURN = 1.5  # s, to the start pose


class Step(NamedTuple):
    """An RPC command, and how long to let it run."""

    joint: int | None
    words: list[str | float]
    seconds: float


@dataclass(frozen=True)
class Plan:
    """Each joint in turn swings about `centre`, while the others hold `pose`. In the ports' units."""

    names: list[str]
    degree: Array
    pose: Array
    centre: Array
    amplitude: Array
    low: Array
    high: Array
    fastest: float  # Hz

    @property
    def seconds(self) -> float:
        return sum(step.seconds for step in self.steps())

    def rows(self) -> list[list[str]]:
        """For the person who has to say yes: joint, where it is, from, to."""
        ends = zip(self.pose, self.centre - self.amplitude, self.centre + self.amplitude, strict=True)
        units = (TURNING if degree == 1 else SLIDING for degree in self.degree)
        rows = zip(self.names, ends, units, strict=True)
        return [[name, *(f"{value:.4g}{u.position}" for value in values)] for name, values, u in rows]

    def fences(self) -> Iterator[list[str | float]]:
        for name, low, high, degree in zip(self.names, self.low, self.high, self.degree, strict=True):
            yield ["set", "limits", name, low + _FENCE * degree, high - _FENCE * degree]

    def steps(self) -> Iterator[Step]:
        for i, moving in enumerate(np.eye(len(self.names), dtype=bool)):
            centre = np.where(moving, self.centre, self.pose)
            for wave in WAVES:
                hertz = min(wave.hertz, self.fastest)
                amplitude = min(self.amplitude[i], wave.speed * self.degree[i] / (2 * np.pi * hertz))
                numbers = np.concatenate((moving * amplitude, moving * hertz, 0 * centre, centre))
                yield Step(i, ["set", "sine", *numbers.tolist()], wave.seconds)
        yield Step(None, ["set", "ref", *self.pose.tolist()], _RETURN)


def for_calibration(config: Config, others: Mapping[str, float]) -> Config:
    """What the module runs on meanwhile: the guard, and derived gains that do not stiffen toward a limit.

    The angles of the `others` become its `posture`, so that the recording holds them.
    """
    return config.changed(
        law="classical",
        guard=True,
        joints={name: {"kp": None, "kd": None} for name in config.joints},
        posture={name: float(angle) / config.urdf.joints[name].unit for name, angle in others.items()},
        **dict.fromkeys(("calibration", "crossing_tolerance", "standoff", "record")),  # back to their defaults
    )


def make_plan(controller: Controller, q: Array) -> Plan:
    """Refuses a pose that leaves a joint no room. The controller must know the posture."""
    joints, coupled = controller.joints, controller.coupled
    for i in np.flatnonzero(controller.space_at_limits.margin(q) < CLEARANCE * joints.degree).tolist():
        at, low, high = (value[i] / joints.unit[i] for value in (q, joints.low, joints.high))
        u = joints.symbols(i)
        where = f"{joints.names[i]} is at {at:.4g}{u.position}, less than {CLEARANCE:g}° inside {u.between(low, high)}"
        raise InputError(f"no room to calibrate: {where}. Move it inward in position mode")
    if near := coupled.broken(q, tolerance=-CLEARANCE):
        raise InputError(f"no room to calibrate: {near}. Move its joints {CLEARANCE:g}° inside it in position mode")

    keep = CLEARANCE + _SPARE
    lowest, highest = joints.low + keep * joints.degree, joints.high - keep * joints.degree
    below = coupled.low + keep * coupled.degree - coupled.values(q)
    above = coupled.high - keep * coupled.degree - coupled.values(q)
    for row, i in np.argwhere(coupled.weights):
        ends = q[i] + np.sort(np.array([below[row], above[row]]) / coupled.weights[row, i])
        lowest[i], highest[i] = max(lowest[i], ends[0]), min(highest[i], ends[1])
    amplitude = np.minimum((highest - lowest) / 2, _WIDEST * joints.degree)
    for i in np.flatnonzero(amplitude < _NARROWEST * joints.degree).tolist():
        need = f"it needs {2 * _NARROWEST:g}° of travel that stay {keep:g}° from every limit"
        raise InputError(f"no room to calibrate {joints.names[i]}: {need}. Widen its limits, or leave it out")
    for i in np.flatnonzero(joints.max_speed < (speed := max(w.speed for w in WAVES)) * joints.degree).tolist():
        raise InputError(f"{joints.names[i]}: calibration moves at up to {speed:g}°/s. Raise its max_speed to that")
    centre = q.clip(lowest + amplitude, np.maximum(highest - amplitude, lowest + amplitude))
    in_ports = (x / joints.unit for x in (joints.degree, q, centre, amplitude, joints.low, joints.high))
    degree, pose, centre, amplitude, low, high = in_ports
    return Plan(joints.names, degree, pose, centre, amplitude, low, high, fastest=0.0999 / controller.config.period)
