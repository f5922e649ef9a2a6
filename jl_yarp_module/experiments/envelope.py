"""The rated envelope: the robots, steps and pushes under which the limits are promised to hold."""

from dataclasses import dataclass

import numpy as np

from ..config import Config, PlantConfig
from ..control.arrays import Array
from ..control.joints import Joints
from ..sim.push import Push
from .scenario import Event, Scenario

Span = tuple[float, float]


@dataclass(frozen=True)
class Envelope:
    """Each span is drawn from uniformly. The controller is told none of the draws."""

    delays: tuple[float, ...] = (0, 1)  # in periods, before a torque loop of 5 ms
    model_scale: Span = (0.85, 1.15)  # inertia and gravity, each by itself
    viscous: Span = (0.2, 1.5)
    coulomb: Span = (0.0, 0.5)
    push: float | tuple[float, ...] = 0.4  # at most this share of max_torque, on every joint at once
    rise: Span = (0.3, 1.0)
    release: float = 0.3


@dataclass(frozen=True)
class Case:
    """One draw: from rest, a raw step at time 0, and a push that may begin while the joints still fly."""

    seed: int
    index: int
    plant: PlantConfig
    target: Array
    push: Push | None
    duration: float

    def scenario(self, config: Config) -> Scenario:
        """The same run, for `jl-yarp simulate`."""
        step = " ".join(repr(value) for value in (self.target / config.units).tolist())
        return Scenario(
            title=f"Campaign seed {self.seed}, case {self.index}",
            config=config.changed(plant=self.plant.model_dump(mode="json"), crossing_tolerance=360),
            duration=self.duration,
            events=[Event(at=0, do=f"step {step}")],
            pushes=[self.push] if self.push else [],
        )


def draw(envelope: Envelope, joints: Joints, period: float, seed: int, index: int) -> Case:
    """Case `index` of campaign `seed`. Another envelope rescales the same draws."""
    random, n = np.random.default_rng([seed, index]), len(joints.names)

    def by_joint(values: Array) -> dict[str, float]:
        return dict(zip(joints.names, values.tolist(), strict=True))

    def within(share: float) -> Array:
        return (joints.high + joints.low + share * random.uniform(-1, 1, n) * (joints.high - joints.low)) / 2

    plant = PlantConfig(
        start=by_joint(within(0.9) / joints.unit),
        delay=envelope.delays[int(random.uniform() * len(envelope.delays))] * period,
        torque_lag=0.005,
        inertia_scale=random.uniform(*envelope.model_scale),
        gravity_scale=random.uniform(*envelope.model_scale),
        viscous=by_joint(random.uniform(*envelope.viscous, n)),
        coulomb=by_joint(random.uniform(*envelope.coulomb, n)),
        position_noise=0.0003,
        speed_noise=0.01,
        seed=int(random.integers(2**31)),
    )
    target = within(0.95)
    if not np.any(envelope.push):
        return Case(seed, index, plant, target, None, 2.0)
    push = Push(
        torques=by_joint(random.uniform(-1, 1, n) * envelope.push * joints.max_torque),
        at=random.uniform(0, 1.2),
        rise=random.uniform(*envelope.rise),
        hold=random.uniform(0.1, 0.5),
        release=envelope.release,
        shape="smooth" if random.uniform() < 0.5 else "linear",
    )
    return Case(seed, index, plant, target, push, push.end + 0.5)
