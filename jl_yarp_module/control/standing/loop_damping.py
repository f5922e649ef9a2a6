"""Damping for the boards' own torque loops, which can ring once the floor holds the links."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array

_RINGING = 0.02  # of max_torque: the mean size of an estimate's swing,
_LISTENING = 0.3  # over about this many seconds


class Damping(NamedTuple):
    share: Array  # c, for each joint: 0 leaves its torque as it is
    washout: float  # s: the time constant of the means
    lead: float  # d / c
    viscous: Array | float = 0.0  # b, in Nms/rad
    inertia: Array | float = 0.0  # m, in kg m²


class LoopDamping:
    """A board adds k (r − e) to the reference r, where e is a late estimate of the torque. On a link that cannot yield,
    that loop is unstable from a gain of about 3. So the quick part of e is fed back, and takes that much off the gain:

        r = u + c ((e − ē) − (u − ū)) + d Δe − b (v − v̄) − m v̇

    u is the effective torque, v the speed, a bar a running mean, and Δ the change in a period. At rest r = u. The
    term in u also softens a change of torque, which the board would multiply by 1 + k. It stays when there is no e.

    Where the link yields a little, as on a mat or a sole's edge, the motor swings too, and its speed shows that sooner
    than e does. The terms in b and m are a damper on it, with the lead that makes up for their own delay.
    """

    def __init__(self, damping: Damping, period: float, max_torque: Array | float = math.inf) -> None:
        self._c, self._d = damping.share, damping.share * damping.lead
        self._b, self._m = damping.viscous, damping.inertia / period
        self._fading = -math.expm1(-period / damping.washout)
        self._ringing_level, self._listening = _RINGING * max_torque, -math.expm1(-period / _LISTENING)

    def reset(self, holding: Array) -> None:
        self._mean_torque, self._offset = holding, self._c * holding
        self._past: tuple[Array, Array] | None = None  # the last e and v as rows, and their means
        self._trend, self._swing = np.zeros((2, len(holding)))
        self.rang: int | None = None

    def observe(self, estimate: Array | None, dq: Array) -> None:
        """At the start of each tick."""
        self._offset = self._c * self._mean_torque
        if estimate is None:
            self._past = None
            return
        now = np.array((estimate, dq))
        last, mean = self._past or (now, now)
        quick, change = now - mean, now - last
        self._offset = (
            self._offset + self._c * quick[0] + self._d * change[0] - self._b * quick[1] - self._m * change[1]
        )
        self._past = now, mean + self._fading * quick
        self._listen(quick[0])

    @property
    def ringing(self) -> bool:
        """Whether the loop of the joint `rang` has been seen to ring. It stays so, since damping hides the cause."""
        return self.rang is not None

    def reference(self, effective: Array) -> Array:
        """r, from u."""
        return (1 - self._c) * effective + self._offset

    def effective(self, reference: Array) -> Array:
        """u, from r."""
        return (reference - self._offset) / (1 - self._c)

    def record(self, effective: Array) -> None:
        """At the end of each tick."""
        self._mean_torque = self._mean_torque + self._fading * (effective - self._mean_torque)

    def _listen(self, quick: Array) -> None:
        """A ramp of torque leaves a steady e − ē. What remains without that is a swing."""
        self._trend += self._fading * (quick - self._trend)
        self._swing += self._listening * (abs(quick - self._trend) - self._swing)
        excess = (self._c > 0) * self._swing / self._ringing_level
        if self.rang is None and excess.max() > 1:
            self.rang = int(excess.argmax())
