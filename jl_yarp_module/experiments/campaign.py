"""Many seeded draws from an envelope, in parallel."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from ..config import Config
from ..control.controller import Controller
from ..control.references import Hold
from ..sim.plant import Plant
from .envelope import Case, Envelope, draw

RECKLESS_JUMP = 0.5  # s between a reckless controller's changes of mind
RECKLESS_DURATION = 4.0


@dataclass(frozen=True)
class Campaign:
    """With `reckless`, random torques up to max_torque go through `Controller.filter` in place of the law."""

    config: Config
    envelope: Envelope = field(default_factory=Envelope)
    seed: int = 0
    reckless: bool = False
    make_controller: Callable[[Config], Controller] = Controller


@dataclass(frozen=True)
class Outcome:
    case: Case
    margin: float  # the closest approach to a limit, in degrees or metres; negative past it
    joint: str

    @property
    def crossed(self) -> bool:
        return not self.margin > 0


class Bench:
    """One controller and one plant, used for case after case."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign = campaign
        self.controller, self.plant = campaign.make_controller(campaign.config), Plant(campaign.config)
        self.controller.set_posture(self.plant.pose)

    def draw(self, index: int) -> Case:
        campaign = self._campaign
        return draw(campaign.envelope, self.controller.joints, campaign.config.period, campaign.seed, index)

    def run(self, case: Case) -> Outcome:
        controller, plant, joints = self.controller, self.plant, self.controller.joints
        plant.reset(case.plant)
        if case.push:
            plant.add_push(case.push)
        controller.reset(0.0, plant.q, plant.dq)
        controller.set_reference(Hold(case.target))
        if self._campaign.reckless:
            jumps = round(RECKLESS_DURATION / RECKLESS_JUMP)
            shares = np.random.default_rng([case.seed, case.index, 1]).uniform(-1, 1, (jumps, len(joints.names)))
            for wish in np.repeat(shares * joints.max_torque, round(RECKLESS_JUMP / plant.period), axis=0):
                plant.advance(controller.filter(plant.t, *plant.measure(), wish).torque)
        else:
            while plant.t < case.duration:
                plant.advance(controller.step(plant.t, *plant.measure()).torque)
        margins = np.minimum(plant.lowest - joints.low, joints.high - plant.highest) / joints.unit
        return Outcome(case, float(margins.min()), joints.names[margins.argmin()])


def run_campaign(campaign: Campaign, draws: int, jobs: int = 1) -> Iterator[Outcome]:
    """Outcomes of cases 0 to `draws` − 1, in order. They do not depend on `jobs`."""
    bench = Bench(campaign)  # made here too, so that a bad configuration fails at once
    if jobs == 1:
        yield from (bench.run(bench.draw(index)) for index in range(draws))
        return
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), partial(_start_worker, campaign))
    try:
        yield from pool.map(_run_in_worker, range(draws), chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)


_bench: Bench


def _start_worker(campaign: Campaign) -> None:
    global _bench
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threadpool_limits(1)
    _bench = Bench(campaign)


def _run_in_worker(index: int) -> Outcome:
    return _bench.run(_bench.draw(index))
