"""The geared drives under which the limits are promised to hold."""

from dataclasses import dataclass

import numpy as np

from ..config import Config
from ..description.motors import drive_figures
from ..description.simulator import GEARED_KINDS, DriveKind, PlantConfig

Span = tuple[float, float]

_WARMTH = (0.7, 1.3)


@dataclass(frozen=True)
class GearedEnvelope:
    """Each span is drawn from uniformly. docs/drives.md gives the source of each."""

    # For each joint, as multiples of its nominal figure.
    rotor_inertia: Span = (0.6, 1.1)
    back_emf: Span = (0.6, 1.4)
    viscous: Span = (0.6, 1.4)
    coulomb: Span = (0.4, 1.4)
    # For each joint.
    loop_gain: Span = (0.0, 1.6)
    motor_gain: Span = (0.8, 1.3)
    estimate_offset: Span = (-0.02, 0.02)  # of the peak torque
    # For all joints together.
    delay: Span = (0.002, 0.006)
    estimate_lag: Span = (0.053, 0.08)
    estimate_delay: Span = (0.01, 0.035)
    sample_age: Span = (0.001, 0.012)
    speed_noise: Span = (0.002, 0.02)

    def draw(self, config: Config, plant: PlantConfig, kind: DriveKind, random: np.random.Generator) -> PlantConfig:
        """`plant` on geared drives of this kind. It keeps its start, its model error and its seed."""
        nominal = {name: drive_figures(config, name, kind) for name in config.joints}

        def each(key: str, times: str | None = None) -> dict[str, float]:
            span = getattr(self, key)
            return {name: random.uniform(*span) * getattr(one, times or "", 1) for name, one in nominal.items()}

        drawn = {key: each(key, times=key) for key in ("rotor_inertia", "back_emf", "viscous", "coulomb")}
        drawn |= {key: each(key) for key in ("loop_gain", "motor_gain")}
        drawn["estimate_offset"] = each("estimate_offset", times="peak_torque")
        common = ("delay", "estimate_lag", "estimate_delay", "sample_age", "speed_noise")
        shared = {key: random.uniform(*getattr(self, key)) for key in common}
        return plant.model_copy(update={"drive": kind, "torque_lag": 0.0, "position_noise": 0.0005, **drawn, **shared})


def as_measured(config: Config, plant: PlantConfig, random: np.random.Generator) -> PlantConfig:
    """The calibrated robot, from `plant`'s start and seed. Its friction changes as it warms up."""
    measured = config.plant_settings
    changes: dict[str, object] = {"drive": config.plant_drive, "start": plant.start, "seed": plant.seed}
    warmth = {name: random.uniform(*_WARMTH) for name in config.joints}
    for key in ("viscous", "coulomb"):
        friction = getattr(measured, key)
        changes[key] = {n: (friction[n] if isinstance(friction, dict) else friction) * warmth[n] for n in warmth}
    return measured.model_copy(update=changes)


def rated_drives(config: Config) -> tuple[DriveKind, ...]:
    """A geared robot is rated on every geared kind, unless its `plant` names one."""
    return GEARED_KINDS if config.geared and not config.plant.drive else (config.plant_drive,)
