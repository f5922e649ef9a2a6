"""Where the weight is to be, and which feet carry it."""

import math

import numpy as np

from ...errors import InputError
from ..arrays import Array
from ..footing import BOTH, LEFT, RIGHT, Support, relative_pose
from .contacts import Sole
from .floating import FloatingDynamics
from .governor import COM_SPEED, Aim
from .reduction import GRAVITY

_FREE_PLAY = 0.01  # m: how far from the soles' middle a reference may take the centre of mass, fore and aft
_FORE_AFT = 0.4  # of the soles' half length: the most that the weight may be shifted
_SIDEWAYS = 0.6  # of the way from between the feet to either, so that the other keeps a fifth of the weight
_ON, _OFF = 0.04, 0.02  # of the weight: a foot's load when it counts as down, and as up
_OFF_FLOOR = 0.003  # m, which a foot must have risen as well
_SHIFT_POLE = 3.5  # 1/s


class Stance:
    """Until `shift`, the centre of mass goes where the reference takes it, within a zone around the soles' middle.

    The laws keep the `support` that `reset` finds. If another balancer has left the robot on one foot, they hold the
    other where it is.
    """

    support: Support

    def __init__(self, sole: Sole, model: FloatingDynamics) -> None:
        self._sole, self._model = sole, model
        self.loads: Array | None = None  # N on each foot, if measured
        self.frozen = False  # whether the centre of mass stays where `reset` found it

    def reset(self) -> None:
        """From the model's present pose."""
        self._first, self.support = self._model.pose, self._model.support
        self._band = np.array([self._first.com[:2]] * 2)
        self._shift: Array | None = None

    @property
    def largest_shift(self) -> Array:
        """Forward and sideways, in metres, where the feet now stand."""
        return np.array((_FORE_AFT * self._sole.half[0], _SIDEWAYS * np.ptp(self._model.pose.soles[:, 1]) / 2))

    def shift(self, place: tuple[float, float] | None) -> float:
        """Forward and left of the soles' middle, in metres. None leaves it to the reference. Returns the seconds."""
        pose = self._model.pose
        if self.support != BOTH:
            raise InputError("the weight can be shifted only on both feet")
        if place is not None:
            for word, asked, bound in zip(("forward", "left"), place, self.largest_shift, strict=True):
                if not abs(asked) <= bound:
                    raise InputError(f"{word}: {asked:g} m is not within ±{bound:.3f} m, which the soles allow")
        self._shift, com = None if place is None else np.array(place, dtype=float), pose.com[:2]
        self._band[:] = com.clip(*self._band)  # or the centre of mass would wait for the band's edge to reach it
        return float(abs(com - com.clip(*self._zone())).max()) / COM_SPEED + 4 / _SHIFT_POLE

    def measured_support(self) -> Support | None:
        """For someone else's balancer. None without wrenches."""
        if self.loads is None:
            return None
        model, light = self._model, int(self.loads.argmin())
        share = self.loads[light] / (model.mass * GRAVITY)
        soles, normal = model.pose.soles, model.pose.sole_axes[1 - light, :, 2]
        raised = normal.dot(soles[light] - soles[1 - light]) > _OFF_FLOOR
        up = share < _OFF and raised if model.support[light] else share < _ON
        return (LEFT if light else RIGHT) if up else BOTH

    def advance(self, dt: float) -> Aim:
        self._band += ((self._zone() - self._band) * -math.expm1(-_SHIFT_POLE * dt)).clip(
            -COM_SPEED * dt, COM_SPEED * dt
        )
        return Aim(self._band[0], self._band[1], np.zeros(6) if self.support == BOTH else self._to_first_pose())

    def _zone(self) -> Array:
        """The least and the greatest x and y of the centre of mass."""
        if self.frozen or self.support != BOTH:
            return np.array([self._first.com[:2]] * 2)
        left, right = self._model.pose.soles[:, :2]
        middle, across = (left + right) / 2, left - right
        if self._shift is not None:
            forward, sideways = self._shift
            return np.array([middle + np.array((forward + sideways * across[0] / across[1], sideways))] * 2)
        reach = np.array((_FREE_PLAY, _SIDEWAYS * abs(across[1]) / 2))
        return np.array((middle - reach, middle + reach))

    def _to_first_pose(self) -> Array:
        """The twist that brings the left sole back, against the right. In its axes, like the model's A."""
        first, now = (relative_pose(pose.soles, pose.sole_axes) for pose in (self._first, self._model.pose))
        error = now[0].T.dot(first[0])
        return np.concatenate(((first[1] - now[1]).dot(now[0]), (error - error.T)[(2, 0, 1), (1, 2, 0)] / 2))
