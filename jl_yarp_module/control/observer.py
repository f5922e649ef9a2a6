"""An estimate of all that the model leaves out."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel, times
from .tuning import Tuning


class Estimate(NamedTuple):
    """Of d in M q̈ + bias = τ + d: pushes, friction and model error together. In Nm."""

    d: Vector
    slope: Vector  # of d, in Nm/s
    steady: Vector  # d smoothed, for uses that must not pass on noise
    bias: Vector  # C q̇ + G, as it was then

    @property
    def load(self) -> Array:
        """The torque that keeps the joints from accelerating."""
        return self.bias - self.d

    @property
    def steady_load(self) -> Array:
        return self.bias - self.steady


class _Gains(NamedTuple):
    T: float
    alpha: float
    beta: float
    sigma: float


class Observer:
    """An α-β filter, which follows d and its slope, so that a growing push is not trailed. Each period T:

        surprise = M Δq̇/Δt + bias − τ̄ − (d + T slope)
        d        ← d + T slope + α surprise
        slope    ← slope + β surprise / T
        steady   ← steady + σ (d − steady)

    The bias and τ̄ are means over the period. τ̄ comes from the torques sent, after their dead time and lag.
    """

    def __init__(self, tuning: Tuning, joints: int) -> None:
        T, zeta = tuning.period, tuning.observer_damping
        pole = cmath.exp(tuning.observer_rate * T * complex(-zeta, math.sqrt(1 - zeta**2)))
        self._gains = _Gains(T, 1 - abs(pole) ** 2, abs(1 - pole) ** 2, 1 - math.exp(-T / tuning.settling))
        self._shares = _torque_shares(tuning)
        self._sent = np.zeros((len(self._shares), joints))  # newest first

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        """Assume that the torque `holding` has been keeping the joints from accelerating."""
        self.estimate = Estimate(bias - holding, np.zeros_like(bias), bias - holding, bias)
        self._t, self._dq, self._sent[:], self._friction = t, dq, holding, np.zeros_like(bias)

    def update(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        dt, T = t - self._t, self._gains.T
        if 0.2 * T < dt < 25 * T:
            mean_torque = self._shares.dot(self._sent)
            self.estimate = _corrected(self.estimate, self._gains, M, dq - self._dq, dt, bias, mean_torque)
        else:  # a repeated sample, or a long gap, says nothing of d
            self.estimate = self.estimate._replace(bias=bias)
        self._t, self._dq = t, dq

    def expect(self, friction: Array) -> None:
        """Take a change in the friction that is fed forward into `steady` at once, so that it does not trail."""
        d, slope, steady, bias = self.estimate
        self.estimate, self._friction = Estimate(d, slope, steady - (friction - self._friction), bias), friction

    def record(self, torque: Array) -> None:
        """Note the torque that leaves this tick."""
        self._sent[1:] = self._sent[:-1]
        self._sent[0] = torque


@kernel
def _corrected(
    old: Estimate, gains: _Gains, M: Matrix, change: Vector, dt: float, bias: Vector, mean_torque: Vector
) -> Estimate:
    T, alpha, beta, sigma = gains
    surprise = times(M, change) / dt + (bias + old.bias) / 2 - mean_torque - (old.d + T * old.slope)
    d = old.d + T * old.slope + alpha * surprise
    slope = old.slope + beta * surprise / T
    steady = old.steady + sigma * (d - old.steady)
    return Estimate(d, slope, steady, bias.copy())


def _torque_shares(tuning: Tuning) -> Array:
    """The share of each past command in the mean torque of the period that just ended."""
    T = tuning.period
    count = min(math.ceil((tuning.delay + 5 * tuning.lag) / T) + 1, 200)
    arrivals = tuning.delay - T * np.arange(1, count + 1)[:, None]
    t = -T * (np.arange(200) + 0.5) / 200
    risen = (1 - np.exp(-np.maximum(t - arrivals, 0) / max(tuning.lag, 1e-9))).mean(axis=1)
    risen[-1] = 1  # the oldest command stands for all before it
    return np.diff(risen, prepend=0)
