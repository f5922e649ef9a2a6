"""Cases for a search to steer: every drive, push and requested torque in the envelope, from numbers in [0, 1]."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..control.arrays import Array
from ..description.simulator import DriveKind
from ..sim.plant.push import Push
from .campaign import ClosedLoop
from .envelope import Case, Envelope, inside_coupled_limits, with_start

DURATION = 1.6  # s
_DWELL = (0.01, 0.6)  # s for which a torque is asked, on a logarithmic scale


class Choices:
    """Stands in for a random generator: each call takes the next share, and returns that point of its span."""

    def __init__(self, shares: Iterable[float]) -> None:
        self._shares, self.taken = iter(shares), 0

    def uniform(self, low: float, high: float) -> float:
        self.taken += 1
        return low + (high - low) * min(max(next(self._shares), 0.0), 1.0)

    def logarithmic(self, low: float, high: float) -> float:
        return float(np.exp(self.uniform(np.log(low), np.log(high))))


def chosen_case(loop: ClosedLoop, envelope: Envelope, kind: DriveKind, choices: Choices) -> Case:
    """Each joint starts at rest anywhere between its walls, is pushed, and is asked for torques through `filter`."""
    controller, period, case = loop.controller, loop.plant.period, loop.draw(0)
    joints, pick = controller.joints, choices.uniform

    def each(low: float, high: float) -> dict[str, float]:
        return {name: pick(low, high) for name in joints.names}

    plant = case.plant.model_copy(
        update={key: pick(*envelope.model_scale) for key in ("inertia_scale", "gravity_scale")}
    )
    if kind == "ideal":
        friction = {"viscous": each(*envelope.viscous), "coulomb": each(*envelope.coulomb)}
        delay = round(pick(min(envelope.delays), max(envelope.delays)) * period, 3)
        plant = plant.model_copy(update=friction | {"delay": delay})
    else:
        plant = envelope.geared.draw(controller.config, plant, kind, choices)

    shares = np.array(list(each(-1, 1).values())) * envelope.push
    push = Push(
        torques=dict(zip(joints.names, (shares * joints.max_torque).tolist(), strict=True)),
        at=pick(0, 1),
        rise=pick(*envelope.rise),
        hold=pick(0.1, 0.5),
        release=envelope.release,
        shape="smooth" if pick(0, 1) < 0.5 else "linear",
    )
    standoff = joints.standoff(controller.config.standoff)
    start = np.array(list(map(pick, joints.low + standoff, joints.high - standoff)))
    times = np.arange(0, DURATION, period)
    wishes = np.column_stack([_wishes(times, choices) for _ in joints.names])
    case = with_start(replace(case, plant=plant, push=push, duration=DURATION, wishes=wishes), joints, start)
    return inside_coupled_limits(case, joints, controller.coupled)


def _wishes(times: Array, choices: Choices) -> Array:
    """One torque for a run-up, then two in turn. Long turns make a late swerve, and short ones shake the joint."""
    first, second, third = (choices.uniform(-1, 1) for _ in range(3))
    run_up, on, off = choices.uniform(0, 1), choices.logarithmic(*_DWELL), choices.logarithmic(*_DWELL)
    return np.where(times < run_up, first, np.where((times - run_up) % (on + off) < on, second, third))
