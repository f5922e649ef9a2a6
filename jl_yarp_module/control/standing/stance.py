"""Where the weight is to be, and which feet carry it."""

import math

import numpy as np

from ...description.standing import SIDES
from ...errors import InputError, unknown
from ..arrays import Array, clip
from ..footing import BOTH, LEFT, RIGHT, Support
from ..joints import Joints
from .contacts import Sole
from .floating import FloatingDynamics
from .floor_softness import PROBE_PERIOD, FloorSoftness
from .foot_loads import FootLoads
from .goal_bounds import COM_SPEED, Task
from .lift import Lift, Phase
from .reduction import GRAVITY
from .tuning import Roles

USUAL_LIFT = 0.03  # m
_LIFTS = 0.02, 0.1  # m: the least, which the legs' friction still lets clear the floor, and the most
_FREE_PLAY = 0.01  # m: how far from the soles' middle a reference may take the centre of mass, fore and aft
_FORE_AFT, _MOST_FORE_AFT = 0.4, 0.5  # of the soles' half length: how far `shift` takes the weight, and a deep squat
_SIDEWAYS = 0.6  # of the way from between the feet to either, so that the other keeps a fifth of the weight
_ON, _OFF = 0.04, 0.02  # of the weight: a foot's load when it counts as down, and as up
_OFF_FLOOR = 0.003  # m, which a foot must have risen as well
_SHIFT_POLE = 3.5  # 1/s
_ONE_FOOT_SPEED = 0.02  # m/s, of the centre of mass: one sole leaves the centre of pressure little room
_TRANSFER = 2.0  # s, about, in which the weight goes onto one foot or comes back
ANKLE_MARGIN = math.radians(3)  # from the walls, on one foot: an ankle that rests on one cannot balance
_FREE_LEG = 0.03  # of its usual weights, so that it bends, and the rest of the body keeps still
_TRUST = 0.04  # of the weight
_USUAL_STRAIN, _MOST_STRAIN = 0.55, 0.75  # of max_torque: the most that gravity may take on two legs, and on one


