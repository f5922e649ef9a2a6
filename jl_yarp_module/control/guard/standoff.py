"""How far short of its limits each joint must be stopped, for the rated push not to take it across."""

import math

import numpy as np

from ..arrays import Array
from ..joints import Joints
from .tuning import LEAST_REACTION, RATED_PUSH, RATED_RISE, Tuning

# Fitted to the worst cases that benchmarks/worst_case.py finds.
_APPROACH = 0.7  # degrees
_OWN, _OTHERS = 1.2, 0.9
_MOST_FOR_OTHERS = 4.0  # degrees, at the least reaction time


def needed_standoff(tuning: Tuning, joints: Joints, mobilities: Array) -> Array:
    """In degrees. `mobilities` has I⁻¹ at some poses, in its first axis.

    A push that grows at ṗ is met R late, so ṗ R of it is never answered. The barrier is as stiff as I / R², so it gives
    way by ṗ R³ / I. That is counted for a joint's own push, and through I⁻¹ for those on the others.

    A motor that several joints share passes a neighbour's torque on by an unknown amount, so these get the most that
    other joints ever cost.
    """
    R, drives = tuning.reaction, tuning.drives
    slope = RATED_PUSH * joints.max_torque / RATED_RISE
    gives = R**3 * abs(mobilities) * slope / drives.relative_gain / joints.radian[:, None] / math.radians(1)
    own = gives.diagonal(axis1=1, axis2=2)
    others = np.where(drives.split, np.inf, (gives.sum(axis=2) - own).max(axis=0))
    alone = _APPROACH + _OWN * own.max(axis=0)
    return np.maximum(alone, np.minimum(alone + _OTHERS * others, _MOST_FOR_OTHERS * R / LEAST_REACTION))
