"""M(q) q̈ + C(q, q̇) q̇ + G(q) = τ for the controlled joints, from iDynTree."""

import ctypes
from collections.abc import Mapping
from typing import Any

import idyntree.bindings as idyntree
import numpy as np

from ..config import Config
from ..errors import ConfigError, InputError, unknown
from .arrays import Array, checked

_BASE = 6  # iDynTree's matrices start with the floating base


class Dynamics:
    """After `update`, `M` is the inertia and `bias` is C q̇ + G.

    Joints that are not controlled stay in the model, at rest at the angles of `set_posture`.
    """

    M: Array
    bias: Array

    def __init__(self, config: Config) -> None:
        self._urdf = config.urdf
        self.bystanders = self._urdf.bystanders(config.joints)
        names, n = [*config.joints, *self.bystanders], len(config.joints)
        # Every iDynTree object below is kept, because the NumPy views point into them.
        self._loader, self._model = idyntree.ModelLoader(), idyntree.KinDynComputations()
        if not (
            self._loader.loadReducedModelFromFile(str(self._urdf.path), names, "urdf")
            and self._model.loadRobotModel(self._loader.model())
        ):
            raise ConfigError(f"{self._urdf.path}: iDynTree cannot load this model; its reason is above")
        size = _BASE + len(names)
        self._positions, self._speeds = idyntree.VectorDynSize(len(names)), idyntree.VectorDynSize(len(names))
        self._gravity = idyntree.Vector3.FromPython(gravity_in_base(config).tolist())
        self._matrices = [idyntree.MatrixDynSize(size, size) for _ in range(3)]
        self._forces = idyntree.FreeFloatingGeneralizedTorques(self._loader.model())
        self._speeds.zero()

        positions = _view(self._positions, len(names))
        self._q, self._posture = positions[:n], positions[n:]
        self._dq = _view(self._speeds, n)
        self._torque = _view(self._forces.jointTorques(), n)
        block = np.s_[_BASE : _BASE + n, _BASE : _BASE + n]
        self._C, self._M = (_view(matrix, size, size)[block] for matrix in self._matrices[:2])

        rotors = [joint.rotor_inertia for joint in config.joints.values()]
        self._rotors, self._rest = np.diag(rotors), np.zeros(n)
        self._exact = config.coriolis == "exact"
        positions[:] = 0
        self.set_posture({name: at * self._urdf.joints[name].unit for name, at in config.posture.items()})

    def set_posture(self, angles: Mapping[str, float]) -> None:
        """Place joints that are not controlled. Those that cannot matter are passed over."""
        for name in angles.keys() - self._urdf.joints.keys():
            raise InputError(unknown("joint", name, self._urdf.movable))
        posture = [angles.get(name, old) for name, old in zip(self.bystanders, self._posture, strict=True)]
        self._posture[:] = checked("the posture", posture, self._posture.shape)

    def update(self, q: Array, dq: Array) -> None:
        self._q[:] = q
        self._measured_dq = dq
        self.bias = self._bias_at(dq)
        self._model.getFreeFloatingMassMatrix(self._matrices[1])
        self.M = self._M + self._rotors

    def gravity(self) -> Array:
        """G(q)."""
        return self._bias_at(self._rest)

    def coriolis_and_gravity(self, w: Array) -> Array:
        """C(q, w) w + G(q) as in the paper's experiments, or C(q, q̇) w + G(q) with `coriolis: exact`."""
        if not self._exact:
            return self._bias_at(w)
        self._bias_at(self._measured_dq)
        self._model.getCoriolisAndMassMatrices(*self._matrices)
        return self._C.dot(w) + self.gravity()

    def _bias_at(self, dq: Array) -> Array:
        self._dq[:] = dq
        self._model.setRobotState(self._positions, self._speeds, self._gravity)
        self._model.generalizedBiasForces(self._forces)
        return self._torque.copy()


def gravity_in_base(config: Config) -> Array:
    """Gravity as the base link feels it, when `base_rpy` turns that link away from upright."""
    roll, pitch, _ = np.radians(config.base_rpy)
    return -9.81 * np.array([-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)])


def _view(owner: Any, *shape: int) -> Array:
    """An iDynTree buffer as a NumPy array, which spares a conversion on every call."""
    pointer = ctypes.cast(int(owner.data()), ctypes.POINTER(ctypes.c_double))
    return np.ctypeslib.as_array(pointer, shape)
