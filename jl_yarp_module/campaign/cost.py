"""What the guard costs on brisk motion that endangers no limit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..control.arrays import Array
from ..control.controller import Controller
from ..control.joint_space import Desired
from ..control.model.dynamics import Dynamics
from ..errors import ConfigError
from ..motion.minimum_jerk import PEAK_OVER_MEAN, minimum_jerk
from .campaign import ClosedLoop
from .envelope import Case, with_start
from .plain_controller import PlainController

Motion = Callable[[float], Array]  # from how many times slower it is played, to a pose for each tick

STROKES, STROKE_TIME = 6, (0.5, 0.9)  # s
STROKE_SPEED = 130.0  # °/s, and at most this share of max_speed:
_OF_MAX_SPEED = 0.8
_CLEARANCE = 10.0  # degrees inside the coupled limits
_ROUNDING = 1e-6  # Nm: a solver that changes nothing still rounds
_SLOWER, _SLOWEST = 1.15, 8.0


@dataclass(frozen=True)
class Cost:
    """Errors are rms, in degrees, of the joint that is worst in that respect."""

    slowdown: float  # how many times slower the motion was played, since the motors' caps forbade its own pace
    plain: float  # the plain controller's error, by itself
    added: float  # what `filter` adds to it
    changed: float  # the share of ticks on which `filter` changed any torque
    law: float  # the error of the configuration's own law, from its first tick


def strokes(loop: ClosedLoop, case: Case, share: float = 0.5) -> Motion:
    """Minimum-jerk moves, one after another, among random poses in the middle `share` of each range."""
    joints, coupled, period = loop.controller.joints, loop.controller.coupled, loop.plant.period
    random, edge = np.random.default_rng([case.seed, case.index, 5]), (1 - share) / 2 * (joints.high - joints.low)
    fastest = np.minimum(STROKE_SPEED * joints.degree, _OF_MAX_SPEED * joints.max_speed)

    def pose() -> Array:
        for _ in range(10_000):
            if not coupled.broken(q := random.uniform(joints.low + edge, joints.high - edge), -_CLEARANCE):
                return q
        raise ConfigError("coupled_limits: they leave no room for strokes in the middle of the ranges")

    poses, times = [pose()], random.uniform(*STROKE_TIME, STROKES)
    for seconds in times:
        way = pose() - poses[-1]
        poses.append(poses[-1] + way / max((PEAK_OVER_MEAN * abs(way) / seconds / fastest).max(), 1))

    def played(slowdown: float) -> Array:
        counts = np.rint(times * slowdown / period).astype(int).tolist()
        return np.vstack([poses[0], poses[0], *map(minimum_jerk, poses, poses[1:], counts)])

    return played


def cost_of(loop: ClosedLoop, case: Case, motion: Motion) -> Cost:
    """On `case`'s plant, with no push. The motion is slowed until the plain controller needs no more than the caps."""
    controller, model, slowdown = loop.controller, Dynamics(loop.controller.config), 1.0
    model.set_posture(loop.plant.pose)

    def plain() -> PlainController:
        return PlainController(controller.config, model, case.plant, controller.joints.max_torque)

    while True:
        path, alone = motion(slowdown), plain()
        error, _ = _follow(loop, case, path, alone, None)
        if alone.demand <= 1 or slowdown >= _SLOWEST:
            break
        slowdown *= max(alone.demand**0.5, _SLOWER)
    filtered, changed = _follow(loop, case, path, plain(), controller)
    law, _ = _follow(loop, case, path, None, controller)
    return Cost(slowdown, float(error.max()), float((filtered - error).max()), changed, float(law.max()))


def cost_of_strokes(loop: ClosedLoop, draws: int, share: float = 0.5) -> list[Cost]:
    """On the plants of the campaign's first draws."""
    return [cost_of(loop, case, strokes(loop, case, share)) for case in map(loop.draw, range(draws))]


def _follow(
    loop: ClosedLoop, case: Case, path: Array, plain: PlainController | None, guard: Controller | None
) -> tuple[Array, float]:
    """Each joint's rms error, and the share of ticks changed: under one controller, or one behind the other."""
    plant, joints = loop.plant, loop.controller.joints
    speeds = np.gradient(path, plant.period, axis=0)
    references = list(map(Desired._make, zip(path, speeds, np.gradient(speeds, plant.period, axis=0), strict=True)))
    plant.reset(with_start(case, joints, path[0]).plant)
    if guard:
        guard.reset(0.0, plant.q, plant.dq)
        guard.set_reference(lambda t: references[round(t / plant.period)])
    errors, changed = [], 0
    for reference in references:
        errors.append((plant.q - reference.q) / joints.degree)
        q, dq = plant.measure()
        torque = wish = plain.torque(q, dq, plant.torque, reference) if plain else None
        if guard:
            torque = (guard.step(plant.t, q, dq) if wish is None else guard.filter(plant.t, q, dq, wish)).torque
        assert torque is not None
        changed += wish is not None and bool(abs(torque - wish).max() > _ROUNDING)
        plant.advance(torque)
    return np.sqrt(np.mean(np.square(errors), axis=0)), changed / len(path)
