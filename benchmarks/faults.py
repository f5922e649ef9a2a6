"""False alarms of the detectors of lost control, and how long each fault takes to be seen. All in one process."""

import argparse
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jl_yarp_module import Controller, load_config
from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop
from jl_yarp_module.campaign.envelope import Case, Envelope
from jl_yarp_module.config import Config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.control.controller import Output
from jl_yarp_module.description.files.shipped import find_file
from jl_yarp_module.errors import InputError
from jl_yarp_module.module.faults.lost_control import LostControl
from jl_yarp_module.module.faults.observation import Observation
from jl_yarp_module.robot import modes
from jl_yarp_module.robot.interface import Fault
from jl_yarp_module.scenario.local_run import LocalRig

from .real_logs import replay
from .table import print_table

INJECTED_FAULTS = (
    *("board {}", "compliant {}", "rival {} 0", "speed {} 0", "speed {} 0.1"),
    *("reversed-motor {}", "reversed-axis {}"),
)
WRONG_DRIVE = "the wrong `drive`"
MISTUNED = ("torque-lag 0.15", WRONG_DRIVE)  # these show only under the guard, so the joints are pressed into limits
TIMEOUT = 6.0  # s


class Watched(Controller):
    """Keeps the first alarm since `reset`, and goes on."""

    alarm: Fault | None

    def reset(self, t: float, q: ArrayLike, dq: ArrayLike, torque: ArrayLike | None = None) -> None:
        super().reset(t, q, dq, torque)
        self._watch, self.alarm = LostControl(self.config, self.joints), None

    def step(self, t: float, q: ArrayLike, dq: ArrayLike) -> Output:
        return self._show(t, np.asarray(dq), super().step(t, q, dq))

    def filter(self, t: float, q: ArrayLike, dq: ArrayLike, wish: ArrayLike) -> Output:
        return self._show(t, np.asarray(dq), super().filter(t, q, dq, wish))

    def _show(self, t: float, dq: Array, output: Output) -> Output:
        self.alarm = self.alarm or self._watch.fault(Observation.after(self, t, dq, output))
        return output


