"""The motion that some motors would make of the recorded torques. docs/drives.md has the equations.

They are one joint's motor, or those of a coupled set. All is in the motors' own coordinates, where each has its own
loop and friction, and only the links' inertia ties them together.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..control.arrays import Array
from ..control.compiled import Matrix, Records, Vector, fields, kernel
from .trace import Trace

HORIZON = 0.25  # s: the prediction starts again from the measured speed this often, so that errors do not pile up
_STEP = 0.002
_SWEEPS = 6  # of Gauss-Seidel, for the speeds of coupled motors

MOTOR = fields(
    *("rotor_inertia", "motor_gain", "loop_gain", "feedforward", "estimate_offset"),
    *("integral_gain", "integral_cap", "first_integral", "feedback_cap", "feedback_cutoff", "output_cap"),
    *("peak_torque", "viscous", "emf_share", "coulomb"),  # that share of `viscous` is back-EMF
)
Motors = Annotated[Records, 1, MOTOR]


class Shared(NamedTuple):
    """What the motors have in common."""

    inertia_scale: float
    gravity_scale: float
    delay: float
    estimate_lag: float
    estimate_delay: float  # with half of its hold
    estimate_lead: float  # the estimate that comes with a sample is this much newer than the one that moved it


class DriveModel:
    """`traces` are the joints', and `coupling` is C in q̇ = C θ̇. Signals have a column for each."""

    def __init__(self, traces: list[Trace], coupling: Array) -> None:
        def columns(key: str) -> Array:
            return np.stack([getattr(trace, key) for trace in traces], axis=1)

        self._sampled, self._C, self._T = traces[0].t, coupling, np.linalg.inv(coupling)
        self._t = np.arange(0, self._sampled[-1] + _STEP, _STEP)
        # Each torque holds until the next. Its integral can be shifted by any fraction of a step.
        torque = columns("torque") @ coupling
        self._first = torque[0]
        self._impulse = np.vstack((0 * torque[0], np.cumsum(torque[:-1] * np.diff(self._sampled)[:, None], axis=0)))
        speed, weight = columns("dq") @ self._T.T, columns("weight") @ coupling
        self.motors = [  # each motor's share of the traces
            trace._replace(dq=speed[:, i], torque=torque[:, i], weight=weight[:, i]) for i, trace in enumerate(traces)
        ]
        rigid = ~columns("wind_up").any(axis=0)
        inertia = (coupling.T @ (columns("inertia") * rigid) @ coupling).reshape(len(torque), -1)
        signals = speed, inertia, weight, columns("dragged") @ coupling
        self._signals = [_resampled(self._t, self._sampled, signal) for signal in signals]

    def predict(self, motors: Records, shared: Shared) -> tuple[Array, Array]:
        """The joints' speeds and the board's estimates of their torques, at each sample."""
        shifted = np.append(self._t, self._t[-1] + _STEP) - shared.delay
        impulse = _resampled(shifted, self._sampled, self._impulse) + np.outer(np.minimum(shifted, 0), self._first)
        speed, estimate = _run(motors, shared, np.diff(impulse, axis=0) / _STEP, *self._signals)
        speed = _resampled(self._sampled, self._t, speed)
        estimate = _resampled(self._sampled + shared.estimate_lead, self._t, estimate)
        return speed @ self._C.T, estimate @ self._T


def _resampled(new: Array, old: Array, signal: Array) -> Array:
    return np.column_stack([np.interp(new, old, column) for column in signal.T])


@kernel
def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)


@kernel
def _next_speeds(motors: Motors, M: Matrix, before: Vector, torque: Vector, speed: Vector) -> None:
    """Improves the guess `speed`. Implicit in both frictions, so that a motor can stick."""
    for _ in range(_SWEEPS if len(motors) > 1 else 1):
        for i, m in enumerate(motors):
            own = M[i, i] + m.rotor_inertia
            momentum = own * before[i] + _STEP * torque[i]
            for j in range(len(motors)):
                momentum -= (j != i) * M[i, j] * (speed[j] - before[j])
            speed[i] = (momentum - _within(momentum, _STEP * m.coulomb)) / (own + _STEP * m.viscous)


@kernel
def _run(
    motors: Motors, p: Shared, r: Matrix, measured: Matrix, inertia: Matrix, weight: Matrix, dragged: Matrix
) -> tuple[Matrix, Matrix]:
    n, (speeds, estimates, loads) = len(motors), np.empty((3, *r.shape))
    M, speed, torque, estimate = np.empty((n, n)), np.empty(n), np.empty(n), np.empty(n)
    integral, feedback, share = np.empty(n), np.empty(n), np.empty(n)
    for i, m in enumerate(motors):
        estimate[i], integral[i] = p.gravity_scale * weight[0, i] + m.estimate_offset, m.first_integral
        feedback[i], share[i] = 0.0, -np.expm1(-2 * np.pi * m.feedback_cutoff * _STEP)
    late, part = int(p.estimate_delay / _STEP), p.estimate_delay / _STEP % 1
    for k in range(len(r)):
        for i, m in enumerate(motors):
            if k % round(HORIZON / _STEP) == 0:
                speed[i] = measured[k, i]
            speeds[k, i], estimates[k, i], error = speed[i], estimate[i], r[k, i] - estimate[i]
            integral[i] = _within(integral[i] + _STEP * m.integral_gain * error, m.integral_cap)
            feedback[i] += share[i] * (_within(m.loop_gain * error + integral[i], m.feedback_cap) - feedback[i])
            output = m.motor_gain * _within(m.feedforward * r[k, i] + feedback[i], m.output_cap)
            emf = m.emf_share * m.viscous * speed[i]  # the cap on current is on what is left after it
            loads[k, i] = p.gravity_scale * weight[k, i] + p.inertia_scale * dragged[k, i]
            torque[i] = _within(output - emf, m.peak_torque) + emf - loads[k, i]
            for j in range(n):
                M[i, j] = p.inertia_scale * inertia[k, n * i + j]
        _next_speeds(motors, M, speeds[k], torque, speed)
        for i, m in enumerate(motors):
            for j in range(n):
                loads[k, i] += M[i, j] * (speed[j] - speeds[k, j]) / _STEP
            felt = (1 - part) * loads[max(k - late, 0), i] + part * loads[max(k - late - 1, 0), i]
            estimate[i] += _STEP / p.estimate_lag * (felt + m.estimate_offset - estimate[i])
    return speeds, estimates
