"""The best figures to be had for a geared joint's drive. docs/drives.md says what each means."""

from typing import NamedTuple

from .settings import Settings
from .simulator import DriveKind

# For each Nm of a motor's rating. The iCub 2's legs and arms, from 2 to 55 Nm, are near these.
_USUAL = {"rotor_inertia": 0.004, "back_emf": 0.35, "viscous": 0.05, "coulomb": 0.04}
_USUAL_LOOP_GAIN = 0.8
_PEAK_OVER_CAP = 2.0  # where only a cautious cap on the reference is known


class DriveFigures(NamedTuple):
    """At the joint, in SI units."""

    peak_torque: float
    rotor_inertia: float  # J
    back_emf: float  # B_emf
    viscous: float  # B
    coulomb: float  # F_c
    loop_gain: float  # k
    motor_gain: float = 1.0  # g
    estimate_offset: float = 0.0


def drive_figures(config: Settings, name: str, kind: DriveKind = "voltage") -> DriveFigures:
    """The configuration's, else the profile's, else what is usual for a motor of that strength."""
    motor, joint = config.robot_profile.motor(name), config.joints.get(name)
    effort = config.urdf.rated_effort(name)
    cap = motor.cap or effort or (joint and joint.max_torque) or 1.0
    known = {key: share * cap for key, share in _USUAL.items()} | {"loop_gain": _USUAL_LOOP_GAIN}
    known["peak_torque"] = effort or _PEAK_OVER_CAP * cap
    known |= motor.model_dump(include=set(DriveFigures._fields), exclude_none=True)
    if joint and joint.rotor_inertia:
        known["rotor_inertia"] = joint.rotor_inertia
    figures = DriveFigures(**known)
    if kind == "compensated":
        return figures._replace(back_emf=0.0, viscous=0.75 * figures.viscous, coulomb=figures.coulomb / 3)
    return figures._replace(back_emf=0.0) if kind == "current" else figures
