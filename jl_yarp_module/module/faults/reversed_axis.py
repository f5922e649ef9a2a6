"""An axis that turns the other way than the model's, which `start` cannot see while the limb hangs."""

import math
from typing import Annotated

import numpy as np

from ...control.compiled import Records, Vector, fields, kernel, records
from ...control.joints import Joints
from ...robot.interface import Fault
from .observation import Observation

_SMOOTHING = 0.1  # s
_LEAST_CHANGE = 0.85  # Nm of weight
_TOLERANCE, _MODEL_ERROR = 0.1, 0.3  # Nm, and a share of that change
_LEAST_TRAVEL = 10.0  # degrees
_PUSH_MEMORY = 2.0  # s
_LASTS = 0.3  # s: a push that grows passes through the mirror of the weight sooner

# Smoothed. `pushed` is for how much longer the joint counts as pushed, and `mirrored` for how long it has been so.
_JOINT = fields("weight", "measured", "momentum", "pushed", "proved", "mirrored")
_Joints = Annotated[Records, 1, _JOINT]
# Where a stretch began in which the measured torque has followed the weight, or has mirrored it.
_STRETCH = fields("weight", "measured", "travel")
_Stretches = Annotated[Records, 2, _STRETCH]


class ReversedAxis:
    """A joint's measured torque changes as much as the model's weight but the other way, and ends opposed to it.

    A hand that works against a spring can look the same, so the reference must have moved the limb meanwhile. So can a
    brisk swing, so the torque that accelerates the links counts against the match. So can a push that grows or fades.
    A joint is therefore not judged just after a push, nor once its torque has followed the weight the right way.
    """

    def __init__(self, joints: Joints) -> None:
        self._joints, self._travel = joints, 0.0  # degrees, of whichever reference moves most
        self._each = records(_JOINT, len(joints.names))
        self._stretches = records(_STRETCH, 2 * len(joints.names), weight=np.inf).reshape(-1, 2)

    def fault(self, last: Observation, now: Observation) -> Fault | None:
        if now.measured is None or now.momentum is None:
            return None
        if not (last.filtering or now.filtering):
            self._travel += (abs(now.asked - last.asked) / self._joints.degree).max()
        dt = now.t - last.t if now is not last else math.inf
        i = _first_mirrored(self._each, self._stretches, now.bias, now.measured, now.momentum, self._travel, dt)
        if i < 0:
            return None
        joint, name, unit = self._each[i], self._joints.names[i], self._joints.symbols(i).torque
        seen = f"{name} has come to measure {joint['measured']:.1f}{unit} where the model needs {joint['weight']:.1f}"
        return Fault("reversed-axis", f"{seen}. Check that the model reverses no axis of this limb, and 'base_rpy'")


@kernel
def _first_mirrored(
    joints: _Joints, stretches: _Stretches, weight: Vector, measured: Vector, momentum: Vector, travel: float, dt: float
) -> int:
    found, share = -1, -math.expm1(-dt / _SMOOTHING)
    for i, joint in enumerate(joints):
        if not np.isfinite(measured[i]):
            continue
        joint.weight += share * (weight[i] - joint.weight)
        joint.measured += share * (measured[i] - joint.measured)
        joint.momentum += share * (momentum[i] - joint.momentum)
        inertial = abs(momentum[i] - joint.momentum) / _SMOOTHING
        beyond_weight = abs(joint.measured) - (1 + _MODEL_ERROR) * abs(joint.weight) - inertial
        joint.pushed = _PUSH_MEMORY if beyond_weight > 2 * _LEAST_CHANGE else max(joint.pushed - dt, 0)
        mirrored = False
        for way, sign in enumerate((1, -1)):
            since = stretches[i, way]
            change = joint.weight - since.weight
            mismatch = abs(joint.measured - since.measured - sign * change) + inertial
            if not mismatch < _TOLERANCE + _MODEL_ERROR * abs(change):
                since.weight, since.measured, since.travel = joint.weight, joint.measured, travel
            elif sign > 0:
                joint.proved = joint.proved or abs(change) > _LEAST_CHANGE / 2
            elif abs(change) > _LEAST_CHANGE and travel - since.travel > _LEAST_TRAVEL:
                mirrored = joint.weight * joint.measured < 0 and not (joint.pushed or joint.proved)
        joint.mirrored = joint.mirrored + dt if mirrored else 0
        found = i if joint.mirrored > _LASTS else found
    return found
