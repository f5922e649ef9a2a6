"""Which motors turn which joints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...control.arrays import Array
from ...description.hardware import Coupling


class Transmission(NamedTuple):
    """Both matrices have a row for each motor and a column for each joint. With q̇ = C θ̇ they are C⁻¹ and Cᵀ.

    Motor i is named after joint i. The last ones belong to joints that are coupled to these but not simulated.
    """

    motors: list[str]
    speeds: Array  # the motors' speeds, from the joints'
    torques: Array  # and their torques


def transmission(joints: Sequence[str], couplings: Sequence[Coupling]) -> Transmission:
    couplings = [one for one in couplings if not set(one.joints).isdisjoint(joints)]
    motors = list(dict.fromkeys([*joints, *(name for one in couplings for name in one.joints)]))
    speeds, torques = np.eye(len(motors)), np.eye(len(motors))
    for one in couplings:
        block = np.ix_(*[[motors.index(name) for name in one.joints]] * 2)
        speeds[block], torques[block] = np.linalg.inv(one.matrix).round(12), np.transpose(one.matrix)
    return Transmission(motors, speeds[:, : len(joints)], torques[:, : len(joints)].copy())
