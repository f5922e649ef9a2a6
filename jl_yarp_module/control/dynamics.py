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

    Joints that are not controlled count as at rest, at the angles of `set_posture`.
    """

    M: Array
    bias: Array

    def __init__(self, config: Config) -> None:
        self._urdf, self._names = config.urdf, list(config.joints)
        self.bystanders = self._urdf.bystanders(self._names)
        self._gravity, self._exact = gravity_in_base(config), config.coriolis == "exact"
        loader = idyntree.ModelLoader()
        if not loader.loadReducedModelFromFile(str(self._urdf.path), self._names + self.bystanders, "urdf"):
            raise ConfigError(f"{self._urdf.path}: iDynTree cannot load this model; its reason is above")
        self._chain = self._full = _Chain(loader, len(self._names), self._gravity)
        rotors = [joint.rotor_inertia for joint in config.joints.values()]
        self._rotors, self._rest = np.diag(rotors) if any(rotors) else None, np.zeros(len(rotors))
        self.set_posture({name: at * self._urdf.joints[name].unit for name, at in config.posture.items()})

    def set_posture(self, angles: Mapping[str, float]) -> None:
        """Place joints that are not controlled. Those that cannot matter are passed over."""
        for name in angles.keys() - self._urdf.joints.keys():
            raise InputError(unknown("joint", name, self._urdf.movable))
        posture = [angles.get(name, old) for name, old in zip(self.bystanders, self._full.posture, strict=True)]
        if posture != self._full.posture.tolist():
            self._full.posture[:] = checked(len(posture), posture=posture)[0]
            self._chain = self._full

    def weld(self) -> None:
        """Merge the bystanders into their neighbours until they next move: a millisecond now, faster ticks after."""
        if self._chain is self._full and self.bystanders:
            loader, angles = idyntree.ModelLoader(), zip(self.bystanders, self._full.posture.tolist(), strict=True)
            if loader.loadReducedModelFromFullModel(self._full.loader.model(), self._names, dict(angles)):
                self._chain = _Chain(loader, len(self._names), self._gravity)

    def update(self, q: Array, dq: Array) -> None:
        self._chain.q[:], self._dq = q, dq
        self.bias = self._chain.bias(dq)
        M = self._chain.mass()
        self.M = M.copy() if self._rotors is None else M + self._rotors

    def gravity(self) -> Array:
        """G(q)."""
        return self._chain.bias(self._rest)

    def coriolis_and_gravity(self, w: Array) -> Array:
        """C(q, w) w + G(q) as in the paper's experiments, or C(q, q̇) w + G(q) with `coriolis: exact`."""
        if self._exact:
            return self._chain.coriolis(self._dq).dot(w) + self.gravity()
        return self._chain.bias(w)


class _Chain:
    """An iDynTree model whose first `n` joints are the controlled ones. Write `q` and `posture` in place."""

    def __init__(self, loader: Any, n: int, gravity: Array) -> None:
        # Every iDynTree object is kept, because the NumPy views point into them.
        self.loader, self._model = loader, idyntree.KinDynComputations()
        self._model.loadRobotModel(loader.model())
        dofs = self._model.getNrOfDegreesOfFreedom()
        self._positions, self._speeds = (idyntree.VectorDynSize.FromPython([0.0] * dofs) for _ in range(2))
        self._gravity = idyntree.Vector3.FromPython(gravity.tolist())
        self._matrices = [idyntree.MatrixDynSize(_BASE + dofs, _BASE + dofs) for _ in range(3)]
        self._forces = idyntree.FreeFloatingGeneralizedTorques(loader.model())

        self.q, self.posture = np.split(_view(self._positions, dofs), [n])
        self._dq, self._torque = _view(self._speeds, n), _view(self._forces.jointTorques(), n)
        block = np.s_[_BASE : _BASE + n, _BASE : _BASE + n]
        self._C, self._M = (_view(matrix, _BASE + dofs, _BASE + dofs)[block] for matrix in self._matrices[:2])

    def bias(self, dq: Array) -> Array:
        self._dq[:] = dq
        self._model.setRobotState(self._positions, self._speeds, self._gravity)
        self._model.generalizedBiasForces(self._forces)
        return self._torque.copy()

    def mass(self) -> Array:
        """At the state of the last `bias`."""
        self._model.getFreeFloatingMassMatrix(self._matrices[1])
        return self._M

    def coriolis(self, dq: Array) -> Array:
        self.bias(dq)
        self._model.getCoriolisAndMassMatrices(*self._matrices)
        return self._C


def gravity_in_base(config: Config) -> Array:
    """Gravity as the base link feels it, when `base_rpy` turns that link away from upright."""
    roll, pitch, _ = np.radians(config.base_rpy)
    return -9.81 * np.array([-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)])


def _view(owner: Any, *shape: int) -> Array:
    """An iDynTree buffer as a NumPy array, which spares a conversion on every call."""
    pointer = ctypes.cast(int(owner.data()), ctypes.POINTER(ctypes.c_double))
    return np.ctypeslib.as_array(pointer, shape)
