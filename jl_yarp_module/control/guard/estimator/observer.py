"""The disturbance observer: an estimate of all that the model leaves out."""

import cmath
import math
from typing import Annotated, Any

import numpy as np

from ...arrays import Array
from ...compiled import Matrix, Records, Vector, fields, kernel, records, times
from ..tuning import Tuning

ESTIMATE = fields(
    "d",  # in I q̈ + bias = τ + d: pushes, friction and model error together, in Nm
    "slope",  # of d, in Nm/s
    "trend",  # that slope smoothed, and the more so if the speed is noisy
    "steady",  # d smoothed, for uses that must not pass on noise
    "recent",  # d a moment ago, to see which way it turns
    "expected",  # d smoothed, for the law
    "inertia",  # its own entry of I
    "bias",  # C q̇ + G
    "load",  # bias − d: the torque that keeps the joint from accelerating
    "dq",  # the speed at the last sample
    "ddq",  # its change since the sample before, for each second
    "jerk",  # and the change of that in one sample, smoothed
    "slip",  # how much faster the link is than its motor, beyond what the position's noise explains
    "lag",  # the share of the speed before it that its filter keeps: 0 for a rated sensor
    "effort",  # τ̄ − bias, through the same filter
    "noise",  # how far that speed may be off, beyond the rated noise
    "shaking",  # how far the other joints' accelerations may throw it, beyond
    "absorbed",  # what its standoff absorbs of that
)
Estimates = Annotated[Records, 1, ESTIMATE]
_GAINS = fields(
    "alpha",
    "beta",
    "steady",
    "recent",
    "expected",
    "smooth_load",
    "bias_lead",
    "push_lead",
    "trend",
    "noisy_trend",
    "jerk",
)
_Gains = Annotated[Records, 1, _GAINS]


class Observer:
    """An α-β filter, which follows d and its slope, so that a growing push is not trailed. Each period T:

        innovation = I Δq̇/Δt + bias − τ̄ − (d + T slope)
        d          ← d + T slope + α innovation
        slope      ← slope + β innovation / T
        steady     ← steady + σ (d − steady)        and `recent` and `expected` likewise, each with its own σ

    The bias and τ̄ are means over the period. τ̄ comes from the torques sent, after their dead time and lag.
    """

    def __init__(self, tuning: Tuning, joints: int) -> None:
        self._T = T = tuning.period
        alpha, beta = observer_gains(tuning)
        self._gains = records(
            _GAINS,
            joints,
            alpha=alpha,
            beta=beta,
            steady=-math.expm1(-T / tuning.steady_lag),
            recent=np.where(tuning.smooth_load, 1, -math.expm1(-T / tuning.recent_lag)),
            expected=-math.expm1(-T / tuning.expected_lag),
            bias_lead=tuning.bias_lead,
            push_lead=tuning.push_lead,
            trend=-math.expm1(-T / tuning.trend_lag),
            noisy_trend=-math.expm1(-T / tuning.expected_lag),
            jerk=-math.expm1(-T / tuning.jerk_lag),
            smooth_load=1.0 * tuning.smooth_load,
        )
        self.shares = torque_shares(tuning, tuning.lag)
        self.sent = np.zeros((len(self.shares), joints))  # newest first
        self.estimates = records(ESTIMATE, joints)

    def reset(self, dq: Array, bias: Array, holding: Array) -> None:
        """Assume that the torque `holding` has been keeping the joints from accelerating."""
        d = dict.fromkeys(("d", "steady", "recent", "expected"), bias - holding)
        self.estimates[:] = records(ESTIMATE, len(dq), bias=bias, load=holding, effort=holding - bias, dq=dq, **d)
        self.sent[:] = holding

    def update(self, dt: float, dq: Array, inertia: Array, bias: Array) -> None:
        _update(self.estimates, self._gains, inertia, dq, dt, bias, self.sent, self.shares, self._T)

    def record(self, torque: Array) -> None:
        """Note the torque that leaves this tick."""
        _push(self.sent, torque)


@kernel
def lagged_effort(e: Annotated[Any, 0, ESTIMATE], torque: float, bias: float) -> float:
    """τ̄ − bias, as late as the filtered speed shows it. Our own torque would otherwise pass for a disturbance."""
    return e.lag * e.effort + (1 - e.lag) * (torque - bias)


@kernel
def _update(
    estimates: Estimates,
    gains: _Gains,
    inertia: Matrix,
    dq: Vector,
    dt: float,
    bias: Vector,
    sent: Matrix,
    shares: Vector,
    T: float,
) -> None:
    momentum_change = times(inertia, dq - estimates["dq"])
    mean_torque = times(sent.T, shares)
    for i, e in enumerate(estimates):
        gain = gains[i]
        if dt:
            e.effort = lagged_effort(e, mean_torque[i], (bias[i] + e.bias) / 2)
            innovation = momentum_change[i] / dt - e.effort - (e.d + T * e.slope)
            ddq = (dq[i] - e.dq) / dt
            e.jerk, e.ddq = e.jerk + gain.jerk * (ddq - e.ddq - e.jerk), ddq
            e.d += T * e.slope + gain.alpha * innovation
            e.slope += gain.beta * innovation / T
            e.trend += (gain.noisy_trend if e.noise else gain.trend) * (e.slope - e.trend)
            e.steady += gain.steady * (e.d - e.steady)
            e.recent += gain.recent * (e.d - e.recent)
            e.expected += gain.expected * (e.d - e.expected)
        ahead = gain.bias_lead * (bias[i] - e.bias) / dt if dt else 0.0
        ahead -= gain.push_lead * e.trend
        e.bias = bias[i]
        e.load = bias[i] + ahead - (e.steady if gain.smooth_load else e.d)
        e.dq = dq[i]
        e.inertia = inertia[i, i]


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
