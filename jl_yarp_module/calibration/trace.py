"""One joint's part of a calibration, with what the model says of it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from ..control.arrays import Array
from ..control.controller import Controller
from ..recording.telemetry import Fields

Columns = dict[str, Array]  # "time", and a column for each joint under each of FIELDS; in the ports' units
FIELDS = ("q", "dq", "ref", "torque", "measured")
_BAND = 10.0  # Hz: twice the fastest swing
_DRIFT = 0.7  # Hz: below this, wind-up cannot be told from the drift of a summed speed
_RIGID = 0.08  # degrees rms of wind-up, which is about twice what the encoders' noise gives
_PADDING = 30  # samples, at each end of a signal that is filtered


class Trace(NamedTuple):
    """A row for each sample, in SI units."""

    name: str
    t: Array
    q: Array
    dq: Array
    reference: Array
    torque: Array  # as sent
    measured: Array  # as the board reports it; NaN if it does not
    inertia: Array  # of the links alone, with a column for each joint that is traced with this one
    weight: Array  # the bias
    inertial: Array  # the links' M q̈
    dragged: Array  # the part of it that is due to other joints, and to links behind a cable that gives
    wind_up: Array  # the motor's angle less the link's, but for a drift; all 0 if the two move as one

    def during(self, samples: NDArray[np.bool_]) -> "Trace":
        part = Trace(self.name, *(signal[samples] for signal in self[1:]))
        return part._replace(t=part.t - part.t[0])


def columns_of(rows: Sequence[Fields]) -> Columns:
    return {key: np.array([row[key] for row in rows]) for key in ("time", *FIELDS)}


def columns_from(time: Array, of: Callable[[str, str], Array], joints: Sequence[str]) -> Columns:
    return {"time": time} | {key: np.column_stack([of(key, name) for name in joints]) for key in FIELDS}


def traces(controller: Controller, columns: Columns, indices: list[int]) -> list[Trace]:
    """Of these joints. The controller must know the posture. A sample that was ticked on twice counts once."""
    joints, model = controller.joints, controller.model
    t, fresh = np.unique(columns["time"], return_index=True)
    t, torque, measured = t - t[0], columns["torque"][fresh], columns["measured"][fresh]
    q, dq, reference = (columns[key][fresh] * joints.unit for key in ("q", "dq", "ref"))
    M, bias = np.empty((len(t), len(joints.names), len(joints.names))), np.empty_like(q)
    model.weld()
    for row, state in enumerate(zip(q, dq, strict=True)):
        model.update(*state)
        M[row], bias[row] = model.M, model.bias
    M -= np.diag([joint.rotor_inertia for joint in controller.config.joints.values()])

    # Speed is read at the motor and position at the link. So the two show the wind-up, whatever its cause.
    speed = CubicSpline(t, dq)
    wind_up = _smoothed(t, speed.antiderivative()(t) - q)
    wind_up *= controller.config.geared & (
        (wind_up - _smoothed(t, wind_up, _DRIFT)).std(axis=0) > _RIGID * joints.degree
    )
    # Behind a cable that gives, the link's measured motion is a load on the motor, and its inertia is not the motor's.
    links, rigid = CubicSpline(t, _smoothed(t, q))(t, 2), ~wind_up.any(axis=0)
    dragging = np.where(rigid, speed(t, 1) * ~np.isin(np.arange(len(joints.names)), indices), links)
    inertial, dragged = (np.einsum("tij,tj->ti", M, x) for x in (links, dragging))
    signals = q, dq, reference, torque, measured, M[:, :, indices], bias, inertial, dragged, wind_up
    return [Trace(joints.names[i], t, *(signal[:, i] for signal in signals)) for i in indices]


def _smoothed(t: Array, x: Array, hertz: float = _BAND) -> Array:
    """With no lag."""
    rate = 1 / np.median(np.diff(t))
    return sosfiltfilt(butter(4, min(hertz, 0.4 * rate), fs=rate, output="sos"), x, 0, padlen=min(_PADDING, len(t) - 1))
