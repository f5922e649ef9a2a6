"""`simulate`, `campaign`, `report` and `gazebo-world`."""

import shlex
import tempfile
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..config import Config
from ..description.units import TURNING, symbols
from ..errors import ConfigError
from ..recording.run import SUMMARY_HEADER, Run
from ..recording.telemetry import Fields
from ..scenario.scenario import Scenario, load_scenario, record
from .shared import configuration, overrides, print_table

if TYPE_CHECKING:
    from ..campaign.campaign import Campaign


def simulate(args: Namespace) -> None:
    from ..scenario import local_run

    scenario = load_scenario(args.scenario).changed(**overrides(args))
    summarise(scenario, local_run.simulate(scenario), args.record)


def summarise(scenario: Scenario, telemetry: Iterable[Fields], keep: Path | None) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        run = record(keep or Path(scratch, "run.csv"), scenario, telemetry, keep.stem if keep else None)
    print(scenario.title)
    print_table(SUMMARY_HEADER, [run.summary().cells()])
    return run


def campaign(args: Namespace) -> int:
    from rich.console import Console
    from rich.progress import track

    from ..campaign.campaign import Campaign, run_campaign
    from ..campaign.envelope import Envelope
    from ..control.joints import missing_torque_caps

    config = configuration(args)
    if reason := missing_torque_caps(config):
        raise ConfigError(reason)
    if config.on_feet:
        return _standing_campaign(config, args)
    if any((kind != "ideal") != config.geared for kind in args.drive):
        ours, other = ("geared", "ideal") if config.geared else ("ideal", "geared")
        print(f"The guard is tuned for {ours} drives here. To tune it for {other} ones, add --set drive={other}")
    envelope = Envelope(delays=tuple(args.delay), push=args.push, drives=tuple(args.drive))
    plan = Campaign(config, envelope, args.seed, pressed=args.pressed)
    running = run_campaign(plan, args.draws, min(args.jobs, args.draws))
    outcomes = list(track(running, "Drawing", total=args.draws, console=Console(stderr=True), transient=True))
    worst = min(outcomes, key=lambda outcome: outcome.margin)
    print(f"{sum(outcome.crossed for outcome in outcomes)} of {args.draws} draws crossed a limit.")
    print(f"{sum(outcome.ringing.rang for outcome in outcomes)} of {args.draws} draws rang: a joint kept vibrating.")
    unit = symbols(config.urdf.joints[worst.joint].unit) if worst.joint in config.joints else TURNING
    print(f"The least margin was {worst.margin:.2f}{unit.position}, at {worst.joint} in case {worst.case.index}.")
    if args.strokes:
        _print_cost(plan, args.strokes)
    failures = sorted((outcome for outcome in outcomes if outcome.failed), key=lambda outcome: outcome.margin)
    files = [args.out / f"seed-{args.seed}-case-{outcome.case.index}.yaml" for outcome in failures]
    for outcome, file in zip(failures, files, strict=True):
        args.out.mkdir(parents=True, exist_ok=True)
        outcome.case.scenario(config).save(file)
    if failures:
        print(f"Replay one: jl-yarp simulate {files[0]}")
    return int(bool(failures))


def _print_cost(plan: "Campaign", draws: int) -> None:
    from ..campaign.campaign import ClosedLoop
    from ..campaign.cost import cost_of_strokes

    try:
        costs = cost_of_strokes(ClosedLoop(plan), draws)
    except ConfigError as error:
        print(f"The guard's cost was not measured: {error}")
        return
    changed, added = max(cost.changed for cost in costs), max(0.0, *(cost.added for cost in costs))
    print(f"In the worst of {draws} runs of brisk strokes in mid-range, the guard changed {changed:.1%} of a plain")
    print(f"controller's ticks, and added {added:.2f}° rms to its error.", end=" ")
    if plan.config.law != "gravity":
        print(f"The {plan.config.law} law was {max(cost.law for cost in costs):.2f}° rms off.", end="")
    print()
    if (slowdown := max(cost.slowdown for cost in costs)) > 1:
        print(f"The motors' caps forbid the full pace, so the strokes were played up to {slowdown:.1f} times slower.")


def _standing_campaign(config: Config, args: Namespace) -> int:
    from rich.console import Console
    from rich.progress import track

    from ..campaign.envelope import Envelope
    from ..campaign.standing.cases import StandingEnvelope
    from ..campaign.standing.loop import run_standing

    if args.pressed or tuple(args.delay) != Envelope.delays:
        raise ConfigError("--pressed and --delay are for a fixed base")
    envelope = StandingEnvelope(drives=tuple(args.drive)).times(args.push / 0.4)
    running = run_standing(config, envelope, args.seed, range(args.draws), jobs=min(args.jobs, args.draws))
    outcomes = list(track(running, "Drawing", total=args.draws, console=Console(stderr=True), transient=True))
    for word, phrase in (("fell", "fell"), ("crossed", "stood, and crossed a limit"), ("rang", "stood, and rang")):
        print(f"{sum(getattr(outcome, word) for outcome in outcomes)} of {args.draws} draws {phrase}.")
    if worst := min((one for one in outcomes if not one.fell), key=lambda one: one.margin, default=None):
        print(f"The least margin was {worst.margin:.2f}°, at {worst.joint} in case {worst.case.index}.")
    files = {args.out / f"seed-{args.seed}-case-{one.case.index}.yaml": one.case for one in outcomes if one.failed}
    for file, case in files.items():
        args.out.mkdir(parents=True, exist_ok=True)
        case.scenario(config).save(file)
    if files:
        print(f"Replay one: jl-yarp simulate {next(iter(files))}")
    return int(bool(files))


def report(args: Namespace) -> None:
    from ..report.report import Chapter, write_report

    runs = [Run(path) for path in args.recordings]
    write_report(args.out, "jl-yarp report", [Chapter(", ".join(run.title for run in runs), runs)])
    print_table(["Run", *SUMMARY_HEADER], [[run.title, *run.summary().cells()] for run in runs])
    print(f"The report is {args.out}")


def gazebo_world(args: Namespace) -> None:
    from ..sim.gazebo.world import write_world

    folder = args.out.expanduser().absolute()
    path, world = (shlex.quote(str(name)) for name in (folder, write_world(configuration(args), folder, args.engine)))
    if args.engine == "classic":
        print(f"Start it with: GAZEBO_MODEL_PATH={path} gazebo -s libgazebo_yarp_clock.so {world}")
    else:
        print(f"Start it with: GZ_SIM_RESOURCE_PATH={path} gz sim -r {world}")
