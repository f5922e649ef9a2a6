"""A model of a real iCub's joints: geared motors, under a proportional loop on a slow estimate of torque."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from ...config import Config
from ...control.arrays import Array
from ...control.compiled import Vector, kernel
from ...description.motors import DriveFigures, drive_figures
from ...description.simulator import DriveKind, PlantConfig
from .engine import Engine
from .ideal_drives import per_joint

# What the `plant` section does not state, in seconds and radians.
NOMINAL = {
    "delay": 0.003,
    "torque_lag": 0.0,
    "estimate_lag": 0.053,
    "estimate_delay": 0.02,
    "sample_age": 0.006,
    "position_noise": 0.0005,
    "speed_noise": 0.007,
}
_ESTIMATE_PERIOD = 0.01  # s: wholeBodyDynamics' own
_ENCODER_COUNT = 2 * math.pi / 4096
_SLIDE_COUNT = 1e-5  # m
_STICTION = 0.999  # MuJoCo's impedance for dry friction. At its default of 0.9 a stuck joint creeps

_SETTINGS = (*DriveFigures._fields, "dt", "reference_share", "estimate_share")
_VARIABLES = ("command", "reference", "filtered", "estimate", "motor", "push")
_DRIVE = np.dtype(
    [(name, float) for name in (*_SETTINGS, *_VARIABLES)]
    + [(name, int) for name in ("delay_steps", "estimate_delay_steps", "hold_steps", "held", "powered")]
)
_MOMENT = np.dtype([(name, float) for name in ("q", "dq", "command", "load")])
Drives = Annotated[NDArray[Any], 1, _DRIVE]  # a record for each joint
History = Annotated[NDArray[Any], 2, _MOMENT]  # a ring, with a row for each step


class GearedDrives:
    """For each joint, with r the reference after its delay:

        τ_m = clip(g (r + k (r − estimate)) − B_emf q̇, ±peak)
        (M + J) q̈ + bias = τ_m − B q̇ − F_c sign q̇ + τ_ext
        T_f d(estimate)/dt = (M q̈ + bias − τ_ext)(t − feedback delay) + offset − estimate       held for 10 ms

    It has the attributes and methods of `IdealDrives`.
    """

    def __init__(
        self, config: Config, settings: PlantConfig, names: Sequence[str], steps: int, kind: DriveKind
    ) -> None:
        stated = settings.model_dump(exclude_unset=True, exclude_none=True)
        usual = {name: drive_figures(config, name, kind)._asdict() for name in names}
        figures = {
            key: per_joint(stated.get(key), {name: usual[name][key] for name in names}) for key in DriveFigures._fields
        }
        self.rotor_inertia, self.viscous, self.coulomb = (figures[k] for k in ("rotor_inertia", "viscous", "coulomb"))
        dt, common = config.period / steps, NOMINAL | stated
        self.position_noise, self.speed_noise = common["position_noise"], common["speed_noise"]
        self.resolution = np.array([_SLIDE_COUNT if config.urdf.joints[n].unit == 1 else _ENCODER_COUNT for n in names])
        self._age = round(common["sample_age"] / dt)
        delays = {f"{key}_steps": round(common[key] / dt) for key in ("delay", "estimate_delay")}
        timing = {
            "dt": dt,
            "reference_share": _share(dt, common["torque_lag"]),
            "estimate_share": _share(dt, common["estimate_lag"]),
            "hold_steps": max(round(_ESTIMATE_PERIOD / dt), 1),
        }
        self._drives = np.zeros(len(names), _DRIVE)
        for key, value in (figures | delays | timing).items():
            self._drives[key] = value
        self._past = np.zeros((max(self._age, steps, *delays.values()) + 2, len(names)), _MOMENT)

    def start(self, model: Any, data: Any, engine: Engine) -> None:
        self._data, self._engine, self._step = data, engine, 0
        model.dof_solimp[:, :2] = _STICTION
        drives, past, weight = self._drives, self._past, data.qfrc_bias
        past["q"], past["dq"] = data.qpos, data.qvel
        drives["reference"] = drives["motor"] = past["command"] = past["load"] = weight
        drives["filtered"] = drives["estimate"] = weight + drives["estimate_offset"]

    @property
    def motor(self) -> Array:
        return self._drives["motor"]

    def sample(self) -> tuple[Array, Array]:
        then = self._past[(self._step - self._age) % len(self._past)]
        return then["q"], then["dq"]

    def sensed(self, held: NDArray[np.bool_], load: Array) -> Array:
        return self._drives["estimate"]

    def run(self, command: Array, pushes: Array, held: NDArray[np.bool_], powered: NDArray[np.bool_]) -> Array:
        data, drives, past, path = self._data, self._drives, self._past, np.empty_like(pushes)
        q, dq, applied, friction, bias = data.qpos, data.qvel, data.qfrc_applied, data.qfrc_constraint, data.qfrc_bias
        drives["command"], drives["held"], drives["powered"] = command, held, powered
        for step, (push, position) in enumerate(zip(pushes, path, strict=True), self._step):
            _drive(drives, past, step, dq, push, applied)
            self._engine.step()
            _sense(drives, past, step, q, dq, friction, bias)
            position[:] = q
        self._step += len(pushes)
        return path


def _share(dt: float, lag: float) -> float:
    """Of the way that a first-order lag goes in one step."""
    return -math.expm1(-dt / lag) if lag else 1.0


@kernel
def _drive(drives: Drives, past: History, step: int, dq: Vector, push: Vector, applied: Vector) -> None:
    """The firmware's law. Writes the torque of the motors and the pushes to `applied`."""
    for i, d in enumerate(drives):
        past[step % len(past), i]["command"] = d["command"]
        arrived = past[(step - d["delay_steps"]) % len(past), i]["command"]
        d["reference"] += d["reference_share"] * (arrived - d["reference"])
        r, g, k = d["reference"], d["motor_gain"], d["loop_gain"]
        torque = g * (r + k * (r - d["estimate"])) - d["back_emf"] * dq[i]
        d["motor"], d["push"] = d["powered"] * min(max(torque, -d["peak_torque"]), d["peak_torque"]), push[i]
        applied[i] = d["motor"] + push[i]


@kernel
def _sense(drives: Drives, past: History, step: int, q: Vector, dq: Vector, friction: Vector, bias: Vector) -> None:
    """After a step: the load M q̈ + bias − τ_ext is what the rotor and the gearbox leave of the motor's torque."""
    for i, d in enumerate(drives):
        before, after = past[step % len(past), i], past[(step + 1) % len(past), i]
        after["q"], after["dq"], ddq = q[i], dq[i], (dq[i] - before["dq"]) / d["dt"]
        left = d["motor"] - d["rotor_inertia"] * ddq - d["viscous"] * dq[i] + friction[i]
        before["load"] = bias[i] - d["push"] if d["held"] else left
        felt = past[(step - d["estimate_delay_steps"]) % len(past), i]["load"]
        d["filtered"] += d["estimate_share"] * (felt + d["estimate_offset"] - d["filtered"])
        if (step + 1) % d["hold_steps"] == 0:
            d["estimate"] = d["filtered"]
