"""What the joints are asked to do while active: follow a reference, or someone else's torque."""

from collections.abc import Callable

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...control.controller import RETURN_SPEED, Controller, Output
from ...control.guard.walls import Walls
from ...control.references import Fade, Hold, Motion, Move, Sinusoid
from ...errors import InputError

_CLEAR = 1.4  # standoffs: resting right on a wall, the guard would pass sensor noise on to the motor
_SLOWEST_STREAM = 0.5  # s between positions that still count as one motion


class Inputs:
    """Owns the controller's reference. Arguments are SI; each request is checked before anything changes."""

    _wish: Array | None  # the last torque from outside, while it is fresh
    _streamed_at: float

    def __init__(self, config: Config, controller: Controller) -> None:
        self.controller, self._timeout = controller, config.stream_timeout
        self._speed = np.minimum(config.move_speed * controller.joints.degree, controller.joints.max_speed)
        self.input = "reference"
        self._t = 0.0
        self._restart(controller.space.q0)

    def begin(self, t: float, q: Array, dq: Array, torque: Array | None) -> None:
        """Hold q, taking over from `torque`. A joint that is beyond its wall is led back, and clear of it."""
        self.controller.reset(t, q, dq, torque)
        self._t = t
        self._restart(q)
        joints, space = self.controller.joints, self.controller.space
        if self.controller.walls.eased:
            inside, speed = self._clear_of_walls(q), _CLEAR * RETURN_SPEED * joints.degree
            self._follow(Move(t, self._reference(t), inside, speed, (space.low, space.high)), inside, inside)

    def step(self, t: float, q: Array, dq: Array) -> Output:
        self._t = t
        if self._wish is not None:
            if t - self._wished_at <= self._timeout:
                self._follow(Hold(q), q, q)  # so that the law is ready to hold right here
                self.controller.cancel_fade()
                return self.controller.filter(t, q, dq, self._wish)
            self._wish = None  # with no fade: whoever fell silent, their last torque is not worth keeping
        return self.controller.step(t, q, dq)

    @property
    def target(self) -> Array:
        """Where the reference is heading, or the centre it swings about."""
        return (self._extent[0] + self._extent[1]) / 2

    def select(self, source: str) -> None:
        if source == "torque" and not self.controller.guarded:
            raise InputError("torque:i is only taken through the guard; send 'set guard on' first")
        self.input = source
        if source != "torque" and self._wish is not None:
            self._wish = None
            self.controller.fade()

    def wish(self, torque: Array) -> None:
        if self.input != "torque":
            raise InputError("torque:i is not selected; send 'set input torque' first")
        self._wish, self._wished_at = torque, self._t

    def jump(self, q: Array) -> None:
        self._check(q, q)
        self._check_sums(q)
        self._follow(Hold(q), q, q)

    def move(self, q: Array, min_duration: float = 0.0) -> float:
        """Returns about how long it will take."""
        self._check(q, q)
        self._check_sums(q)
        return self._move(q, min_duration)

    def stream(self, q: Array) -> None:
        """As `move`, spread over the stream's own interval, so that coarse points join into one motion."""
        interval = self._t - self._streamed_at
        self.move(q, interval if interval <= _SLOWEST_STREAM else 0.0)
        self._streamed_at = self._t

    def sine(self, amplitude: Array, frequency: Array, phase: Array, centre: Array, fade_in: bool) -> None:
        joints, amplitude_size = self.controller.joints, abs(amplitude)
        self._check(centre - amplitude_size, centre + amplitude_size)
        self._check_sums(centre, _swing(self.controller.coupled.weights, amplitude, frequency, phase))
        for i in np.flatnonzero((frequency < 0) | (frequency > 0.1 / self.controller.config.period)):
            raise InputError(f"{joints.names[i]}: {frequency[i]:g} Hz is not between 0 and a tenth of the control rate")
        peak = 2 * np.pi * frequency * amplitude_size
        for i in np.flatnonzero(peak > joints.max_speed):
            speed, most = peak[i] / joints.unit[i], joints.max_speed[i] / joints.unit[i]
            raise InputError(f"{joints.names[i]}: the peak speed, {speed:.0f}, is above max_speed, {most:.0f}")
        wave: Callable[[float], Motion] = Sinusoid(centre, amplitude, frequency, phase, self._t)
        if fade_in:
            way = abs(self._reference(self._t)[0] - centre) + amplitude_size
            stopping = Move(self._t, self._reference(self._t), centre, self._speed, (joints.low, joints.high))
            wave = Fade(stopping, wave, self._t, max(float(np.max(way / self._speed)), 1.0))
        self._follow(wave, centre - amplitude_size, centre + amplitude_size)

    def obey_limits(self) -> None:
        """After the limits changed: if the reference would leave them, go to the nearest pose inside."""
        joints = self.controller.joints
        now = self._reference(self._t)[0]
        if (np.minimum(self._extent[0], now) <= joints.low).any() or (
            np.maximum(self._extent[1], now) >= joints.high
        ).any():
            self._move(self._clear_of_walls(self.target))

    def _clear_of_walls(self, q: Array) -> Array:
        """The nearest pose that is well inside every limit, or failing that inside the joints' own."""
        controller, joints = self.controller, self.controller.joints
        nearest = Walls(controller.config, joints, controller.coupled).nearest(q, further=_CLEAR - 1)
        standoff = _CLEAR * joints.standoff(controller.config.standoff)
        return q.clip(joints.low + standoff, joints.high - standoff) if nearest is None else nearest

    def _restart(self, q: Array) -> None:
        self.input, self._streamed_at, self._wished_at = "reference", -np.inf, -np.inf
        self._wish = None
        self._follow(Hold(q), q, q)

    def _move(self, q: Array, min_duration: float = 0.0) -> float:
        limits = self.controller.space.low, self.controller.space.high
        move = Move(self._t, self._reference(self._t), q, self._speed, limits, min_duration)
        self._follow(move, q, q)
        return move.duration + 6 / Move.POLE

    def _follow(self, reference: Callable[[float], Motion], lowest: Array, highest: Array) -> None:
        self._reference, self._extent = reference, (lowest, highest)
        self.controller.set_reference(reference)

    def _check(self, lowest: Array, highest: Array) -> None:
        if self.input != "reference":
            raise InputError("the input is torque:i; send 'set input reference' first")
        joints = self.controller.joints
        for i in np.flatnonzero((lowest <= joints.low) | (highest >= joints.high)):
            worst = lowest if lowest[i] <= joints.low[i] else highest
            q, low, high = (value[i] / joints.unit[i] for value in (worst, joints.low, joints.high))
            raise InputError(f"{joints.names[i]}: {q:g} is not strictly inside its limits [{low:g}, {high:g}]")

    def _check_sums(self, centre: Array, swing: Array | float = 0.0) -> None:
        coupled = self.controller.coupled
        lowest, highest = coupled.values(centre) - swing, coupled.values(centre) + swing
        for i in np.flatnonzero((lowest <= coupled.low) | (highest >= coupled.high)).tolist():
            worst = lowest[i] if lowest[i] <= coupled.low[i] else highest[i]
            raise InputError(f"for this reference {coupled.describe(i, worst)}")


def _swing(weights: Array, amplitude: Array, frequency: Array, phase: Array) -> Array:
    """How far each sum strays from its centre. Waves of one frequency add as phasors; others meet peak on peak."""
    phasors = weights * amplitude * np.exp(1j * phase)
    return np.sum([abs(phasors[:, frequency == each].sum(axis=1)) for each in np.unique(frequency)], axis=0)
