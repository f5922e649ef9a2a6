"""The campaigns of docs/standing-results.md."""

import argparse
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from jl_yarp_module import load_config
from jl_yarp_module.campaign.standing.cases import StandingEnvelope, shove
from jl_yarp_module.campaign.standing.loop import Mode, StandingLoop, StandingOutcome
from jl_yarp_module.config import Config
from jl_yarp_module.description.files.shipped import find_file
from jl_yarp_module.description.simulator import PlantConfig
from jl_yarp_module.scenario.local_run import LocalRig

from .table import print_table

KINDS = ("ideal", "voltage", "current", "compensated")
DIRECTIONS = {"Forward": (1, 0), "Backward": (-1, 0), "Left": (0, 1), "Right": (0, -1)}
BEYOND = 2.0  # times the rated forces


def robot(kind: str) -> Config:
    return load_config(find_file("standing")).changed(drive="ideal" if kind == "ideal" else "geared")


class Loops:
    """Each is made when it is first needed."""

    def __init__(self, undamped: bool = False) -> None:
        self._undamped = undamped
        self._made: dict[tuple[bool, Mode], StandingLoop] = {}

    def __call__(self, kind: str, mode: Mode) -> StandingLoop:
        if (key := (kind == "ideal", mode)) not in self._made:
            self._made[key] = StandingLoop(robot(kind), mode)
            self._made[key].undamped = self._undamped
        return self._made[key]


def campaign(loops: Loops, mode: Mode, envelope: StandingEnvelope, seed: int, draws: int) -> Iterator[list[object]]:
    """A quarter of the draws on each kind of drive. Each fall is run again under the classical balancer."""
    for kind in KINDS:
        loop, own = loops(kind, mode), replace(envelope, drives=(kind,))
        cases = (loop.draw(seed + KINDS.index(kind), index, own) for index in range(draws // len(KINDS)))
        outcomes = [loop.run(case) for case in cases]
        falls = [one for one in outcomes if one.fell]
        ours = [one for one in falls if mode != "classical" and not loops(kind, "classical").run(one.case).fell]
        crossed, stood = [one for one in outcomes if one.crossed], [one for one in outcomes if not one.fell]
        counts = _counted(falls), _counted(ours), _counted(crossed), sum(one.gave_way for one in crossed)
        least, changed = min(one.margin for one in stood), np.mean([one.changed for one in stood])
        rang, done = sum(one.rang for one in outcomes), sum(one.lift_done for one in outcomes)
        yield [kind, len(outcomes), *counts, rang, f"{least:.1f}°", f"{changed:.1%}", done]


def largest_shoves(loops: Loops, kinds: Sequence[str]) -> Iterator[list[object]]:
    """To 10 N, on the nominal robot in its usual stance, by bisection."""
    for kind in kinds:
        for mode in ("law", "classical"):
            loop = loops(kind, mode)
            still = loop.draw(0, 0, StandingEnvelope(tasks=("shove",)))
            still, found = replace(still, plant=PlantConfig(drive=kind)), []
            for x, y in DIRECTIONS.values():
                stood, fell = 4, 20
                while fell - stood > 1:
                    force = (stood + fell) // 2
                    down = loop.run(replace(still, push=shove((10 * force * x, 10 * force * y, 0)))).fell
                    stood, fell = (stood, force) if down else (force, fell)
                found.append(10 * stood)
            yield [kind, mode, *found]


def tick_times() -> Iterator[list[object]]:
    """Processor time of the supervisor's tick, in one process, through a squat into the ankles' walls."""
    rig, times = LocalRig(robot("voltage")), []
    rig.start_at_rest()
    rig.do("set ref l_knee -90 r_knee -90 l_hip_pitch 45 r_hip_pitch 45")
    for _ in range(500):
        began = time.thread_time()
        rig.supervisor.tick()
        times.append(time.thread_time() - began)
        rig.firmware.step()
    yield (1000 * np.array([np.mean(times), *np.percentile(times, (50, 99))])).round(2).tolist()


def _counted(outcomes: Sequence[StandingOutcome]) -> str:
    cases = ", ".join(f"{one.case.task} {one.case.index}" for one in outcomes)
    return f"{len(outcomes)} ({cases})" if 0 < len(outcomes) <= 8 else str(len(outcomes))


def main() -> None:
    rated, forces = StandingEnvelope(), StandingEnvelope(tasks=("load", "pull", "shove")).times(BEYOND)
    campaigns: dict[str, tuple[Mode, StandingEnvelope]] = {
        "law": ("law", rated),
        "filter": ("filter", rated),
        "classical": ("classical", rated),
        "harmless": ("filter", StandingEnvelope(tasks=("harmless",))),
        "lift": ("law", StandingEnvelope(tasks=("lift",))),
        "lift-filter": ("filter", StandingEnvelope(tasks=("lift",))),
        "beyond": ("law", forces),
        "beyond-filter": ("filter", forces),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "runs", nargs="+", metavar="NAME[:DRAWS]", help=f"{', '.join(campaigns)} (1000), shoves or tick"
    )
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--undamped", action="store_true", help="do not tell the balancer the joints' torques")
    args = parser.parse_args()
    loops = Loops(args.undamped)
    header = ["Drive", "Draws", "Fell", "Where the classical stands", "Crossed", "Reported", "Rang", "Least margin"]
    for name, _, draws in (run.partition(":") for run in args.runs):
        print(f"\n{name}")
        if name == "shoves":
            print_table(["Drive", "Balancer", *DIRECTIONS], largest_shoves(loops, ("ideal", "voltage")))
        elif name == "tick":
            print_table(["Mean, ms", "Median", "99th percentile"], tick_times())
        else:
            print_table(
                [*header, "Ticks changed", "Lifts done"],
                campaign(loops, *campaigns[name], args.seed, int(draws or 1000)),
            )


if __name__ == "__main__":
    main()
