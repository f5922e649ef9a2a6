"""One joint's part of a calibration, with what the model says of it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..control.arrays import Array
from ..control.controller import Controller
from ..recording.telemetry import Fields

Columns = dict[str, Array]  # "time", and a column for each joint under each of FIELDS; in the ports' units
FIELDS = ("q", "dq", "ref", "torque", "measured")


class Trace(NamedTuple):
    """A row for each sample, in SI units."""

    name: str
    t: Array
    q: Array
    dq: Array
    reference: Array
    torque: Array  # as sent
    measured: Array  # as the board reports it; NaN if it does not
    inertia: Array  # Mᵢᵢ of the links alone
    weight: Array  # the bias
    dragged: Array  # the rest of (M q̈)ᵢ: what the other joints' motion asks of this one


def columns_of(rows: Sequence[Fields]) -> Columns:
    return {key: np.array([row[key] for row in rows]) for key in ("time", *FIELDS)}


def columns_from(time: Array, of: Callable[[str, str], Array], joints: Sequence[str]) -> Columns:
    return {"time": time} | {key: np.column_stack([of(key, name) for name in joints]) for key in FIELDS}


def trace(controller: Controller, columns: Columns, index: int) -> Trace:
    """The controller must know the posture. A sample that was ticked on twice counts once."""
    joints, model = controller.joints, controller.model
    t, fresh = np.unique(columns["time"], return_index=True)
    q, dq, reference = (columns[key][fresh] * joints.unit for key in ("q", "dq", "ref"))
    inertia, weight = np.empty((len(t), len(joints.names))), np.empty(len(t))
    model.weld()
    for row, state in enumerate(zip(q, dq, strict=True)):
        model.update(*state)
        inertia[row], weight[row] = model.M[index], model.bias[index]
    own = inertia[:, index] - controller.config.joints[joints.names[index]].rotor_inertia
    inertia[:, index] = 0
    dragged = (inertia * np.gradient(dq, t, axis=0)).sum(axis=1)
    torque, measured = (columns[key][fresh, index] for key in ("torque", "measured"))
    return Trace(
        joints.names[index],
        t - t[0],
        q[:, index],
        dq[:, index],
        reference[:, index],
        torque,
        measured,
        own,
        weight,
        dragged,
    )
