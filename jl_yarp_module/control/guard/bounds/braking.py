"""What each joint's motor can do to stop it."""

from typing import Annotated, Any

import numpy as np

from ...compiled import Matrix, Records, fields, kernel, records
from ...joints import Joints
from ...model.drives import VERY_LIGHT
from ..estimator.observer import Estimates
from ..tuning import Tuning

LEAST_SPARE = 0.1  # of max_torque
_RINGING_SHARE = 0.3  # of the inertia: a link with this much makes the highest loop gains ring

_MOTOR = fields("max_torque", "braking_share", "rotor_inertia", "radian", "softness", "shared", "weighing")
Motors = Annotated[Records, 1, _MOTOR]


def motors_of(tuning: Tuning, joints: Joints) -> Motors:
    return records(
        _MOTOR,
        len(joints.names),
        max_torque=joints.max_torque,
        braking_share=tuning.braking_share * tuning.drives.strength / tuning.braking_split,
        rotor_inertia=tuning.drives.rotor_inertia,
        radian=joints.radian,
        shared=1.0 * tuning.drives.shared,
        weighing=1.0 * tuning.counts_weight,
        softness=tuning.drives.softness,
    )


@kernel
def decelerations(M: Matrix, estimates: Estimates, motors: Motors, most: float) -> Matrix:
    """A of each joint, at its low wall and at its high one."""
    A = np.empty((2, len(motors)))
    for j, motor in enumerate(motors):
        inertia = max(M[j, j] + motor.rotor_inertia, estimates[j].inertia)
        bias, load = motor.weighing * estimates[j].bias, estimates[j].bias - estimates[j].steady
        # Not the load alone: while a joint gains speed, the inertia that I lacks passes for a push that holds it back.
        for side, against in enumerate((max(load, bias, 0), -min(load, bias, 0))):
            spare = max(motor.max_torque - against, LEAST_SPARE * motor.max_torque)
            A[side, j] = 1 / (inertia / (motor.braking_share * spare) + 1 / (most * motor.radian))
    return A


@kernel
def felt(motor: Annotated[Any, 0, _MOTOR], link: float) -> float:
    """How far a board's loop can ring, from 0 to 1. Of the motor's torque it feels only what the `link` takes."""
    return min(link / (link + motor.rotor_inertia) / _RINGING_SHARE, 1)


@kernel
def trust(motor: Annotated[Any, 0, _MOTOR], inertia: float) -> float:
    """How much of a joint's drift counts. A featherweight's is mostly its own friction, until it proves heavier."""
    return max(motor.softness, min(inertia * motor.radian**2 / VERY_LIGHT, 1))
