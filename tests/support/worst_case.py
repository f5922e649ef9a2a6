"""A search of the envelope for the drives, push and requested torques that leave the least margin."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop, Outcome
from jl_yarp_module.campaign.envelope import Case, Envelope, with_start
from jl_yarp_module.config import Config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.description.simulator import DriveKind
from jl_yarp_module.sim.plant.push import Push
from tests.robots import ROOT, shipped, torso

DURATION = 1.6  # s
_DWELL = (0.01, 0.6)  # s for which a torque is asked, on a logarithmic scale
_TORSO_PUSH = 0.16  # on its three joints at once, that is the rated push on a motor that they share
_POPULATION = 24
_STEPS = 99  # of each span, so that a case can be written down
_NEARBY = 0.15  # the share of an earlier find's choices that a restart draws again
STORED = ROOT / "tests" / "campaign" / "worst_cases.jsonl"
CROSSING = STORED.with_name("crossing_cases.jsonl")  # not yet mended


class Found(NamedTuple):
    limb: str
    kind: DriveKind
    choices: list[int]


def stored_cases(*files: Path) -> list[Found]:
    return [Found(*json.loads(line)) for file in files for line in file.read_text().splitlines()]


class Choices:
    """Stands in for a random generator: each call takes the next share, and returns that point of its span."""

    def __init__(self, shares: Iterable[float]) -> None:
        self._shares, self.taken = iter(shares), 0

    def uniform(self, low: float, high: float) -> float:
        self.taken += 1
        return low + (high - low) * min(max(next(self._shares), 0.0), 1.0)

    def logarithmic(self, low: float, high: float) -> float:
        return float(np.exp(self.uniform(np.log(low), np.log(high))))


def fenced(config: Config, width: float) -> Config:
    lows = {"r_hip_pitch": -14, "r_knee": -60}
    return config.changed(joints={name: {"limits": [low, low + width]} for name, low in lows.items()})


def closed_loop(limb: str, kind: str, standoff: float | None = None) -> ClosedLoop:
    """`limb` is "torso" or a shipped configuration. `:WIDTH` after it fences hip and knee to so many degrees."""
    name, _, width = limb.partition(":")
    drives = "ideal" if kind == "ideal" else "geared"
    config = torso(drives) if name == "torso" else shipped(name, drives)
    config = fenced(config, float(width)) if width else config
    envelope = Envelope(push=_TORSO_PUSH) if (name, drives) == ("torso", "geared") else Envelope()
    return ClosedLoop(Campaign(config if standoff is None else config.changed(standoff=standoff), envelope))


def worst_case(
    loop: ClosedLoop, kind: DriveKind, runs: int, seed: int = 0, near: Sequence[list[int]] = ()
) -> tuple[Outcome, list[int]]:
    """By differential evolution, in about `runs` runs. Also returns the choices, for `replay`.

    Half of the first population are the earlier finds `near`, and cases close to them.
    """
    counter, random = Choices(repeat(0.5)), np.random.default_rng(seed)
    _chosen_case(loop, kind, counter)
    first = np.rint(_STEPS * random.beta(0.4, 0.4, (_POPULATION, counter.taken)))  # mostly near the corners
    for member in range(_POPULATION // 2 if near else 0):
        kept = random.uniform(size=counter.taken) >= _NEARBY * (member >= len(near))
        first[member, kept] = np.array(near[member % len(near)])[kept]
    found = differential_evolution(
        lambda steps: replay(loop, kind, np.rint(steps)).margin,
        [(0, _STEPS)] * counter.taken,
        maxiter=max(runs // _POPULATION - 1, 0),
        tol=0,
        recombination=0.5,
        seed=random,
        polish=False,
        init=first,
    )
    choices = np.rint(found.x).astype(int).tolist()
    return replay(loop, kind, choices), choices


def replay(loop: ClosedLoop, kind: DriveKind, choices: Iterable[float]) -> Outcome:
    return loop.run(_chosen_case(loop, kind, Choices(float(step) / _STEPS for step in choices)))


def _chosen_case(loop: ClosedLoop, kind: DriveKind, choices: Choices) -> Case:
    """Each joint starts at rest anywhere between its walls, is pushed, and is asked for torques through `filter`."""
    controller, period, case = loop.controller, loop.plant.period, loop.draw(0)
    envelope, joints, pick = loop.campaign.envelope, controller.joints, choices.uniform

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
    return loop.feasible(case)


def _wishes(times: Array, choices: Choices) -> Array:
    """One torque for a run-up, then two in turn. Long turns make a late swerve, and short ones shake the joint."""
    first, second, third = (choices.uniform(-1, 1) for _ in range(3))
    run_up, on, off = choices.uniform(0, 1), choices.logarithmic(*_DWELL), choices.logarithmic(*_DWELL)
    return np.where(times < run_up, first, np.where((times - run_up) % (on + off) < on, second, third))
