"""The search for the guard's ratios: the most margin, for little cost on real motions and no ringing.

It begins at today's ratios, and changes a few at random in each trial. Check its result with the campaigns and with a
new search for the worst case: it has seen only the cases that are stored.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jl_yarp_module import Controller
from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop, Outcome
from jl_yarp_module.campaign.cost import cost_of
from jl_yarp_module.config import Config
from jl_yarp_module.control.guard import Guard
from jl_yarp_module.control.guard.tuning import Adaptation, Approach, Reactions, Tuning
from jl_yarp_module.control.joints import Joints
from tests.robots import shipped
from tests.support.worst_case import STORED, replay, stored_cases

from .cost import recorded
from .rated import JOBS, campaigns

LIMBS = ("leg-sim", "whole-leg", "arm")
OF_TUNING = ("braking_share", "observer_rate", "observer_damping", "delay", "recent_lag", "trend_lag", "push_lead")
KEYS = (*Approach._fields, *Adaptation._fields, *Reactions._fields, *OF_TUNING)
ENOUGH = 1.0  # degrees of margin
PER_MARGIN, PER_RINGING = 3.0, 0.3  # what a missing degree and a degree of ringing cost, in degrees of error
# Draws that have come nearest to failing.
FENCED = {"Hip and knee fenced to 7°": (203, 211, 256, 388, 424, 503, 539, 616, 917, 965, 1058, 1148)}
PRESSED = {"Five arm joints pressed": (0, 6, 28, 29), "Hip and knee pressed, `gravity`": (36,)}


class Score(NamedTuple):
    added: np.ndarray  # the error that is added to each motion
    margins: np.ndarray  # each limb's least, and last the fence's
    ringing: float  # the motion of the pressed runs that ring

    @property
    def cost(self) -> float:
        missing = (ENOUGH - self.margins).clip(0).sum()
        return float(self.added.max() + self.added.mean() + PER_MARGIN * missing + PER_RINGING * self.ringing)


def scaled(factors: dict[str, float], config: Config) -> Controller:
    def times(ratios: Any) -> Any:
        return ratios and ratios._make(value * factors.get(key, 1) for key, value in ratios._asdict().items())

    def make_guard(tuning: Tuning, joints: Joints) -> Guard:
        own = {key: getattr(tuning, key) * factors.get(key, 1) for key in OF_TUNING}
        tables = {
            key: times(getattr(tuning, key)) for key in ("approach", "shared_approach", "adaptation", "reactions")
        }
        return Guard(replace(tuning, **own, **tables), joints)

    return Controller(config, make_guard=make_guard)


def trial(drives: str, files: list[Path], factors: dict[str, float]) -> Score:
    make = partial(scaled, factors)

    def outcomes(draws: dict[str, tuple[int, ...]]) -> Iterator[Outcome]:
        for title, campaign, _ in campaigns(drives):
            if title in draws:
                loop = ClosedLoop(replace(campaign, make_controller=make))
                yield from map(loop.run, map(loop.draw, draws[title]))

    loops = {limb: ClosedLoop(Campaign(shipped(limb, drives), make_controller=make)) for limb in LIMBS}
    played = [(loops[limb], motion) for limb in LIMBS[1:] for file in files if (motion := recorded(file, loops[limb]))]
    added = [cost_of(loop, loop.draw(index), motion).added for loop, motion in played for index in range(3)]
    cases = [case for case in stored_cases(STORED) if (case.kind == "ideal") == (drives == "ideal")]
    margins = [min(replay(loops[limb], c.kind, c.choices).margin for c in cases if c.limb == limb) for limb in LIMBS]
    margins.append(min(outcome.margin for outcome in outcomes(FENCED)))
    ringing = sum(outcome.ringing.motion for outcome in outcomes(PRESSED) if outcome.failed)
    if drives == "ideal":  # a torque that comes sooner than the observer expects makes it chatter
        loop = ClosedLoop(Campaign(shipped("leg-sim").changed(law="gravity"), pressed=True, make_controller=make))
        for case in map(loop.draw, range(6)):
            prompt = replace(case, plant=case.plant.model_copy(update={"delay": 0.0, "torque_lag": 0.0}))
            ringing += (outcome := loop.run(prompt)).failed * outcome.ringing.motion
    return Score(np.array(added), np.array(margins), ringing)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("motions", nargs="+", type=Path, help="CSV files with named joints")
    parser.add_argument("--drives", choices=("geared", "ideal"), default="geared")
    parser.add_argument("--keys", nargs="+", choices=KEYS, default=KEYS)
    parser.add_argument("--trials", type=int, default=50)
    args = parser.parse_args()
    random, best, least = np.random.default_rng(0), dict.fromkeys(args.keys, 1.0), np.inf

    def near_best() -> dict[str, float]:
        steps = np.exp(random.normal(0, 0.25, len(best)) * (random.uniform(size=len(best)) < 0.3))
        return {key: round(float(factor * step), 2) for (key, factor), step in zip(best.items(), steps, strict=True)}

    with ProcessPoolExecutor(JOBS) as pool:
        for number in range(0, args.trials, JOBS):
            tried = [near_best() if number + job else best for job in range(JOBS)]
            for factors, score in zip(tried, pool.map(partial(trial, args.drives, args.motions), tried), strict=True):
                if score.cost < least:
                    best, least = factors, score.cost
                    found = f"adds {score.added.max():.2f}°, margins {score.margins.round(2)}"
                    print(f"{number}: {found}, ringing {score.ringing:.1f}°: {factors}", flush=True)


if __name__ == "__main__":
    main()