class Stance:
    """Until `shift` or `lift`, the centre of mass goes where the reference takes it, near the soles' middle.

    The laws keep the `support` that `reset` finds. If another balancer has left the robot on one foot, they hold the
    other where it is.
    """

    def __init__(self, sole: Sole, model: FloatingDynamics, loads: FootLoads, joints: Joints, roles: Roles) -> None:
        self._sole, self._model, self._names, self._max_torque = sole, model, joints.names, joints.max_torque
        self._roles, self._weights, self._zero = roles, roles.weights, np.zeros(len(joints.names))
        self._loads = loads
        self.measured = False  # whether there are wrenches
        self.wrenches: Array | None = None  # those of this tick, on the soles' middles
        self.frozen = False  # whether the centre of mass stays where `reset` found it
        self.reset()

    def reset(self) -> None:
        """From the model's present pose."""
        self._first, self._lift = self._model.pose.com[:2], Lift(self._model.pose)
        self._band = np.array([self._first] * 2)
        self._shift: Array | None = None
        self._running, self.keeping_up = False, True  # with its reference

    @property
    def support(self) -> Support:
        return self._lift.support

    @property
    def phase(self) -> Phase:
        return self._lift.phase

    @property
    def under_way(self) -> bool:
        """Whether a lift has begun, and its foot does not yet stand firmly again."""
        return self._lift.under_way

    @property
    def given_up(self) -> str:
        """Why the last lift was given up, until the next `lift` or `shift`. Empty if it was not."""
        return self._lift.given_up

    @property
    def largest_shift(self) -> Array:
        """Forward and sideways, in metres, where the feet now stand."""
        return np.array((_FORE_AFT * self._sole.half[0], _SIDEWAYS * np.ptp(self._model.pose.soles[:, 1]) / 2))

    def shift(self, place: tuple[float, float] | None) -> float:
        """Forward and left of the soles' middle, in metres. None leaves it to the reference. Returns the seconds."""
        if self.phase is not Phase.STANDING:
            raise InputError("the weight can be shifted only on both feet; 'lower' the other first")
        if place is not None:
            for word, asked, bound in zip(("forward", "left"), place, self.largest_shift, strict=True):
                if not abs(asked) <= bound:
                    raise InputError(f"{word}: {asked:g} m is not within ±{bound:.3f} m, which the soles allow")
        self._shift, self._lift.given_up = None if place is None else np.array(place, dtype=float), ""
        com = self._narrow_band()
        return float(abs(com - com.clip(*self._zone())).max()) / COM_SPEED + 4 / _SHIFT_POLE

    def lift(self, side: str, height: float = USUAL_LIFT) -> float:
        """Moves the weight over the other foot, and then raises this one by `height` metres. Returns the seconds."""
        if side not in SIDES:
            raise InputError(unknown("foot", side, SIDES))
        if not _LIFTS[0] <= height <= _LIFTS[1]:
            raise InputError(f"a foot can be lifted by {_LIFTS[0]:g} to {_LIFTS[1]:g} m, not {height:g}")
        if not self.measured:
            raise InputError("lifting a foot needs the feet's wrenches, to tell when it is down again")
        if self._loads.dropped is not None:
            raise InputError(f"lifting a foot needs both wrenches, and {self._dropped}")
        if not (self.keeping_up or self.under_way):
            raise InputError("the robot is not keeping up with its reference; send 'hold', and let it come to rest")
        if self.phase is Phase.CATCHING:
            raise InputError(self.given_up)
        if self._lift.under_way and side != (other := SIDES[self._lift.foot]):
            raise InputError(f"the {other} foot is being lifted; 'lower' it first, and let the weight come back")
        seconds = (PROBE_PERIOD + _TRANSFER) * (self.support == BOTH)
        seconds += self._lift.begin(self._model.pose, SIDES.index(side), height)
        self._softness = FloorSoftness(self._sole, self._model.mass * GRAVITY)
        self._narrow_band()
        return seconds + 4 / _SHIFT_POLE

    def lower(self) -> float:
        """Puts the foot back on its spot, and the weight where it was. Returns the seconds, 0 if both feet are down."""
        if not self._lift.under_way:
            return 0.0
        return self._lift.end(self._model.pose) + _TRANSFER + 4 / _SHIFT_POLE

    def require_both_feet(self, change: str) -> None:
        """One sole leaves no room for a `change` of the controller, and a new limit could bar the way back."""
        if self._lift.under_way and self._running:
            raise InputError(f"{change} cannot change during a lift; 'lower' the foot, and let the weight come back")

    @property
    def most_shares(self) -> Array:
        """Of the weight. A foot that is put down may bounce, so it is given little more than it is seen to bear."""
        most, foot = np.ones(2), self._lift.foot
        if self._lift.under_way and self.phase is not Phase.UNLOADING:
            most[foot] = max(self._load_share(foot), 0) + _TRUST
        elif self._lift.under_way:
            most[foot] = self._lift.most_share
        return most

    def measured_support(self) -> Support | None:
        """For someone else's balancer. None without wrenches."""
        if self._loads.shares is None:
            return None
        model, light = self._model, int(self._loads.shares.argmin())
        share = self._load_share(light)
        soles, normal = model.pose.soles, model.pose.sole_axes[1 - light, :, 2]
        raised = normal.dot(soles[light] - soles[1 - light]) > _OFF_FLOOR
        up = share < _OFF and raised if model.support[light] else share < _ON
        return (LEFT if light else RIGHT) if up else BOTH

    def advance(self, dt: float, com_speed: Array) -> Task:
        model, lift, self._running = self._model, self._lift, True
        if reason := self._reason_to_give_up(dt):
            lift.give_up(reason)
        lift.advance(dt, model.pose, com_speed, self._load_share(lift.foot), model.closed)
        # On the way to one foot it slows from the start, since friction that is fed forward may carry it too far.
        slowing = (1 - _SIDEWAYS) / 2 if self.phase is Phase.STANDING else 0.5
        firmness = min(*model.pose.shares.tolist(), slowing) / slowing
        speed = _ONE_FOOT_SPEED + firmness * (COM_SPEED - _ONE_FOOT_SPEED)
        step = dt * speed
        self._band += clip((self._zone() - self._band) * -math.expm1(-_SHIFT_POLE * dt), -step, step)
        if self.phase is Phase.CATCHING:  # the foot is placed for the reference, so that must go along with the fall
            self._band = clip(self._band, model.pose.com[:2] - _FREE_PLAY, model.pose.com[:2] + _FREE_PLAY)
        if model.closed:
            lift.mark_spot(model.pose)
        feet = np.zeros(6) if model.closed else lift.twist(model.pose)
        # While the weight is on its way, too much strain ends the lift, and does not just hold it up.
        strain = 1.0 if self.phase is Phase.UNLOADING else _MOST_STRAIN if lift.under_way else _USUAL_STRAIN
        speed = max(speed, 2 * _ONE_FOOT_SPEED)  # or the way to one foot would leave the arms no momentum
        return Task(self._band, self._safe_zone(), speed, strain, feet, *self._joint_tasks())

    @property
    def probe(self) -> float:
        """The roll moment with which the feet are to squeeze the floor."""
        return self._softness.probe if self._probing else 0.0

    @property
    def _probing(self) -> bool:
        """The weight waits meanwhile: on a soft floor it could not be stopped on its way."""
        return self.phase is Phase.UNLOADING and self._model.closed and not self._softness.known

    def _reason_to_give_up(self, dt: float) -> str | None:
        model, loads = self._model, self._loads
        if loads.dropped is not None and self.phase in (Phase.UNLOADING, Phase.LIFTED):
            return f"it needs both wrenches, and {self._dropped}"
        if self.phase is not Phase.UNLOADING:
            return None
        strain = abs(model.gravity_on(1 - self._lift.foot)) / self._max_torque
        strain[list(self._roles.ankle_rolls)] = 0  # they have nothing to carry once the weight has arrived
        for joint in np.flatnonzero(strain > _MOST_STRAIN).tolist():
            return f"{self._names[joint]} would need over {_MOST_STRAIN:.0%} of its max_torque"
        if self._probing and self.wrenches is not None:
            self._softness.update(dt, model.pose, self.wrenches)
        if self._softness.too_soft:
            return "the floor is too soft for one foot, or the legs bend under the weight"
        return None

    def _safe_zone(self) -> Array:
        """What no reference takes the centre of mass out of."""
        if self._lift.under_way or self.support != BOTH:
            return self._band + np.outer((-1, 1), _FREE_PLAY / 2)
        middle = self._model.pose.soles[:, :2].mean(axis=0)
        reach = np.array((_MOST_FORE_AFT * self._sole.half[0], self.largest_shift[1]))
        return np.array((np.minimum(middle - reach, self._band[0]), np.maximum(middle + reach, self._band[1])))

    def _joint_tasks(self) -> tuple[Array, Array, Array]:
        """During a lift the legs wait with their reference, since one alone is too weak for a squat."""
        lift, roles = self._lift, self._roles
        if not lift.under_way:
            return self._weights, self._zero, self._zero
        free = roles.legs & (roles.left_leg != bool(lift.foot)) & (self.support != BOTH)
        return self._weights * np.where(free, _FREE_LEG, 1), 1.0 * roles.legs, ANKLE_MARGIN * roles.ankles

    def _load_share(self, foot: int) -> float:
        return 0.0 if self._loads.shares is None else self._loads.shares[foot]

    @property
    def _dropped(self) -> str:
        return f"the {SIDES[self._loads.dropped or 0]} foot's disagrees with the other's and with the joints"

    def _narrow_band(self) -> Array:
        """To the centre of mass, which would otherwise wait for the band's edge to reach it. Returns that centre."""
        com = self._model.pose.com[:2]
        self._band[:] = com.clip(*self._band)
        return com

    def _zone(self) -> Array:
        """The least and the greatest x and y of the centre of mass."""
        if self.frozen:
            return np.array([self._first] * 2)
        if self._probing:
            return self._band
        if self.phase is not Phase.STANDING:
            return np.array([self._lift.over_other_foot(self._model.pose)] * 2)
        (left_x, left_y, _), (right_x, right_y, _) = self._model.pose.soles.tolist()
        x, y = (left_x + right_x) / 2, (left_y + right_y) / 2
        if self._lift.under_way:
            return np.array([(x, y)] * 2)
        if self._shift is not None:
            forward, sideways = self._shift
            return np.array([(x + forward + sideways * (left_x - right_x) / (left_y - right_y), y + sideways)] * 2)
        reach = _SIDEWAYS * abs(left_y - right_y) / 2
        return np.array(((x - _FREE_PLAY, y - reach), (x + _FREE_PLAY, y + reach)))
