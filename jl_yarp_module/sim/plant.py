"""The physics: rigid bodies, friction, a late and lagging torque loop, noisy encoders, pushes."""

import math
from collections import deque
from collections.abc import Sequence

import mujoco
import numpy as np
from numpy.typing import NDArray

from ..config import Config, PerJoint, PlantConfig
from ..control.arrays import Array
from ..errors import InputError, unknown
from .model import build_model, start_pose
from .push import Push

_LONGEST_STEP = 0.001
_IMMOVABLE = 1e9  # armature of a joint under position control: it goes where it is put, whatever pushes it


class Plant:
    """Simulates the joints `names`, in that order, a period at a time. The rest are welded at their start.

    It has no end stops and knows no limits, so only the controller can keep them.
    """

    def __init__(self, config: Config, names: Sequence[str] | None = None, meshes: bool = False) -> None:
        self.names, self.period = list(names or config.joints), config.period
        self._config, self.pose = config, start_pose(config)
        self.model = build_model(config, self.names, self.pose, meshes)
        self.data = mujoco.MjData(self.model)
        self._steps = math.ceil(self.period / _LONGEST_STEP - 1e-9)
        self._dt = self.model.opt.timestep = self.period / self._steps
        self._midpoints = (np.arange(self._steps) + 0.5) * self._dt
        self._dofs = np.array([self.model.joint(name).dofadr[0] for name in self.names])
        self._from_names = np.argsort(self._dofs)
        self._noisy = np.array([self.names.index(name) for name in config.joints])
        self._nominal = (self.model.body_mass.copy(), self.model.body_inertia.copy(), self.model.opt.gravity.copy())
        self._rotors = np.array([config.joints[n].rotor_inertia if n in config.joints else 0 for n in self.names])
        self.reset(config.plant)

    def reset(self, settings: PlantConfig) -> None:
        """Start again at time 0, at rest, with every joint free and its weight just carried."""
        model, (mass, inertia, gravity) = self.model, self._nominal
        self.settings, self._random = settings, np.random.default_rng(settings.seed)
        model.body_mass[:], model.body_inertia[:] = mass * settings.inertia_scale, inertia * settings.inertia_scale
        model.opt.gravity = gravity * settings.gravity_scale / settings.inertia_scale
        model.dof_damping[self._dofs] = self._per_joint(settings.viscous, PlantConfig().viscous)
        model.dof_frictionloss[self._dofs] = self._per_joint(settings.coulomb, 0.0)
        self.lock(np.zeros(len(self.names), dtype=bool))
        mujoco.mj_setConst(model, self.data)
        mujoco.mj_resetData(model, self.data)
        joints = self._config.urdf.joints
        self.data.qpos[self._dofs] = [
            settings.start[name] * joints[name].unit if name in settings.start else self.pose[name]
            for name in self.names
        ]
        mujoco.mj_forward(model, self.data)

        self.ticks, self.lowest, self.highest = 0, self.q, self.q
        self.force = np.zeros(3)
        self._pushes: list[tuple[Push, Array]] = []
        self._pushing = np.zeros(len(self.names))
        self._motor: Array = self.data.qfrc_bias[self._dofs]
        # A command waits whole periods, then some steps more; from then on the motor closes in on it.
        periods, late_steps = divmod(round(settings.delay / self._dt), self._steps)
        self._queue = deque([self._motor] * (periods + 2), maxlen=periods + 2)
        self._mix = _lag_weights(self._steps, late_steps, self._dt, settings.torque_lag)

    @property
    def t(self) -> float:
        return self.ticks * self.period

    @property
    def q(self) -> Array:
        return self.data.qpos[self._dofs]

    @property
    def dq(self) -> Array:
        return self.data.qvel[self._dofs]

    @property
    def torque(self) -> Array:
        """What a joint torque sensor would read."""
        return np.where(self._locked, self.data.qfrc_bias[self._dofs] - self._pushing, self._motor)

    def measure(self) -> tuple[Array, Array]:
        """q and q̇ from the encoders. Only controlled joints are noisy, so a seed means the same on any board."""
        noise = np.zeros((2, len(self.names)))
        noise[:, self._noisy] = self._random.standard_normal((2, len(self._noisy)))
        return self.q + self.settings.position_noise * noise[0], self.dq + self.settings.speed_noise * noise[1]

    def reseed(self) -> None:
        self._random = np.random.default_rng(self.settings.seed)

    def lock(self, locked: NDArray[np.bool_], speed: Array | None = None) -> None:
        """Put these joints under perfect position control, moving at `speed`, and free the others."""
        self._locked = locked
        self.model.dof_armature[self._dofs] = np.where(locked, _IMMOVABLE, self._rotors * self.settings.inertia_scale)
        if speed is not None:
            self.data.qvel[self._dofs[locked]] = speed[locked]

    def add_push(self, push: Push) -> None:
        """Its times are the plant's."""
        for name in push.torques.keys() - set(self.names):
            raise InputError(unknown("joint", name, self.names))
        if push.frame is not None and mujoco.mj_name2id(self.model, mujoco.mjtObj.mjOBJ_SITE, push.frame) < 0:
            links = [self.model.site(i).name for i in range(self.model.nsite)]
            raise InputError(unknown("frame", push.frame, [link for link in links if len(link) < 16]))
        self._pushes.append((push, np.array([push.torques.get(name, 0.0) for name in self.names])))

    def clear_pushes(self) -> None:
        self._pushes = []

    def place(self, index: int, position: float) -> None:
        """Put a joint at rest somewhere, and start its extremes over from there."""
        self.data.qpos[self._dofs[index]], self.data.qvel[self._dofs[index]] = position, 0.0
        self.lowest[index] = self.highest[index] = position

    def wrench(self, frame: str) -> Array:
        """Force and moment of the pushes on the link `frame`."""
        now = np.array([self.t])
        forces = [push.level(now) * push.force for push, _ in self._pushes if push.frame == frame]
        return np.concatenate((np.sum([np.zeros(3), *forces], axis=0), np.zeros(3)))

    def advance(self, command: Array) -> None:
        """Run for one period, with `command` sent to the torque loops at its start."""
        self._queue.append(command)
        motor = self._mix.dot((self._motor, self._queue[0], self._queue[1]))
        self._motor, applied = motor[-1], motor[:-1] + self._external()
        model, data, path = self.model, self.data, np.empty_like(applied)
        force, position = data.qfrc_applied, data.qpos
        for step, row in enumerate(applied[:, self._from_names]):
            force[:] = row
            mujoco.mj_step(model, data)
            path[step] = position
        # Extremes come from every step, or a crossing between two ticks would go unseen.
        path = path[:, self._dofs]
        self.lowest, self.highest = np.minimum(self.lowest, path.min(0)), np.maximum(self.highest, path.max(0))
        self.ticks += 1

    def _external(self) -> Array:
        """Joint torques of the pushes, at each step of the coming period."""
        total, self.force = np.zeros((self._steps, len(self.names))), np.zeros(3)
        self._pushes = [entry for entry in self._pushes if entry[0].end > self.t]
        for push, torque in self._pushes:
            if push.at < self.t + self.period:
                level = push.level(self.t + self._midpoints)
                if push.frame is not None:
                    jacobian = np.zeros((3, self.model.nv))
                    mujoco.mj_jacSite(self.model, self.data, jacobian, None, self.model.site(push.frame).id)
                    torque = torque + (push.force @ jacobian)[self._dofs]
                    self.force += level[-1] * np.array(push.force)
                total += level[:, None] * torque
        self._pushing = total[-1]
        return total

    def _per_joint(self, value: PerJoint, default: PerJoint) -> list[PerJoint]:
        return [value.get(name, default) if isinstance(value, dict) else value for name in self.names]


def _lag_weights(steps: int, late_steps: int, dt: float, lag: float) -> Array:
    """Mean motor torque in each step, then its final value, as weights on (motor, old command, new command)."""
    left = math.exp(-dt / lag) if lag else 0.0
    mean_left = (1 - left) * lag / dt
    motor, old, new = np.eye(3)
    rows = []
    for step in range(steps):
        command = old if step < late_steps else new
        rows.append(command + mean_left * (motor - command))
        motor = command + left * (motor - command)
    return np.array([*rows, motor])
