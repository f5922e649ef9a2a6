"""Many seeded draws from an envelope, in parallel."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from ..config import Config
from ..control.arrays import Array
from ..control.controller import Controller
from ..control.references import Hold
from ..sim.layout import with_board_limits
from ..sim.plant.plant import Plant
from .envelope import Case, Envelope, draw, inside_coupled_limits, pressed, reckless
from .geared_envelope import as_measured, rated_drives
from .ringing import WINDOW, Ringing, ringing_at_rest, ringing_under_way


@dataclass(frozen=True)
class Campaign:
    """With `reckless`, random torques up to max_torque go through `Controller.filter` in place of the law.

    With `pressed`, every joint is sent close to a limit and pressed into it, and must then stand still.
    """

    config: Config
    envelope: Envelope = field(default_factory=Envelope)
    seed: int = 0
    reckless: bool = False
    make_controller: Callable[[Config], Controller] = Controller
    pressed: bool = False


@dataclass(frozen=True)
class Outcome:
    case: Case
    margin: float  # the closest approach to a limit, in degrees or metres; negative past it
    joint: str  # or the coupled limit
    ringing: Ringing = field(default_factory=Ringing)

    @property
    def crossed(self) -> bool:
        return not self.margin > 0

    @property
    def failed(self) -> bool:
        return self.crossed or self.ringing.rang


class ClosedLoop:
    """One controller and one plant, used for case after case."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        config = with_board_limits(campaign.config)  # or a replay, which meets the boards, would have other limits
        self.controller, self.plant = campaign.make_controller(config), Plant(config, frames=False)
        self.controller.set_posture(self.plant.pose)

    def draw(self, index: int) -> Case:
        campaign, joints = self.campaign, self.controller.joints
        config, envelope = campaign.config, campaign.envelope
        case = draw(envelope, joints, config.period, campaign.seed, index)
        kinds = envelope.drives or rated_drives(config)
        kind, random = kinds[index % len(kinds)], np.random.default_rng([campaign.seed, index, 2])
        if config.calibration and not envelope.drives:
            case = replace(case, plant=as_measured(config, case.plant, random))
        elif kind != "ideal":
            case = replace(case, plant=envelope.geared.draw(config, case.plant, kind, random))
        if campaign.pressed:
            case = pressed(case, envelope, joints)
        if campaign.reckless:
            case = reckless(case, config.period)
        return inside_coupled_limits(case, joints, self.controller.coupled)

    def run(self, case: Case) -> Outcome:
        plant, joints, coupled = self.plant, self.controller.joints, self.controller.coupled
        plant.reset(case.plant)
        if case.push:
            plant.add_push(case.push)
        paths, torques = [], []
        for torque in self._torques(case):
            plant.advance(torque)
            paths.append(plant.path)
            torques.append(torque)

        path = np.concatenate(paths)
        sums = path.dot(coupled.weights.T) + coupled.offset
        margins = np.concatenate(
            (
                np.minimum(path - joints.low, joints.high - path).min(axis=0) / joints.unit,
                np.minimum(sums - coupled.low, coupled.high - sums).min(axis=0) / coupled.degree,
            )
        )
        nearest = [*joints.names, *coupled.names][margins.argmin()]
        if case.wishes is not None:
            return Outcome(case, float(margins.min()), nearest)
        ticks = round(WINDOW / plant.period)
        q = np.array([steps[-1] for steps in paths[-ticks :: max(ticks // 100, 1)]])
        # Under `gravity`, a joint that is not pushed is held by nothing, and drifts with its drive's offset.
        adrift = self.controller.law == "gravity" and not (case.push and any(case.push.torques.values()))
        judge = ringing_at_rest if self.campaign.pressed and not adrift else ringing_under_way
        return Outcome(case, float(margins.min()), nearest, judge(q, np.array(torques[-ticks:]), joints))

    def _torques(self, case: Case) -> Iterator[Array]:
        """Each from the plant as it is when the next is asked for."""
        controller, plant, joints = self.controller, self.plant, self.controller.joints
        controller.reset(0.0, plant.q, plant.dq)
        controller.set_reference(Hold(case.target))
        if case.wishes is not None:
            for wish in case.wishes * joints.max_torque:
                yield controller.filter(plant.t, *plant.measure(), wish).torque
        else:
            while plant.t < case.duration:
                yield controller.step(plant.t, *plant.measure()).torque


def run_campaign(campaign: Campaign, draws: int, jobs: int = 1) -> Iterator[Outcome]:
    """Outcomes of cases 0 to `draws` − 1, in order. They do not depend on `jobs`."""
    loop = ClosedLoop(campaign)  # made here too, so that a bad configuration fails at once
    if jobs == 1:
        yield from (loop.run(loop.draw(index)) for index in range(draws))
        return
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), partial(_start_worker, campaign))
    try:
        yield from pool.map(_run_in_worker, range(draws), chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)


_loop: ClosedLoop


def _start_worker(campaign: Campaign) -> None:
    global _loop
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threadpool_limits(1)
    _loop = ClosedLoop(campaign)


def _run_in_worker(index: int) -> Outcome:
    return _loop.run(_loop.draw(index))
