"""Motors that turn several joints. What one joint wishes for must leave them enough to brake another."""

from collections.abc import Callable

import numpy as np

from ...config import Config
from ..arrays import Array, any_of
from ..joints import Joints
from ..model.dynamics import Dynamics
from ..model.motor_loads import MotorLoads, heaviest_loads, motor_caps
from .projection import Verdict
from .tuning import RATED_PUSH

_Projection = Callable[[Array], tuple[Array, Verdict]]


def shared_motors(config: Config, joints: Joints, model: Dynamics) -> MotorLoads | None:
    """Those of which gravity can take more than a rated push would, while it presses a joint into a limit."""
    motors = motor_caps(config, joints)
    motors = motors.only(np.count_nonzero(motors.shares, axis=1) > 1)
    if motors.names:
        motors = motors.only(heaviest_loads(motors, model, joints) > RATED_PUSH)
    return motors if motors.names else None


def within_caps(
    motors: MotorLoads, wish: Array, holding: Array, project: _Projection, unhelped: _Projection
) -> tuple[Array, Verdict]:
    """The safe torque for `wish`, eased toward the safe torque for `holding` until the motors can give it.

    The safe torques are a convex set, so each one between those two is safe. Braking is in both, and stays.
    """
    torque, verdict = project(wish)
    asked = motors.shares.dot(torque)
    if not any_of(over := asked > motors.caps):
        return torque, verdict
    eased, eased_verdict = unhelped(np.where(motors.shares[over].any(axis=0), holding, wish))
    least = motors.shares.dot(eased)
    over &= asked > least
    share = np.min((motors.caps - least)[over] / (asked - least)[over], initial=1)
    return eased + max(share, 0) * (torque - eased), max(verdict, eased_verdict)
