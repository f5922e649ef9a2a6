"""Which motors turn which joints."""

import numpy as np

from ...config import Config
from ..arrays import Array


def coupling_matrix(config: Config) -> Array:
    """C, in q̇ = C θ̇. A set that is only partly controlled is taken as uncoupled."""
    names = list(config.joints)
    C = np.eye(len(names))
    for coupling in config.robot_profile.couplings:
        if set(coupling.joints) <= set(names):
            places = [names.index(name) for name in coupling.joints]
            C[np.ix_(places, places)] = coupling.matrix
    return C
