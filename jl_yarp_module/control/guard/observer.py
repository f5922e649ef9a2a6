"""An estimate of all that the model leaves out."""

import cmath
import math
from typing import Annotated

import numpy as np

from ..arrays import Array
from ..compiled import Matrix, Records, Vector, fields, kernel, records, times
from .tuning import Tuning

ESTIMATE = fields(
    "d",  # in M q̈ + bias = τ + d: pushes, friction and model error together, in Nm
    "slope",  # of d, in Nm/s
    "steady",  # d smoothed, for uses that must not pass on noise
    "expected",  # the same, but with no lag behind the friction that is fed forward
    "bias",  # C q̇ + G
    "load",  # bias − d: the torque that keeps the joint from accelerating
    "dq",  # the speed that all this was last told of
)
Estimates = Annotated[Records, 1, ESTIMATE]


class Observer:
    """An α-β filter, which follows d and its slope, so that a growing push is not trailed. Each period T:

        innovation = M Δq̇/Δt + bias − τ̄ − (d + T slope)
        d          ← d + T slope + α innovation
        slope      ← slope + β innovation / T
        steady     ← steady + σ (d − steady)        and `expected` likewise

    The bias and τ̄ are means over the period. τ̄ comes from the torques sent, after their dead time and lag.
    """

    def __init__(self, tuning: Tuning, joints: int) -> None:
        T, zeta = tuning.period, tuning.observer_damping
        pole = cmath.exp(tuning.observer_rate * T * complex(-zeta, math.sqrt(1 - zeta**2)))
        self._T, self._gains = T, (1 - abs(pole) ** 2, abs(1 - pole) ** 2, 1 - math.exp(-T / tuning.settling))
        self._shares = _torque_shares(tuning)
        self._sent = np.zeros((len(self._shares), joints))  # newest first
        self.estimates = records(ESTIMATE, joints)
        self.steady, self.load = self.estimates["steady"], self.estimates["load"]  # views, which stay up to date

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        """Assume that the torque `holding` has been keeping the joints from accelerating."""
        d = bias - holding
        self.estimates[:] = records(ESTIMATE, len(d), d=d, steady=d, expected=d, bias=bias, load=holding, dq=dq)
        self._t, self._sent[:] = t, holding

    def update(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        dt, self._t = t - self._t, t
        if 0.2 * self._T < dt < 25 * self._T:
            _correct(self.estimates, M, dq, dt, bias, self._sent, self._shares, self._T, *self._gains)
        else:  # a repeated sample, or a long gap, says nothing of d
            self.estimates["bias"], self.estimates["dq"], self.load[:] = bias, dq, bias - self.estimates["d"]

    def record(self, torque: Array) -> None:
        """Note the torque that leaves this tick."""
        _push(self._sent, torque)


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
    alpha: float,
    beta: float,
    sigma: float,
) -> None:
    inertial, mean_torque = times(M, dq - estimates["dq"]) / dt, times(sent.T, shares)
    for i, e in enumerate(estimates):
        innovation = inertial[i] + (bias[i] + e.bias) / 2 - mean_torque[i] - (e.d + T * e.slope)
        e.d += T * e.slope + alpha * innovation
        e.slope += beta * innovation / T
        e.steady += sigma * (e.d - e.steady)
        e.expected += sigma * (e.d - e.expected)
        e.bias, e.load, e.dq = bias[i], bias[i] - e.d, dq[i]


@kernel
def _push(sent: Matrix, torque: Vector) -> None:
    for age in range(len(sent) - 1, -1, -1):
        for i in range(len(torque)):
            sent[age, i] = sent[age - 1, i] if age else torque[i]


def _torque_shares(tuning: Tuning) -> Array:
    """The share of each past command in the mean torque of the period that just ended."""
    T = tuning.period
    count = min(math.ceil((tuning.delay + 5 * tuning.lag) / T) + 1, 200)
    arrivals = tuning.delay - T * np.arange(1, count + 1)[:, None]
    t = -T * (np.arange(200) + 0.5) / 200
    risen = (1 - np.exp(-np.maximum(t - arrivals, 0) / max(tuning.lag, 1e-9))).mean(axis=1)
    risen[-1] = 1  # the oldest command stands for all before it
    return np.diff(risen, prepend=0)
