"""What is believed of a drive before it is measured. That settles only what the motion cannot tell."""

import math
from typing import NamedTuple

from ..config import Config
from ..description.motors import drive_figures

CAPS = ("feedback_cap", "output_cap", "peak_torque")
_USUAL_INTEGRAL_CAP = 3.0  # Nm


class Prior(NamedTuple):
    """With no spread, the figure is taken as known."""

    usual: float
    spread: float = 0.0
    least: float = 0.0
    most: float = math.inf


def shared_priors(config: Config) -> dict[str, Prior]:
    """For each field of `Shared`."""
    lag = config.robot_profile.estimator.lag or 0.065
    return {
        "inertia_scale": Prior(1, 0.1, 0.3, 3) if config.geared else Prior(1, 0.3, 0.1, 100),
        "gravity_scale": Prior(1, 0.1, 0.3, 3),
        "delay": Prior(0.011, 0.008, 0, 0.08),
        "estimate_lag": Prior(lag, 0.015 * config.geared, min(0.01, lag / 2), max(0.3, 2 * lag)),
        "estimate_delay": Prior(0.025, 0.015 * config.geared, 0, 0.1),
        "estimate_lead": Prior(0.01, 0.005 * config.geared, -0.03, 0.03),
    }


def motor_priors(config: Config, name: str) -> dict[str, Prior]:
    """For the fields of `MOTOR`. Those left out are 0."""
    if not config.geared:
        known = {"rotor_inertia": config.joints[name].rotor_inertia, "motor_gain": 1.0, "feedforward": 1.0}
        known["loop_gain"] = 0.0
        known |= dict.fromkeys((*CAPS, "feedback_cutoff"), math.inf)
        return {key: Prior(value) for key, value in known.items()} | {"viscous": Prior(1, 2), "coulomb": Prior(0.2, 1)}
    profile = config.robot_profile
    usual = drive_figures(config, name, profile.motor(name).drive or profile.drive or "voltage")
    strongest = drive_figures(config, name)
    viscous, coulomb = max(strongest.back_emf + strongest.viscous, 0.01), max(strongest.coulomb, 0.01)
    integral_cap = usual.integral_cap if 0 < usual.integral_cap < math.inf else _USUAL_INTEGRAL_CAP
    priors = {
        "rotor_inertia": Prior(0.85 * usual.rotor_inertia + 1e-5, 0.2 * usual.rotor_inertia + 1e-5),
        "motor_gain": Prior(1.05, 0.2, 0.3, 3),
        "loop_gain": Prior(1.0, 0.9),
        "integral_gain": Prior(0, 1.0),
        "integral_cap": Prior(integral_cap, integral_cap),
        "first_integral": Prior(0, 0.1 * integral_cap, -math.inf),
        "feedforward": Prior(usual.feedforward),
        "feedback_cutoff": Prior(usual.feedback_cutoff),
        "viscous": Prior(viscous, viscous),
        "emf_share": Prior(usual.back_emf / max(usual.back_emf + usual.viscous, 0.01)),
        "coulomb": Prior(coulomb, coulomb),
        "estimate_offset": Prior(0, 0.02 * usual.peak_torque, -math.inf),
    }
    for key in CAPS:
        cap = getattr(usual, key)
        priors[key] = Prior(cap, 0.5 * cap if cap < math.inf else 0.0)
    if profile.robot:  # its own files state the loop
        priors["loop_gain"] = Prior(usual.loop_gain, 0.1 + 0.1 * usual.loop_gain)
        priors["integral_gain"] = Prior(usual.integral_gain)
        priors["integral_cap"] = Prior(usual.integral_cap if usual.integral_gain else 0.0)
        priors["first_integral"] = Prior(0, integral_cap * (usual.integral_gain > 0), -math.inf)
    return priors
