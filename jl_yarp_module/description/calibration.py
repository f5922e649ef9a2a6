"""The `calibration` section of a configuration, which `jl-yarp calibrate` writes."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from .files.yaml_file import NonNegative, Number, Positive, Section
from .simulator import PlantConfig, Seconds

_GEARED = (
    *("rotor_inertia", "motor_gain", "loop_gain", "feedforward", "integral_gain", "back_emf", "estimate_offset"),
    *("cable_stiffness", "cable_damping"),
)
_COMPENSATION = ("viscous_compensation", "coulomb_compensation")  # the measured friction is what these leave


class MeasuredDrive(Section):
    """One joint, in the symbols of docs/drives.md and in SI units. An ideal drive has J = 0, g = 1 and k = 0."""

    rotor_inertia: NonNegative = 0.0  # J
    motor_gain: Positive = 1.0  # g
    loop_gain: NonNegative = 0.0  # k
    feedforward: NonNegative = 1.0
    integral_gain: NonNegative = 0.0  # k_i
    viscous: NonNegative = 0.0  # B + B_emf, which motion cannot tell apart
    back_emf: NonNegative = 0.0  # the part of that which is taken for B_emf
    coulomb: NonNegative = 0.0  # F_c
    estimate_offset: Number = 0.0
    inertia_scale: Positive = 1.0  # the links' true inertia over the model's
    gravity_scale: Positive = 1.0  # and their weight
    cable_stiffness: Positive | None = None  # None if it showed no give
    cable_damping: NonNegative | None = None

    @property
    def short_term_gain(self) -> float:
        """What the motor gives for a change of reference, before the torque loop has answered."""
        return self.motor_gain * (self.feedforward + self.loop_gain)

    @property
    def steady_gain(self) -> float:
        """And what the link gets for it in the end."""
        return 1.0 if self.integral_gain else self.short_term_gain / (1 + self.motor_gain * self.loop_gain)


class Calibration(Section):
    joints: Annotated[dict[str, MeasuredDrive], Field(min_length=1)]
    coupled: bool = False  # whether the figures of a coupled joint are those of its motor
    delay: Seconds = 0.0  # from a sample's taking to the motor's answer
    position_noise: NonNegative = 0.0  # standard deviations, in rad and rad/s
    speed_noise: NonNegative = 0.0
    gravity_scale: Positive = 1.0  # of the whole limb, for the simulator

    def plant(self, stated: PlantConfig, geared: bool) -> PlantConfig:
        """The robot as measured, under whatever `stated` says itself."""

        def each(key: str) -> dict[str, float]:
            return {name: getattr(drive, key) for name, drive in self.joints.items() if getattr(drive, key) is not None}

        measured: dict[str, Any] = {key: each(key) for key in ("viscous", "coulomb")}
        measured |= {key: getattr(self, key) for key in ("position_noise", "speed_noise", "gravity_scale")}
        measured |= {"inertia_scale": float(np.median(list(each("inertia_scale").values()))), "torque_lag": 0.0}
        if geared:
            measured |= {key: each(key) for key in _GEARED}
            measured["viscous"] = {name: max(one.viscous - one.back_emf, 0.0) for name, one in self.joints.items()}
            measured |= {key: dict.fromkeys(self.joints, 0.0) for key in _COMPENSATION}
            measured |= {"coupled": self.coupled, "sample_age": 2 * self.delay / 3}
        measured["delay"] = self.delay / 3 if geared else self.delay
        for key, value in stated.model_dump(exclude_unset=True).items():
            both = isinstance(value, dict) and isinstance(measured.get(key), dict)
            measured[key] = measured[key] | value if both else value
        return PlantConfig(**measured)