def false_alarms(config: Config, draws: int, push: float, seed: int = 0) -> list[str]:
    """In `draws` each of pushed steps and reckless filters, and half as many of being pressed into the limits.

    An alarm in a run that goes on to cross a limit is a true one.
    """
    alarms = []
    for kind, count in (("step", draws), ("reckless", draws), ("pressed", draws // 2)):
        envelope = Envelope(push=0 if kind == "reckless" else push)
        loop = ClosedLoop(Campaign(config, envelope, seed, kind == "reckless", Watched, kind == "pressed"))
        assert isinstance(loop.controller, Watched)
        for index in range(count):
            outcome = loop.run(loop.draw(index))
            if (alarm := loop.controller.alarm) and not outcome.crossed:
                alarms.append(f"{kind} {index}, margin {outcome.margin:.2f}: {alarm.detail.partition('. Check')[0]}")
    return alarms


def brisk_strokes(config: Config, draws: int) -> tuple[list[str], float]:
    """The module's own faults, and the highest speed in °/s. Each draw has a plant of the envelope, with no push.

    All joints swing for 3 s over up to 90% of their ranges, at up to 2 Hz and 95% of `max_speed`. Then they jump from
    near one limit to near the other, and back.
    """
    loop, alarms, fastest = ClosedLoop(Campaign(config)), [], 0.0
    for index in range(draws):
        rig = LocalRig(config.changed(plant=loop.draw(index).plant.model_dump(mode="json")))
        joints, random = rig.supervisor.controller.joints, np.random.default_rng(index)
        middle, reach = (joints.high + joints.low) / 2, random.uniform(0.5, 0.9) * (joints.high - joints.low) / 2
        hertz = np.full(len(middle), random.uniform(0.4, 2))
        amplitude = np.minimum(reach, 0.95 * joints.max_speed / (2 * np.pi * hertz))
        wave = [*amplitude / joints.unit, *hertz, *random.uniform(0, 360, len(middle))]
        sides = random.choice([-1, 1], len(middle))
        jumps = [("step", (middle + side * reach) / joints.unit, 1.0) for side in (sides, -sides, sides)]
        rig.do("start")
        for command, numbers, seconds in (("step sine", wave, 3.0), *jumps):
            with suppress(InputError):  # it would break a coupled limit, or a fault has come
                rig.do(f"{command} {' '.join(map(str, numbers))}")
                for _ in range(round(seconds / config.period)):
                    fastest = max(fastest, float(abs(rig.tick().robot.dq / joints.unit).max()))
        if fault := rig.supervisor.fault:
            alarms.append(f"draw {index}, {fault.name}: {fault.detail.partition('. ')[0]}")
    return alarms, fastest


class Provoked(NamedTuple):
    fault: str
    delay: float
    margin: float  # the least, in degrees
    swing: float  # in the last second, in degrees: tells whether a fault that went unseen did any harm


def provoke(config: Config, case: Case, injected: str) -> Provoked:
    """The fault strikes as a move to the case's target begins."""
    if injected == WRONG_DRIVE:
        config = config.changed(drive="ideal" if config.geared else "geared")
    rig = LocalRig(config.changed(plant=case.plant.model_dump(mode="json")))
    rig.do("start")
    if injected != WRONG_DRIVE:
        rig.do(f"sim fail {injected.format(list(config.joints)[case.index % len(config.joints)])}")
    began, supervisor = rig.plant.t, rig.supervisor
    rig.do(f"set ref {' '.join(map(str, case.target / config.units))}")
    if case.push and injected in MISTUNED:
        rig.plant.add_push(case.push.model_copy(update={"at": began}))
    seen, path = began, []
    while not supervisor.fault and rig.plant.t < began + TIMEOUT:
        seen = rig.plant.t
        path.append(rig.tick().robot.q)
    rig.send("stop")
    while modes.TORQUE in rig.firmware.modes:
        rig.tick()
    joints, axes = supervisor.controller.joints, [rig.plant.names.index(name) for name in config.joints]
    extremes = np.array([rig.plant.lowest, rig.plant.highest])[:, axes]
    for i, axis in enumerate(axes):  # judged as the boards report them
        if (pivot := rig.firmware.injected.reversed_axes.get(axis)) is not None:
            extremes[:, i] = 2 * pivot - extremes[:, i]
    margin = np.degrees(np.minimum(extremes - joints.low, joints.high - extremes).min())
    swing = np.degrees(np.ptp(path[-round(1 / config.period) :], axis=0).max())
    return Provoked(supervisor.fault.name if supervisor.fault else "none", seen - began, margin, swing)


def detection(config: Config, draws: int) -> Iterator[list[object]]:
    for injected in (*INJECTED_FAULTS, *MISTUNED):
        loop = ClosedLoop(Campaign(config, pressed=injected in MISTUNED))
        runs = [provoke(config, loop.draw(index), injected) for index in range(draws)]
        names = ", ".join(f"{count} {name}" for name, count in Counter(run.fault for run in runs).most_common())
        delays = [1000 * delay for name, delay, *_ in runs if name != "none"]
        times = f"{np.median(delays):.0f}, {max(delays):.0f}" if delays else ""
        title = injected if injected == WRONG_DRIVE else f"`{injected.replace(' {}', '')}`"
        unseen = [run.swing for run in runs if run.fault == "none"]
        margin, swing = f"{min(run.margin for run in runs):.1f}°", f"{max(unseen):.1f}°" if unseen else ""
        yield [title, "geared" if config.geared else "ideal", names, times, margin, swing]


def limbs(draws: int) -> Iterator[tuple[str, str, Config, int, float]]:
    """Title, drives, configuration, draws and push."""
    real = shipped("leg-robot").model
    for title, ideal, geared, count, push in (
        ("Hip and knee", shipped("leg-sim"), shipped("leg-robot"), draws, 0.4),
        ("Six leg joints", shipped("whole-leg"), shipped("whole-leg").changed(model=real), draws // 4, 0.15),
        ("Five arm joints", shipped("arm"), shipped("arm").changed(model=real), draws // 4, 0.15),
    ):
        for drive, config in (("ideal", ideal), ("geared", geared)):
            yield title, drive, config, count, push


def campaigns(draws: int) -> Iterator[list[object]]:
    for title, drive, config, count, push in limbs(draws):
        yield [title, drive, 2 * count + count // 2, "; ".join(false_alarms(config, count, push)) or 0]


def brisk(draws: int) -> Iterator[list[object]]:
    for title, drive, config, count, _ in limbs(draws):
        alarms, fastest = brisk_strokes(config, count)
        yield [title, drive, count, f"{fastest:.0f}", "; ".join(alarms) or 0]


def shipped(name: str) -> Config:
    return load_config(find_file(name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--healthy", type=int, default=200, help="draws of each campaign without a fault")
    parser.add_argument("--brisk", type=int, default=40, help="draws of brisk strokes")
    parser.add_argument("--faulty", type=int, default=20, help="draws of each fault")
    parser.add_argument(
        "--log", type=Path, action="append", default=[], help="a yarpdatadumper log of a leg's stateExt:o"
    )
    args = parser.parse_args()
    if args.log:
        print_table(
            ["Log", "Samples", "False alarms", "Hottest motor"], ([path.name, *replay(path)] for path in args.log)
        )
    if args.healthy:
        print_table(["Joints", "Drives", "Runs", "False alarms"], campaigns(args.healthy))
    if args.brisk:
        print_table(["Joints", "Drives", "Runs", "Highest speed, °/s", "Faults"], brisk(args.brisk))
    if args.faulty:
        rows = (row for name in ("leg-sim", "leg-robot") for row in detection(shipped(name), args.faulty))
        print_table(
            ["`fail`", "Drives", "Faults", "Seen after, ms: median, worst", "Least margin", "Swing if unseen"], rows
        )
