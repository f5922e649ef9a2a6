"""An estimate of all that the model leaves out."""

import cmath
import math
from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Records, Vector, fields, kernel, records, times
from .tuning import Tuning

ESTIMATE = fields(
    "d",  # in M q̈ + bias = τ + d: pushes, friction and model error together, in Nm
    "slope",  # of d, in Nm/s
    "steady",  # d smoothed, for uses that must not pass on noise
    "recent",  # d a moment ago, to see which way it turns
    "expected",  # d smoothed, but with no lag behind what is fed forward
    "bias",  # C q̇ + G
    "load",  # bias − d: the torque that keeps the joint from accelerating
    "dq",  # the speed that all this was last told of
)
Estimates = Annotated[Records, 1, ESTIMATE]


class _Gains(NamedTuple):
    alpha: float
    beta: float
    steady: float
    recent: float
    expected: float


class Observer:
    """An α-β filter, which follows d and its slope, so that a growing push is not trailed. Each period T:

        innovation = M Δq̇/Δt + bias − τ̄ − (d + T slope)
        d          ← d + T slope + α innovation
        slope      ← slope + β innovation / T
        steady     ← steady + σ (d − steady)        and `recent` and `expected` likewise, each with its own σ

    The bias and τ̄ are means over the period. τ̄ comes from the torques sent, after their dead time and lag.
    """

    def __init__(self, tuning: Tuning, joints: int) -> None:
        self._T = T = tuning.period
        sigmas = (-math.expm1(-T / lag) for lag in (tuning.settling, tuning.recent_lag, tuning.expected_lag))
        self._gains = _Gains(*observer_gains(tuning), *sigmas)
        self._shares = torque_shares(tuning, tuning.lag)
        self.sent = np.zeros((len(self._shares), joints))  # newest first
        self.estimates = records(ESTIMATE, joints)
        self.steady, self.load = self.estimates["steady"], self.estimates["load"]  # views, which stay up to date

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        """Assume that the torque `holding` has been keeping the joints from accelerating."""
        d = bias - holding
        same = dict.fromkeys(("d", "steady", "recent", "expected"), d)
        self.estimates[:] = records(ESTIMATE, len(d), bias=bias, load=holding, dq=dq, **same)
        self._t, self.sent[:] = t, holding

    def elapsed(self, t: float) -> float:
        """The time since the last sample, or 0 after a repeated sample or a long gap, which say nothing."""
        return t - self._t if 0.2 * self._T < t - self._t < 25 * self._T else 0.0

    def update(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        dt, self._t = self.elapsed(t), t
        if dt:
            _correct(self.estimates, M, dq, dt, bias, self.sent, self._shares, self._T, self._gains)
        else:
            self.estimates["bias"], self.estimates["dq"], self.load[:] = bias, dq, bias - self.estimates["d"]

    def record(self, torque: Array) -> None:
        """Note the torque that leaves this tick."""
        _push(self.sent, torque)


@kernel
def _correct(
    estimates: Estimates,
    M: Matrix,
    dq: Vector,
    dt: float,
    bias: Vector,
    sent: Matrix,
    shares: Vector,
    T: float,
    gains: _Gains,
) -> None:
    inertial, mean_torque = times(M, dq - estimates["dq"]) / dt, times(sent.T, shares)
    for i, e in enumerate(estimates):
        innovation = inertial[i] + (bias[i] + e.bias) / 2 - mean_torque[i] - (e.d + T * e.slope)
        e.d += T * e.slope + gains.alpha * innovation
        e.slope += gains.beta * innovation / T
        e.steady += gains.steady * (e.d - e.steady)
        e.recent += gains.recent * (e.d - e.recent)
        e.expected += gains.expected * (e.d - e.expected)
        e.bias, e.load, e.dq = bias[i], bias[i] - e.d, dq[i]


@kernel
def _push(sent: Matrix, torque: Vector) -> None:
    for age in range(len(sent) - 1, -1, -1):
        for i in range(len(torque)):
            sent[age, i] = sent[age - 1, i] if age else torque[i]


def observer_gains(tuning: Tuning) -> tuple[float, float]:
    """α and β, from the poles that ω and the damping give."""
    turn, zeta = tuning.observer_rate * tuning.period, tuning.observer_damping
    p1, p2 = (cmath.exp(turn * (sign * cmath.sqrt(zeta**2 - 1) - zeta)) for sign in (1, -1))
    return (1 - p1 * p2).real, ((1 - p1) * (1 - p2)).real


def torque_shares(tuning: Tuning, lag: float) -> Array:
    """The share of each past command in the mean torque of the period that just ended, after the delay and `lag`."""
    T = tuning.period
    count = min(math.ceil((tuning.delay + max(5 * tuning.lag, tuning.reaction / 2)) / T) + 1, 200)
    arrivals = tuning.delay - T * np.arange(1, count + 1)[:, None]
    t = -T * (np.arange(200) + 0.5) / 200
    risen = (1 - np.exp(-np.maximum(t - arrivals, 0) / max(lag, 1e-9))).mean(axis=1)
    risen[-1] = 1  # the oldest command stands for all before it
    return np.diff(risen, prepend=0)
