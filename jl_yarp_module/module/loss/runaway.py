"""A joint that the torque is not going to stop."""

from collections import deque

import numpy as np

from ...control.joints import Joints
from ...robot.interface import Fault
from .moment import Moment

_LATENCY = 0.02  # s: about what it takes to get a joint into position mode
_OVERSHOOT = 1.5  # degrees past the limit, at twice that time. The guard can still save a joint that aims at less
_OVERSPEED = 2.0  # times max_speed, or max_speed and
_OVERSPEED_FLOOR = 200.0  # this many °/s, if that is more: a push can outrun a low max_speed for a moment
_HARD_BRAKING, _BRAKING_SAMPLES = 0.7, 12  # share of max_torque; for how long
_ARRIVAL = 3  # samples until a torque has shown in the speed
_MOVING = 20.0  # °/s
_CHECK = (
    "Check that neither its axis nor its motor is reversed, that 'drive' and 'torque_lag' fit the robot, "
    "and that nothing pushes it beyond its rating"
)


class Runaway:
    """Three things that the guard never lets happen while the robot answers to torque as the model says."""

    def __init__(self, joints: Joints) -> None:
        self._joints = joints
        self._too_fast = np.maximum(_OVERSPEED * joints.max_speed, joints.max_speed + _OVERSPEED_FLOOR * joints.degree)
        self._recent: deque[Moment] = deque(maxlen=_BRAKING_SAMPLES + 1)
        self._braked, self._braked_hard = np.zeros((2, len(joints.names)))  # for how many samples in a row

    def fault(self, now: Moment) -> Fault | None:
        joints, recent = self._joints, self._recent
        recent.append(now)
        if len(recent) < 3:
            return None
        side, speed = np.sign(now.dq), abs(now.dq)
        room = np.where(side > 0, now.high - now.q, now.q - now.low)
        braking = side * (now.bias - now.torque) / joints.max_torque
        self._braked = (self._braked + 1) * (braking > 0)
        self._braked_hard = (self._braked_hard + 1) * (braking > _HARD_BRAKING)
        # Speed that our own torque gave is no worry. What is gained although we brake will go on being gained.
        gaining = np.maximum(side * (now.dq - recent[-3].dq), 0) / (now.t - recent[-3].t) * (self._braked > _ARRIVAL)

        soon, later = (speed * t + gaining * (t**2 / 2) for t in (_LATENCY, 2 * _LATENCY))
        late = np.maximum(soon, later - _OVERSHOOT * joints.degree) > room
        unbraked = (self._braked_hard > _BRAKING_SAMPLES) & (speed >= side * recent[0].dq)
        for i in np.flatnonzero((speed > self._too_fast) | ((late | unbraked) & (speed > _MOVING * joints.degree))):
            unit = joints.unit[i]
            if late[i]:
                why = f"only {room[i] / unit:.3g} from its limit"
            elif unbraked[i]:
                why = "and hard braking does not slow it"
            else:
                why = f"where max_speed is {joints.max_speed[i] / unit:.3g}"
            seen = f"{joints.names[i]} moves at {now.dq[i] / unit:.4g} under a torque of {now.torque[i]:.1f}, {why}"
            return Fault("runaway", f"{seen}. {_CHECK}")
        return None
