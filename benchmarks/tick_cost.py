"""What a tick of 25 joints costs, against an older commit: processor time, and the time from broadcast to torque.

Both modules run at once, on boards of their own and half a period apart, so a busy machine hits both alike.
After each round the boards trade phases, in case one phase is the better one.
"""

import argparse
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from jl_yarp_module.runtime import network

if __name__ == "__main__":
    network.isolate()  # before NumPy starts its threads

import numpy as np

from jl_yarp_module import Client, JlError
from jl_yarp_module.robot.yarp.ports import opened, wrench_port
from jl_yarp_module.runtime.locate import load_yarp

from .loop import Process, cpu_seconds, private_network, start_module
from .still_board import StillBoards
from .table import print_table

HERE = Path(__file__).parent.parent
BASELINE = "d2e68cb"
SETTLING, ROUND = 0.5, 2.0  # s


class Side(NamedTuple):
    boards: StillBoards
    module: Process
    client: Client


class Cost(NamedTuple):
    """In seconds. Processor times are for each tick that sent a torque."""

    control_thread: float
    module: float  # all of its threads, YARP's among them
    with_watchdog: float
    latency: float  # the median, from the first board's broadcast to the last board's torque
    interval: float  # the mean between ticks, which is a period unless some were missed


def checkout(commit: str, folder: Path) -> Path:
    """`commit` itself if it is a folder, or else its files from git."""
    if Path(commit).is_dir():
        return Path(commit).absolute()
    archive = subprocess.run(["git", "archive", commit], cwd=HERE, stdout=subprocess.PIPE, check=True).stdout
    (target := folder / "baseline").mkdir()
    subprocess.run(["tar", "-x"], cwd=target, input=archive, check=True)
    return target


def processor_times(module: Process) -> list[float]:
    """So far, as in `Cost`."""
    control_thread = f"{module.pid}/task/{module.pid}"
    (watchdog,) = Path(f"/proc/{control_thread}/children").read_text().split()
    return [cpu_seconds(control_thread), whole := cpu_seconds(module.pid), whole + cpu_seconds(watchdog)]


def one_round(sides: list[Side]) -> list[Cost] | None:
    """None if a module left torque mode."""
    for boards, _, client in sides:
        if not boards.driven:
            with suppress(JlError):
                client.stop(), client.reset(), client.start()
    time.sleep(SETTLING)
    before = [processor_times(side.module) for side in sides]
    for side in sides:
        side.boards.forget()
    began = time.monotonic()
    time.sleep(ROUND)
    spent = [np.subtract(processor_times(side.module), used) for side, used in zip(sides, before, strict=True)]
    ticks, lasted = [len(side.boards.received) for side in sides], time.monotonic() - began
    if stopped := [side.client for side in sides if not side.boards.driven]:
        print(*(f"{client.name} is not active: {client.status()['cause']}" for client in stopped), file=sys.stderr)
        return None
    latencies = [max(np.median(boards.torques(part)[1]) for part in boards.parts) for boards, *_ in sides]
    return [Cost(*used / n, latency, lasted / n) for used, n, latency in zip(spent, ticks, latencies, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", nargs="?", default=BASELINE, help="a commit, or the folder of a checkout")
    parser.add_argument("--rate", type=float, default=100, help="in Hz")
    parser.add_argument("--rounds", type=int, default=12, help=f"of {ROUND:g} s each")
    args = parser.parse_args()
    with private_network() as processes:
        sides, rounds, gazebo_ports = [], [], []
        for name, code in (("new", HERE), ("old", checkout(args.baseline, processes.folder))):
            boards = StillBoards(name, "whole-body")
            boards.period = 1 / args.rate
            # A module that takes its boards for Gazebo's does not make a fault of a busy machine's late ticks.
            gazebo_ports.append(opened(load_yarp().Port(), wrench_port(name)))
            sides.append(Side(boards, start_module(processes, boards, name=f"/{name}", code=code), Client(name)))
        for number in range(args.rounds):
            sides[number % 2].boards.phase, sides[1 - number % 2].boards.phase = 0.0, 0.5
            rounds += filter(None, [one_round(sides)])
    print(f"{len(rounds)} of {args.rounds} rounds ended with both modules in torque mode.")
    if not rounds:
        os._exit(1)
    titles = ("Processor time: control thread", "Processor time: module", "Processor time: module and watchdog")
    rows = zip((*titles, "Broadcast to torque", "Time between ticks"), *np.mean(rounds, axis=0) * 1000, strict=True)
    print_table(
        [f"A tick at {args.rate:g} Hz", "This code, ms", f"{Path(args.baseline).name}, ms", "Ratio"],
        ([title, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"] for title, ours, theirs in rows),
    )
    os._exit(0)


if __name__ == "__main__":
    main()
