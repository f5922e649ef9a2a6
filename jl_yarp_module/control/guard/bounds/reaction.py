"""What the other joints' accelerations do to a geared joint that is near its limit."""

from typing import Annotated

import numpy as np

from ...arrays import Array
from ...compiled import Matrix, Records, Vector, fields, kernel, records
from ...joints import USUAL_STANDOFF, Joints
from ..estimator.observer import Estimates
from .bound import Bound, Priority, Rows, Situation

# At a little over twice either, the search for the worst case finds crossings.
_OF_MOTOR = 0.01  # of max_torque, for each degree
_OF_CABLE = 0.06  # of its stiffness
_OF_ROTORS = 1 / 3  # I foresees the rest of a shared rotor's reaction
_FAR = 20.0  # degrees from its wall at which a joint bears twice as much for each, since its motor has time to answer
_JOINT = fields("K", "low", "high", "standoff", "far")
_Joints = Annotated[Records, 1, _JOINT]


class ReactionBound(Bound):
    """|F_jk q̈_k| ≤ K_j x_j, where F is the inertia of links and rotors, and joint j is x_j from its nearer limit.

    On geared drives I has little of F, so the reaction of q̈_k meets joint j as a sudden push. K_j is what j can bear
    of that. On a cable it is far less: the link swings, either way, and the motor is too slow to stop it. A joint's
    own walls come before this bound.
    """

    reason, priority = "limit", Priority.SPEED

    def __init__(self, joints: Joints, cable_stiffness: Array, rotors: Array) -> None:
        K = np.minimum(_OF_MOTOR * joints.max_torque / joints.degree, _OF_CABLE * cable_stiffness)
        self._joints = records(_JOINT, len(K), K=K, standoff=joints.standoff(USUAL_STANDOFF), far=_FAR * joints.degree)
        self._rotors = rotors

    def set_walls(self, low: Array, high: Array) -> None:
        self._joints["low"], self._joints["high"] = low, high

    def update(self, now: Situation, rows: Rows) -> None:
        _update(now.M, self._rotors, now.q, now.estimates, self._joints, rows.least, rows.most)


@kernel
def _update(
    M: Matrix, rotors: Matrix, q: Vector, estimates: Estimates, joints: _Joints, least: Vector, most: Vector
) -> None:
    most[:] = np.inf
    noisy = estimates["noise"].any()  # the other joints' torques are then mostly noise, and are better kept small
    for j, joint in enumerate(joints):
        room = max(min(q[j] - joint.low, joint.high - q[j]), 0)
        bearable = joint.K * (joint.standoff + room * (1 + (0 if noisy else room / joint.far)))
        for k in range(len(q)):
            F = abs(M[j, k]) + _OF_ROTORS * abs(rotors[j, k])  # a motor's gain is uncertain, so they may not cancel
            if k != j and F * most[k] > bearable:
                most[k] = bearable / F
    least[:] = -most
