"""A spring that turns a sole back, when it has rolled onto its edge."""

import math

import numpy as np

from ..arrays import Array, clip
from ..footing import relative_pose
from .floating import FloatingDynamics
from .tuning import Roles

_STIFFNESS, _MOST = 40.0, 2.0  # Nm/rad and Nm: with more, a sole on a drive of little friction is thrown
_PLAY = math.radians(0.5)
_SETTLING = 2.0  # s


class Flattening:
    """An ankle's friction may be more than a light sole can turn it against. The law's own spring does not help, since
    between two firm feet that is a squeeze, and is removed.

    The soles count as flat where `reset` finds them, so the encoders' offsets do not matter. A foot that comes down
    askew flattens by itself, and would be thrown by the spring. So it is given time to settle.
    """

    def __init__(self, model: FloatingDynamics, roles: Roles) -> None:
        self._model, self._ankles = model, roles.ankles & np.array((roles.left_leg, ~roles.left_leg))

    def reset(self) -> None:
        self._flat = self._askew() * self._model.closed
        self._waiting = 0.0

    def torque(self, dt: float) -> Array:
        """On the lighter foot's ankle."""
        model, askew = self._model, self._askew() - self._flat
        self._waiting = max(self._waiting - dt, 0) if model.closed else _SETTLING
        moment = clip(_STIFFNESS * (askew - clip(askew, -_PLAY, _PLAY)), -_MOST, _MOST) * (not self._waiting)
        return -moment.dot(model.reduced.closure[3:5]) * self._ankles[model.pose.shares.argmin()]

    def _askew(self) -> Array:
        """The left sole's roll and pitch against the right."""
        pose = self._model.pose
        x, y, _ = relative_pose(pose.soles, pose.sole_axes)[0][2]
        return np.array((y, -x))
