"""A joint that goes on swinging, though nobody asks it to."""

import itertools
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...control.joints import Joints
from ...robot.interface import Fault
from .observation import Observation


class Turn(NamedTuple):
    t: float
    value: float


class _Pattern(NamedTuple):
    longest: float  # s from one turn to the next
    torque: float  # the least swing, as a share of max_torque
    driven: bool = False  # only if our torque puts energy in
    angle: float = 0.5  # degrees: the least swing of the joint


# A person may lead a limb slowly to and fro. Our torque then takes energy out, and is no more than a rated push needs.
_PATTERNS = (
    _Pattern(0.4, 0.2),
    _Pattern(0.8, 0.9),
    _Pattern(0.8, 0.2, driven=True),
    _Pattern(1.5, 0.6, driven=True),
    _Pattern(0.8, 0.08, driven=True, angle=5.0),
)
_DRIVING = 0.2  # the net work of our torque, over all that it does either way
_LASTS, _MEMORY = 2.0, 5.0  # s
_TURNS = 4  # at least: a push that comes and goes makes fewer
_COMMAND_ANGLE, _COMMAND_TORQUE = 0.05, 0.02  # the least swings of a command
_HARMONICS = 3  # turns that each turn of a command may explain
_DYING = 0.5  # the last swing over the first
_EVERY = 0.1  # s between looks. To keep the tick short, each is for one pattern in the most restless joint


class Oscillation:
    """For 2 s without a break, position and torque both swing, and much more often than any joint's command does."""

    def __init__(self, joints: Joints) -> None:
        self._joints, self._looked, self._patterns = joints, 0.0, itertools.cycle(_PATTERNS)
        self._recent: deque[Observation] = deque()
        self._ringing = np.zeros(len(joints.names))  # how far the torque has travelled of late

    def fault(self, now: Observation) -> Fault | None:
        recent = self._recent
        if recent and recent[-1].filtering != now.filtering:
            recent.clear()
        if recent:
            forgotten = min((now.t - recent[-1].t) / _LASTS, 1)
            self._ringing += abs(now.torque - recent[-1].torque) - forgotten * self._ringing
        recent.append(now)
        while now.t - recent[0].t > _MEMORY:
            recent.popleft()
        if now.t - self._looked < _EVERY:
            return None
        self._looked, ringing = now.t, self._ringing / self._joints.max_torque
        if ringing[i := int(ringing.argmax())] < 3 * min(pattern.torque for pattern in _PATTERNS):
            return None
        return self._judge(i, next(self._patterns))

    def _judge(self, i: int, pattern: _Pattern) -> Fault | None:
        joints, recent, filtering = self._joints, self._recent, self._recent[-1].filtering
        times = [one.t for one in recent]
        torques = turns(times, [one.torque[i] for one in recent], pattern.torque * joints.max_torque[i])
        if not (torques := _unbroken(torques, pattern.longest)):
            return None
        errors = [one.q[i] - (0 if filtering else one.asked[i]) for one in recent]
        if not (angles := _unbroken(turns(times, errors, pattern.angle * joints.degree[i]), pattern.longest)):
            return None
        swing = abs(angles[-1].value - angles[-2].value)
        if swing < _DYING * abs(angles[1].value - angles[0].value) or len(angles) <= _HARMONICS * self._commanded(
            times
        ):
            return None
        if pattern.driven and not self._driving(i, angles):
            return None
        hertz = (len(angles) - 1) / 2 / (angles[-1].t - angles[0].t)
        u = joints.symbols(i)
        return Fault(
            "oscillation",
            f"{joints.names[i]} keeps swinging by {swing / joints.unit[i]:.3g}{u.position} at {hertz:.1f} Hz, "
            f"and its torque by {abs(torques[-1].value - torques[-2].value):.1f}{u.torque}. Check that 'drive' fits "
            "the robot and that no axis is reversed, and raise 'torque_lag' or 'max_delay'",
        )

    def _driving(self, i: int, angles: list[Turn]) -> bool:
        """Over whole cycles, and apart from the steady torque, which may be holding a push."""
        begins, ends = angles[1 - len(angles) % 2].t, angles[-1].t
        torque, dq = np.array(
            [(one.torque[i] - one.bias[i], one.dq[i]) for one in self._recent if begins <= one.t <= ends]
        ).T
        power = (torque - torque.mean()) * dq
        return bool(power.sum() > _DRIVING * abs(power).sum())

    def _commanded(self, times: Sequence[float]) -> int:
        """The most turns in any joint's command, since one joint shakes the others."""
        joints, filtering = self._joints, self._recent[-1].filtering
        least = _COMMAND_TORQUE * joints.max_torque if filtering else _COMMAND_ANGLE * joints.degree
        commands = np.array([one.asked for one in self._recent])
        changes = np.diff(commands, axis=0, prepend=commands[:1])  # a staircase never turns, but these do
        moving = np.flatnonzero(np.ptp(commands, axis=0) > least)
        counts = (len(turns(times, one[:, i].tolist(), least[i])) for one in (commands, changes) for i in moving)
        return max(counts, default=0)


def turns(times: Sequence[float], values: Sequence[float], least: float) -> list[Turn]:
    """The peaks and troughs from which the value has come back by `least`."""
    found, side, low, high = [], 0, 0, 0
    for k, value in enumerate(values):
        if value < values[low]:
            low = k
        if value > values[high]:
            high = k
        if side <= 0 and value > values[low] + least:
            found.append(low)
            side, high = 1, k
        elif side >= 0 and value < values[high] - least:
            found.append(high)
            side, low = -1, k
    return [Turn(times[k], values[k]) for k in found if k]


def _unbroken(found: list[Turn], longest: float) -> list[Turn]:
    """The last turns that follow each other closely, if they are enough and span `_LASTS`."""
    first = max((k for k in range(1, len(found)) if found[k].t - found[k - 1].t > longest), default=0)
    return found[first:] if len(found) - first >= _TURNS and found[-1].t - found[first].t >= _LASTS else []
