"""What the guard assumes of the joints' drives."""

from dataclasses import dataclass, replace

import numpy as np

from ...config import Config
from ...description.motors import drive_figures
from ..arrays import Array

# A geared joint answers a change of torque with anything from 0.8 to 3.4 times that change, and its rotor is known
# to ±30%. With these shares of the inertia the loop stays stable on the liveliest such drive.
LINK_SHARE, ROTOR_SHARE = 0.14, 0.31
_TUNED_GAIN = 2.3  # the short-term gain on which these shares work best
_ROTOR_SPAN = (0.6, 1.1)  # the true inertia of a rotor, over its nominal one
_FRICTION_SPAN = 1.4  # the most friction, over the nominal
_IDEAL_STICKING = 0.5  # Nm: the most dry friction that an ideal drive is rated for
_WEIGHT_ERROR = 0.15
_LIGHT = 0.006  # kg m²
_LEAST_ROTOR = 3e-4  # kg m² for each Nm: a motor with a 10:1 gear has about half of this
_LEAST_INERTIA = 0.002  # kg m²: the least rated friction, 0.2 Nms/rad, over 10 ms


@dataclass(frozen=True)
class Drives:
    """Vectors over the joints, in Nm of torque reference."""

    link_share: Array | None  # None where the model's inertia is taken as it is
    added_inertia: Array
    viscous: Array  # what the friction feed-forward starts from,
    coulomb: Array
    most_viscous: Array  # and how far it may grow
    most_coulomb: Array
    sticking: Array  # the friction that a spring must overcome to arrive
    weight_error: float  # and the share of the weight that it must carry besides
    weight_ratio: Array  # carrying the limb takes this times the model's bias,
    weight_offset: Array  # and this
    motor_inertia: Array | float = 0.0  # torque for each unit of acceleration that the model's M leaves out
    softness: Array | float = 1.0  # the share of L and of h² that softening uses
    geared: bool = False
    calibrated: bool = False

    def inertia(self, M: Array) -> Array:
        """The inertia that the guard goes by, from the model's."""
        return M if self.link_share is None else self.link_share * M + self.added_inertia


def assumed_drives(config: Config) -> Drives:
    """From the kind of drive and the robot's profile, and from the calibration where there is one."""
    zero = np.zeros(len(config.joints))
    drives = Drives(None, np.diag(zero), zero, zero, zero, zero, zero + _IDEAL_STICKING, 0.0, zero + 1, zero)
    drives = _geared(config, drives) if config.geared else drives
    return _measured(config, drives) if config.calibration else drives


def with_light_joints(config: Config, drives: Drives, inertia: Array, max_torque: Array) -> Drives:
    """Allows for joints that friction holds back far more than their `inertia` does.

    The guard's gains scale with inertia, so such a joint would give way to pushes, and swing slowly about its set
    point. One that is lighter than any motor of its strength is topped up, and all are softened less. The rated
    friction keeps that stable. A joint with a stated `rotor_inertia` is left as it is.
    """
    bare = (_stated_rotors(config) == 0) & (inertia < _LIGHT) & (not drives.geared)
    if not bare.any():
        return drives
    missing = bare * np.maximum(np.minimum(_LEAST_ROTOR * max_torque, _LEAST_INERTIA) - inertia, 0)
    return replace(
        drives,
        link_share=np.ones_like(drives.added_inertia) if drives.link_share is None else drives.link_share,
        added_inertia=drives.added_inertia + np.diag(missing),
        softness=np.where(bare, np.maximum(inertia, _LEAST_INERTIA) / _LIGHT, 1.0),
    )


def _geared(config: Config, ideal: Drives) -> Drives:
    figures = [drive_figures(config, name) for name in config.joints]
    rotors = np.array([_nominal_rotor(config, name) for name in config.joints])
    coulomb = _FRICTION_SPAN * np.array([one.coulomb for one in figures])
    return replace(
        ideal,
        link_share=np.full((len(rotors), len(rotors)), LINK_SHARE),
        added_inertia=np.diag(ROTOR_SHARE * rotors - LINK_SHARE * _stated_rotors(config)),
        most_viscous=_FRICTION_SPAN * np.array([one.back_emf + one.viscous for one in figures]),
        most_coulomb=coulomb,
        sticking=coulomb,
        weight_error=_WEIGHT_ERROR,
        geared=True,
    )


def _measured(config: Config, assumed: Drives) -> Drives:
    """With its gain known, every geared joint can be given the loop that a drive of `_TUNED_GAIN` has without."""
    assert config.calibration
    joints = [config.calibration.joints[name] for name in config.joints]

    def each(key: str) -> Array:
        return np.array([getattr(joint, key) for joint in joints])

    gain, stated = each("short_term_gain"), _stated_rotors(config)
    if config.geared:
        links, rotors = LINK_SHARE * _TUNED_GAIN / gain, ROTOR_SHARE * _TUNED_GAIN / gain * each("rotor_inertia")
    else:
        links, rotors = np.ones_like(gain), stated
    links = links * each("inertia_scale")
    viscous, coulomb = each("viscous") / gain, each("coulomb") / gain
    lateness = config.calibration.delay + config.period / 2
    return replace(
        assumed,
        link_share=np.sqrt(np.outer(links, links)),
        added_inertia=np.diag(rotors - links * stated),
        viscous=viscous,
        coulomb=coulomb,
        most_viscous=2 * viscous,
        most_coulomb=2 * coulomb,
        weight_ratio=each("gravity_scale") / each("steady_gain"),
        weight_offset=each("motor_gain") * each("loop_gain") * each("estimate_offset") / gain,
        # Friction that is fed forward too late acts as inertia.
        motor_inertia=(each("rotor_inertia") / gain - stated) * config.geared + viscous * lateness,
        calibrated=True,
    )


def _stated_rotors(config: Config) -> Array:
    """The model's M has these already."""
    return np.array([joint.rotor_inertia for joint in config.joints.values()])


def _nominal_rotor(config: Config, name: str) -> float:
    """The profile's figure, unless a stated one is outside the span that the tuning allows for."""
    known, stated = config.robot_profile.motor(name).rotor_inertia, config.joints[name].rotor_inertia
    if known and stated:
        return min(max(known, stated / _ROTOR_SPAN[1]), stated / _ROTOR_SPAN[0])
    return drive_figures(config, name).rotor_inertia
