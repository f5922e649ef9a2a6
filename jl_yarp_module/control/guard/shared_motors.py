"""Motors that turn several joints. What one joint wishes for must leave them enough to brake another."""

from collections.abc import Callable

import numpy as np

from ...config import Config
from ...description.motors import motors_to_joints
from ..arrays import Array, any_of
from ..joints import Joints
from ..model.dynamics import Dynamics
from ..model.motor_loads import MotorLoads, heaviest_loads, motor_caps
from .projection import Verdict
from .tuning import RATED_PUSH

_Projection = Callable[[Array], tuple[Array, Verdict]]


class SharedMotors:
    def __init__(self, motors: MotorLoads, coupling: Array) -> None:
        self._shares, self._caps = motors.shares, motors.caps
        self._gives = np.linalg.solve(coupling.dot(coupling.T), motors.shares.T)  # the joints, for each Nm of a motor

    @classmethod
    def where_needed(cls, config: Config, joints: Joints, model: Dynamics) -> "SharedMotors | None":
        """Those of which gravity can take more than a rated push would, while it presses a joint into a limit."""
        motors = motor_caps(config, joints)
        motors = motors.only(np.count_nonzero(motors.shares, axis=1) > 1)
        if motors.names:
            motors = motors.only(heaviest_loads(motors, model, joints) > RATED_PUSH)
        return cls(motors, motors_to_joints(config)) if motors.names else None

    def can_give(self, torque: Array) -> bool:
        return not any_of(self._shares.dot(torque) > self._caps)

    def given(self, torque: Array) -> Array:
        """What is left of `torque` at the caps. An observer that missed the rest would ask for ever more of it."""
        return torque - self._gives.dot(np.maximum(self._shares.dot(torque) - self._caps, 0))

    def within_caps(
        self, wish: Array, holding: Array, project: _Projection, unhelped: _Projection
    ) -> tuple[Array, Verdict]:
        """The safe torque for `wish`, eased toward the safe torque for `holding` until the motors can give it.

        The safe torques are a convex set, so each one between those two is safe. Braking is in both, and stays. The
        second is `unhelped`, since help holds a joint at its load and so keeps a motor from the joint that needs it.
        """
        torque, verdict = project(wish)
        asked = self._shares.dot(torque)
        if not any_of(over := asked > self._caps):
            return torque, verdict
        eased, eased_verdict = unhelped(np.where(self._shares[over].any(axis=0), holding, wish))
        least = self._shares.dot(eased)
        over &= asked > least
        share = np.min((self._caps - least)[over] / (asked - least)[over], initial=1)
        return eased + max(share, 0) * (torque - eased), max(verdict, eased_verdict)
