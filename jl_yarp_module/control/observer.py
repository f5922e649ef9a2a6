"""An estimate of all that the model leaves out."""

import cmath
import math

import numpy as np

from .arrays import Array
from .compiled import Matrix, Vector, kernel
from .tuning import Tuning

# Rows of the observer's memory. The torques sent follow, newest first, and last the estimates.
_ESTIMATE, _SLOPE, _STEADY, _BIAS, _INERTIAL, _LAST_BIAS, _SENT = range(7)


class Observer:
    """Estimates d in M q̈ + bias = τ + d: pushes, friction and model error together.

    Each period the change of speed shows the mean of d, as M Δq̇/Δt + bias − τ̄, where τ̄ is the torque sent,
    after its dead time and lag. An α-β filter follows that and its slope, so a growing push is not trailed.

    `update` changes these in place. They are the rows of `estimates`:
        load         bias − d: the torque that keeps the joints from accelerating
        steady_load  the same with d smoothed, for uses that must not pass on noise
        turn         how much d would change over the tuning's `caution`, at its recent rate
        steady       the smoothed d

    All of these are linear in the memory, so one matrix, built once, does the work of a tick.
    """

    def __init__(self, tuning: Tuning, joints: int) -> None:
        self._shortest, self._longest = 0.2 * tuning.period, 25 * tuning.period
        self._correct, self._coast = _transition(tuning, True), _transition(tuning, False)
        self._memory = memory = np.zeros((len(self._correct), joints))
        self.estimates = memory[-4:]
        self.load, self.steady_load, self.turn, self.steady = self.estimates

    def reset(self, t: float, dq: Array, bias: Array, holding: Array) -> None:
        """Assume that the torque `holding` has been keeping the joints from accelerating."""
        self._memory[:] = 0
        self._memory[[_ESTIMATE, _STEADY]] = bias - holding
        self._memory[_LAST_BIAS], self._memory[_SENT:-4] = bias, holding
        self._t, self._dq = t, dq

    def update(self, t: float, dq: Array, M: Array, bias: Array) -> None:
        dt = t - self._t
        if self._shortest < dt < self._longest:
            _advance(self._memory, self._correct, M, dq, self._dq, 1 / dt, bias)
        else:  # a repeated sample, or a long gap, says nothing of d
            _advance(self._memory, self._coast, M, dq, self._dq, 0.0, bias)
        self._t, self._dq = t, dq

    def record(self, torque: Array) -> None:
        """Note the torque that leaves this tick."""
        self._memory[_SENT] = torque


@kernel
def _advance(memory: Matrix, weights: Matrix, M: Matrix, dq: Vector, last: Vector, rate: float, bias: Vector) -> None:
    """Note the bias and M Δq̇/Δt, then replace the memory by `weights` times it."""
    before = memory.copy()
    for i in range(len(dq)):
        before[_BIAS, i], before[_INERTIAL, i] = bias[i], 0.0
        for j in range(len(dq)):
            before[_INERTIAL, i] += M[i, j] * (dq[j] - last[j]) * rate
    memory[:] = 0.0
    for row, column in np.ndindex(weights.shape):
        if weights[row, column] != 0:
            for i in range(len(dq)):
                memory[row, i] += weights[row, column] * before[column, i]


def _transition(tuning: Tuning, informative: bool) -> Array:
    """The next memory, then the estimates, each as weights on the present memory."""
    T, shares = tuning.period, _torque_shares(tuning)
    rows = np.eye(_SENT + len(shares))
    d, slope, steady, bias, inertial, last_bias = rows[:_SENT]
    sent = rows[_SENT:]

    if informative:
        pole = cmath.exp(tuning.observer_rate * T * complex(-0.5, math.sqrt(0.75)))  # damping ratio ½
        alpha, beta = 1 - abs(pole) ** 2, abs(1 - pole) ** 2
        surprise = inertial + (bias + last_bias) / 2 - shares @ sent - (d + T * slope)
        d, slope = d + T * slope + alpha * surprise, slope + beta / T * surprise
        steady = steady + (1 - math.exp(-T / tuning.settling)) * (d - steady)

    memory = [d, slope, steady, bias, inertial, bias, sent[0], *sent[:-1]]
    return np.array([*memory, bias - d, bias - steady, tuning.caution * (d - steady) / tuning.settling, steady])


def _torque_shares(tuning: Tuning) -> Array:
    """The share of each past command in the mean torque of the period that just ended."""
    T = tuning.period
    count = min(math.ceil((tuning.delay + 5 * tuning.lag) / T) + 1, 200)
    arrivals = tuning.delay - T * np.arange(1, count + 1)[:, None]
    t = -T * (np.arange(200) + 0.5) / 200
    risen = (1 - np.exp(-np.maximum(t - arrivals, 0) / max(tuning.lag, 1e-9))).mean(axis=1)
    risen[-1] = 1  # the oldest command stands for all before it
    return np.diff(risen, prepend=0)
