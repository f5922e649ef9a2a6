"""What moves the plant's MuJoCo model on: MuJoCo itself, or a step of our own where joints mimic others."""

from collections.abc import Mapping, Sequence
from typing import Any

import mujoco
import numpy as np

from ...config import Config
from ...control.arrays import Array
from .model import build_model

_FRICTION_SWEEPS = 10


class Engine:
    """`model` has one degree of freedom for each of the plant's joints."""

    def __init__(self, model: Any, data: Any) -> None:
        self._model, self._data = model, data

    def forward(self) -> None:
        """Bring `qfrc_bias` up to date."""
        mujoco.mj_forward(self._model, self._data)

    def dynamics(self) -> tuple[Array, Array]:
        """M, and the bias less whatever MuJoCo applies itself, such as the pull of the viewer's mouse."""
        mujoco.mj_forward(self._model, self._data)
        return mass_matrix(self._model, self._data), -self._data.qfrc_smooth

    def step(self) -> None:
        mujoco.mj_step(self._model, self._data)

    def jacobian(self, frame: str) -> Array:
        """Of the position of a link's origin."""
        jacobian = np.zeros((3, self._model.nv))
        mujoco.mj_jacSite(self._model, self._data, jacobian, None, self._model.site(frame).id)
        return jacobian


class MimicEngine(Engine):
    """A second model has the followers too, at A q + b. By virtual work, M is Aᵀ M A and the bias Aᵀ bias.

    MuJoCo's own joint equalities are soft, and would give the plant degrees of freedom that have no drive.
    """

    def __init__(self, model: Any, data: Any, config: Config, names: Sequence[str], pose: Mapping[str, float]) -> None:
        super().__init__(model, data)
        followers = {name: mimic for name, mimic in config.urdf.followers(names).items() if mimic.leader in names}
        self._full = build_model(config, [*names, *followers], pose)
        self._state = mujoco.MjData(self._full)
        self._linkage, self._nominal = Engine(self._full, self._state), model.body_mass.sum()
        self._masses = self._full.body_mass.copy(), self._full.body_inertia.copy()
        self._A, self._b = np.zeros((self._full.nv, model.nv)), np.zeros(self._full.nv)
        for name in names:
            self._A[self._full.joint(name).dofadr[0], model.joint(name).dofadr[0]] = 1
        for name, mimic in followers.items():
            row = self._full.joint(name).dofadr[0]
            self._A[row, model.joint(mimic.leader).dofadr[0]], self._b[row] = mimic.multiplier, mimic.offset

    def forward(self) -> None:
        super().forward()
        scale = self._model.body_mass.sum() / self._nominal
        self._full.body_mass[:], self._full.body_inertia[:] = (scale * nominal for nominal in self._masses)
        self._full.opt.gravity = self._model.opt.gravity
        self._update_bias()

    def dynamics(self) -> tuple[Array, Array]:
        self._update_bias()
        return self._A.T @ mass_matrix(self._full, self._state) @ self._A, self._data.qfrc_bias

    def step(self) -> None:
        """Semi-implicit Euler with implicit damping, as in MuJoCo."""
        model, data, dt = self._model, self._data, self._model.opt.timestep
        inertia, _ = self.dynamics()
        mobility = dt * np.linalg.inv(inertia + np.diag(model.dof_armature + dt * model.dof_damping))
        free = data.qvel + mobility @ (data.qfrc_applied - data.qfrc_bias - model.dof_damping * data.qvel)
        data.qfrc_constraint[:] = _dry_friction(free, mobility, model.dof_frictionloss)
        data.qvel[:] = free + mobility @ data.qfrc_constraint
        data.qpos[:] += dt * data.qvel

    def jacobian(self, frame: str) -> Array:
        return self._linkage.jacobian(frame) @ self._A

    def _update_bias(self) -> None:
        self._state.qpos[:], self._state.qvel[:] = self._A @ self._data.qpos + self._b, self._A @ self._data.qvel
        self._linkage.forward()
        self._data.qfrc_bias[:] = self._A.T @ self._state.qfrc_bias


def mass_matrix(model: Any, data: Any) -> Array:
    M = np.zeros((model.nv, model.nv))
    try:
        mujoco.mj_fullM(model, data, M)
    except TypeError:  # the arguments of MuJoCo's earlier releases
        mujoco.mj_fullM(model, M, data.qM)
    return M


def make_engine(model: Any, data: Any, config: Config, names: Sequence[str], pose: Mapping[str, float]) -> Engine:
    followers = config.urdf.followers(names)
    if followers.keys().isdisjoint(names) and any(mimic.leader in names for mimic in followers.values()):
        return MimicEngine(model, data, config, names, pose)
    return Engine(model, data)


def _dry_friction(free: Array, mobility: Array, most: Array) -> Array:
    """The torques within ±`most` that come nearest to stopping the speeds `free`, by projected Gauss-Seidel."""
    friction = np.zeros(len(free))
    for i in np.tile(np.flatnonzero(most), _FRICTION_SWEEPS):
        friction[i] = np.clip(friction[i] - (free[i] + mobility[i] @ friction) / mobility[i, i], -most[i], most[i])
    return friction
