"""The motion that a drive would make of the recorded torques. docs/drives.md has the equations."""

from typing import NamedTuple

import numpy as np

from ..control.arrays import Array
from ..control.compiled import Vector, kernel
from .trace import Trace

HORIZON = 0.25  # s: the prediction starts again from the measured speed this often, so that errors do not pile up
_STEP = 0.002
_ESTIMATE_DELAY = 0.025  # s, with half of its hold


class Parameters(NamedTuple):
    """Those of `MeasuredDrive`, and two times."""

    rotor_inertia: float
    motor_gain: float
    loop_gain: float
    viscous: float
    coulomb: float
    estimate_offset: float
    inertia_scale: float
    gravity_scale: float
    delay: float
    estimate_lag: float


def predict(trace: Trace, parameters: Parameters) -> tuple[Array, Array]:
    """The speed and the board's estimate of torque, at each sample."""
    t = np.arange(0, trace.t[-1] + _STEP, _STEP)
    # Each torque holds until the next. Its integral can be shifted by any fraction of a step.
    impulse = np.concatenate(([0], np.cumsum(trace.torque[:-1] * np.diff(trace.t))))
    shifted = np.append(t, t[-1] + _STEP) - parameters.delay
    reference = np.diff(np.interp(shifted, trace.t, impulse) + trace.torque[0] * np.minimum(shifted, 0)) / _STEP
    signals = (np.interp(t, trace.t, x) for x in (trace.dq, trace.inertia, trace.weight, trace.dragged))
    speed, estimate = _run(parameters, reference, *signals)
    return np.interp(trace.t, t, speed), np.interp(trace.t, t, estimate)


@kernel
def _run(
    p: Parameters, r: Vector, measured: Vector, inertia: Vector, weight: Vector, dragged: Vector
) -> tuple[Vector, Vector]:
    speeds, estimates, loads = np.empty(len(r)), np.empty(len(r)), np.empty(len(r))
    dq, estimate = measured[0], p.gravity_scale * weight[0] + p.estimate_offset
    for i in range(len(r)):
        if i % round(HORIZON / _STEP) == 0:
            dq = measured[i]
        speeds[i], estimates[i] = dq, estimate
        M, bias = p.inertia_scale * inertia[i], p.gravity_scale * weight[i] + p.inertia_scale * dragged[i]
        motor = p.motor_gain * (r[i] + p.loop_gain * (r[i] - estimate))
        # Implicit in both frictions, so that a joint can stick.
        momentum = (M + p.rotor_inertia) * dq + _STEP * (motor - bias)
        momentum = np.sign(momentum) * max(abs(momentum) - _STEP * p.coulomb, 0.0)
        after = momentum / (M + p.rotor_inertia + _STEP * p.viscous)
        loads[i], dq = M * (after - dq) / _STEP + bias, after
        felt = loads[max(i - round(_ESTIMATE_DELAY / _STEP), 0)]
        estimate += _STEP / p.estimate_lag * (felt + p.estimate_offset - estimate)
    return speeds, estimates
