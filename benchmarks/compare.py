"""The same draws and experiments for every method. Writes docs/comparison.png."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from jl_yarp_module import Controller, load_config
from jl_yarp_module.config import Config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.control.references import Move, Reference, Sinusoid
from jl_yarp_module.experiments.campaign import Campaign, run_campaign
from jl_yarp_module.resources import find_file
from jl_yarp_module.sim.plant import Plant
from jl_yarp_module.sim.push import Push

from .methods import ABLATIONS, BASELINES, Baseline, ablated, bare, without_barrier
from .rated import JOBS
from .table import print_table

Maker = Callable[[Config], Controller]
DRAWS, TUNING_DRAWS, TUNING_SEED = 500, 40, 1
LEG, PAPER = (load_config(find_file(name)) for name in ("leg-sim", "paper-leg"))


def margins(make: Maker, draws: int, seed: int, jobs: int = JOBS) -> Array:
    return np.array(
        [outcome.margin for outcome in run_campaign(Campaign(LEG, seed=seed, make_controller=make), draws, jobs)]
    )


def tuned(method: type[Baseline]) -> dict[str, float]:
    """On draws of its own: the fewest crossings, then the smallest standoff, then the best worst margin."""

    def score(gains: dict[str, float]) -> tuple[float, ...]:
        found = margins(partial(method, **gains), TUNING_DRAWS, TUNING_SEED, jobs=1)
        return np.sum(~(found > 0)), gains["standoff"], -found.min()

    return min(
        (dict(zip(method.GRID, point, strict=True)) for point in itertools.product(*method.GRID.values())), key=score
    )


def run(
    make: Maker,
    config: Config,
    seconds: float,
    reference: Callable[[Controller, Plant], Reference],
    push: Push | None = None,
) -> Array:
    """Rows of q and q_d in degrees, then the margin and the force."""
    controller, plant, rows = make(config), Plant(config), []
    controller.reset(0.0, plant.q, plant.dq)
    controller.set_reference(wanted := reference(controller, plant))
    if push:
        plant.add_push(push)
    while plant.t < seconds:
        output = controller.step(plant.t, *plant.measure())
        rows.append([*np.degrees([*output.q, *np.array(wanted(plant.t)[0]), output.margin.min()]), plant.force[2]])
        plant.advance(output.torque)
    return np.array(rows)


def move_to(*target: float) -> Callable[[Controller, Plant], Reference]:
    return lambda c, plant: Move(
        0, (plant.q, plant.dq, plant.dq), np.radians(target), np.radians(45), (c.space.low, c.space.high)
    )


def breakaway(make: Maker) -> str:
    rows = run(make, PAPER, 15, move_to(80, -60), Push(at=5, rise=10, frame="r_sole", force=(0, 0, 200)))
    crossed = np.flatnonzero(~(rows[:, 4] > 0))
    return f"{rows[crossed[0], 5]:.0f} N" if len(crossed) else "over 200 N"


def tracking(make: Maker) -> str:
    rows = run(make, PAPER, 20, lambda c, _: Sinusoid(c.space.q0, c.space.delta / 1.1, [0.25, 0.65], [0, -np.pi / 2]))[
        1000:
    ]
    return f"{np.sqrt(((rows[:, :2] - rows[:, 2:4]) ** 2).mean(axis=0)).max():.1f}°"


def usable_range(make: Maker) -> str:
    """Where the joints come to rest when sent to 1° from each limit."""
    ends = [run(make, LEG, 8, move_to(*target))[-100:, :2] for target in ((-29, -99), (84, -1))]
    if max(np.ptp(end, axis=0).max() for end in ends) > 1:
        return "oscillates"
    return f"{np.mean((ends[1] - ends[0]).mean(axis=0) / [115, 100]):.0%}"


def rows(makers: dict[str, Maker], found: dict[str, Array]) -> Iterator[list[object]]:
    for name, make in makers.items():
        found[name] = these = margins(make, DRAWS, seed=0)
        yield [name, np.sum(~(these > 0)), f"{these.min():.1f}°", breakaway(make), tracking(make), usable_range(make)]


def plot(found: dict[str, Array]) -> None:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, these in found.items():
        style = {"color": "black", "linewidth": 2} if name == "Default" else {}
        axes.plot(np.sort(these), 100 * np.arange(1, DRAWS + 1) / DRAWS, label=name.replace("`", ""), **style)
    axes.axvspan(-30, 0, color="#c0392b", alpha=0.07)
    axes.set(
        xlim=(-30, 15),
        yscale="log",
        xlabel="least margin, degrees (below 0 is a crossing)",
        ylabel="% of draws at or below",
    )
    figure.legend(loc="outside right center", frameon=False, fontsize=9)
    figure.savefig(Path(__file__).parent.parent / "docs" / "comparison.png", dpi=110)


def main() -> None:
    gains = {name: tuned(method) for name, method in BASELINES.items()}
    print_table(
        ["Method", "Tuning"], ([name, ", ".join(f"{k} {v:g}" for k, v in g.items())] for name, g in gains.items())
    )
    header = ["Method", f"Crossings in {DRAWS}", "Worst margin", "Breakaway push", "Tracking error", "Usable range"]
    methods: dict[str, Maker] = {f"`{law}`, bare": partial(bare, law=law) for law in ("classical", "xi")}
    methods |= {name: partial(BASELINES[name], **gains[name]) for name in BASELINES} | {"Default": Controller}
    print_table(header, rows(methods, found := {}))
    plot(found)
    parts: dict[str, Maker] = {name: partial(ablated, **changes) for name, changes in ABLATIONS.items()}
    print_table(header, rows(parts | {"no barrier": without_barrier}, {}))


if __name__ == "__main__":
    main()
