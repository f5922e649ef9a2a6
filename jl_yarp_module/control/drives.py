"""What the guard assumes of the joints' drives."""

from dataclasses import dataclass

import numpy as np

from ..config import Config
from ..motors import drive_figures
from .arrays import Array

# A geared joint answers a change of torque with anything from 0.8 to 3.4 times that change, and its rotor is known
# to ±30%. With these shares of the inertia the loop stays stable on the liveliest such drive.
LINK_SHARE, ROTOR_SHARE = 0.14, 0.31
_ROTOR_SPAN = (0.6, 1.1)  # the true inertia of a rotor, over its nominal one
_FRICTION_SPAN = 1.4  # the most friction, over the nominal
_IDEAL_STICKING = 0.5  # Nm: the most dry friction that an ideal drive is rated for
_WEIGHT_ERROR = 0.15


@dataclass(frozen=True)
class Drives:
    """Vectors over the joints, in Nm of torque reference."""

    link_share: Array | None  # None on ideal drives, where the model's inertia is taken as it is
    added_inertia: Array
    viscous: Array  # what the friction feed-forward starts from,
    coulomb: Array
    most_viscous: Array  # and how far it may grow
    most_coulomb: Array
    sticking: Array  # the friction that a spring must overcome to arrive
    weight_error: float  # and the share of the weight that it must carry besides

    def inertia(self, M: Array) -> Array:
        """The inertia that the guard goes by, from the model's."""
        return M if self.link_share is None else self.link_share * M + self.added_inertia


def assumed_drives(config: Config) -> Drives:
    zero = np.zeros(len(config.joints))
    if not config.geared:
        return Drives(None, np.diag(zero), zero, zero, zero, zero, zero + _IDEAL_STICKING, 0.0)
    figures = [drive_figures(config, name) for name in config.joints]
    stated = np.array([joint.rotor_inertia for joint in config.joints.values()])  # the model's M has these already
    rotors = np.array([_nominal_rotor(config, name) for name in config.joints])
    coulomb = _FRICTION_SPAN * np.array([one.coulomb for one in figures])
    viscous = _FRICTION_SPAN * np.array([one.back_emf + one.viscous for one in figures])
    return Drives(
        link_share=np.full((len(zero), len(zero)), LINK_SHARE),
        added_inertia=np.diag(ROTOR_SHARE * rotors - LINK_SHARE * stated),
        viscous=zero,
        coulomb=zero,
        most_viscous=viscous,
        most_coulomb=coulomb,
        sticking=coulomb,
        weight_error=_WEIGHT_ERROR,
    )


def _nominal_rotor(config: Config, name: str) -> float:
    """The profile's figure, unless a stated one is outside the span that the tuning allows for."""
    known, stated = config.robot_profile.motor(name).rotor_inertia, config.joints[name].rotor_inertia
    if known and stated:
        return min(max(known, stated / _ROTOR_SPAN[1]), stated / _ROTOR_SPAN[0])
    return drive_figures(config, name).rotor_inertia
