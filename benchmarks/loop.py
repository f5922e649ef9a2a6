"""The whole module over YARP, on the wall clock: latency at 100 Hz, and deadlines at high rates.

The module and its rival always run at the same time, so that a slow spell of the machine hits both alike.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jl_yarp_module.runtime import locate, network

if __name__ == "__main__":
    network.isolate()  # before NumPy starts its threads

import numpy as np

from jl_yarp_module import Client
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.module.loop.process import confine_all_threads
from jl_yarp_module.robot.yarp.ports import exists

from .still_board import StillBoards
from .table import print_table

Process = subprocess.Popen[bytes]
RATES = {"leg": [1000, 750, 500, 250, 100], "body": [500, 400, 333, 250, 200, 100]}
TABLES = ("latency", "leg", "body")
PATIENT = ("state_timeout=1", "watchdog_timeout=1", "whole_body_dynamics=ignored")


@contextmanager
def private_network() -> Iterator[network.Processes]:
    runtime = locate.find_runtime()
    sys.setswitchinterval(1e-4)
    with tempfile.TemporaryDirectory() as folder, network.Processes(Path(folder)) as processes:
        os.environ.update(network.private_environment(Path(folder), runtime))
        network.start_name_server(processes, runtime)
        yield processes


def start_module(
    processes: network.Processes, board: StillBoards, *more: str, name: str = "/jl", code: Path | None = None
) -> Process:
    """`code` is a checkout to run it from."""
    settings = (f"robot={board.robot}", f"period={board.period}", f"recordings={processes.folder}", *PATIENT, *more)
    options = ["--from", board.file, "--name", name, *(word for setting in settings for word in ("--set", setting))]
    bindings = Path(locate.load_yarp().__file__).parent  # ours, since another checkout may want another fallback
    there = ["env", f"--chdir={code}", f"PYTHONPATH={code}:{bindings}", f"{locate.CHOICE}=installed"] if code else []
    module = processes.start(name.strip("/"), [*there, *network.JL_YARP, "run", *options])
    processes.wait_until(lambda: exists(f"{name}/rpc"), module, timeout=300)  # a new checkout compiles its kernels
    return module


def start_plain(processes: network.Processes, name: str, board: StillBoards) -> Process:
    return processes.start(name, [sys.executable, "-m", "benchmarks.plain_loops", name, board.robot, str(board.period)])


def watch(seconds: float, *pairs: tuple[StillBoards, Process]) -> list[tuple[Array, Array, float]]:
    """For each client: when its torques came, how long after a broadcast, and the share of a core that it took.

    It ends early if the first client leaves torque mode.
    """
    before = [cpu_seconds(process.pid) for _, process in pairs]
    for board, _ in pairs:
        board.forget()
    began = time.monotonic()
    while (lasted := time.monotonic() - began) < seconds and pairs[0][0].driven:
        time.sleep(0.05)
    return [
        (*board.torques(), (cpu_seconds(process.pid) - used) / lasted)
        for (board, process), used in zip(pairs, before, strict=True)
    ]


def cpu_seconds(pid: int | str) -> float:
    """Of a whole process, or of one thread if given as `PID/task/THREAD`."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def machine_times() -> Array:
    """What all processors have spent their time on. The last is what a virtual machine's host kept from them."""
    return np.array(Path("/proc/stat").read_text().split()[1:9], dtype=float)


def missed(times: Array, period: float) -> float:
    """The share of periods that went by with no tick of their own."""
    return max(1 - (len(times) - 1) * period / (times[-1] - times[0]), 0.0) if len(times) > 1 else 1.0


def latency(processes: network.Processes, ours: StillBoards, theirs: StillBoards, seconds: float) -> None:
    ours.period = theirs.period = 0.01
    theirs.phase = 0.5
    module, rows = start_module(processes, ours), []
    with Client() as client:
        client.start()
        for name in ("free_running", "echo", "model_only"):
            theirs.forget()
            rival = start_plain(processes, name, theirs)
            processes.wait_until(lambda: len(theirs.received) > 20, rival)
            found = watch(seconds, (ours, module), (theirs, rival))
            rival.kill(), rival.wait()
            us = [np.median(delays) * 1e6 for _, delays, _ in found]
            rates = [f"{(len(times) - 1) / (times[-1] - times[0]):.2f}" for times, _, _ in found]
            cpus = [f"{cpu:.0%}" for *_, cpu in found]
            rows.append([name, f"{us[0]:.0f} / {us[1]:.0f}", f"{us[0] / us[1]:.2f}", *map(" / ".join, (rates, cpus))])
    module.terminate(), module.wait()
    ours.period = theirs.period = None
    print_table(["The module / this client", "Broadcast to torque, µs", "Ratio", "Rate, Hz", "Share of a core"], rows)


def deadlines(
    processes: network.Processes, ours: StillBoards, rate: int, cpus: list[int], seconds: float
) -> dict[str, str]:
    ours.period = 1 / rate
    idler, module = start_plain(processes, "empty", ours), start_module(processes, ours, f"cpus={cpus}")
    every = os.sched_getaffinity(0)
    confine_all_threads(every.difference(cpus) or every)  # real boards take none of the module's processor
    with Client() as client:
        client.start()
        before = machine_times()
        ((times, _, cpu),) = watch(seconds, (ours, module))
        stolen = (spent := machine_times() - before)[-1] / max(spent.sum(), 1)
        status = client.status()
    confine_all_threads(every)
    idler.send_signal(signal.SIGINT), idler.wait()
    module.terminate(), module.wait()
    ours.period = None
    woke = np.array(processes.log(idler).split(), dtype=float)
    first, last = (times[0], times[-1]) if len(times) else (0.0, 0.0)  # it may have faulted at once
    floor = missed(woke[(woke >= first) & (woke <= last)], 1 / rate)
    share, allowed = missed(times, 1 / rate), 2 * floor + 0.001
    ending = "" if status["fault"] == "none" else f", then `{status['fault']}`"
    return {
        "Joints": str(ours.joints),
        "Hz": str(rate),
        "Lasted": f"{last - first:.0f} s{ending}",
        "Missed": f"{share:.2%}",
        "Empty loop": f"{floor:.2%}",
        "Allowed": f"{allowed:.2%}",
        "Holds": "yes" if share <= allowed and not ending else "no",
        "Tick, ms: median, 99%, worst": ", ".join(f"{ms:.2f}" for ms in status["tick_ms"]),
        "Share of a core": f"{cpu:.0%}",
        "Stolen": f"{stolen:.0%}",
    }


def highest_rate(processes: network.Processes, boards: StillBoards, rates: list[int], seconds: float) -> None:
    """From the highest down, until one holds. The module has the last processor to itself."""
    rows, found = [], "None of these rates holds"
    for rate in sorted(rates, reverse=True):
        rows.append(deadlines(processes, boards, rate, [max(os.sched_getaffinity(0))], seconds))
        if rows[-1]["Holds"] == "yes":
            found = f"The highest rate that holds is {rate} Hz"
            break
    print_table(list(rows[0]), [list(row.values()) for row in rows])
    print(f"\n{found} for {boards.joints} joints.", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--rates", nargs="+", type=int, help=f"to try, in Hz ({RATES})")
    parser.add_argument("--seconds", type=float, default=20, help="of each run")
    args = parser.parse_args()
    with private_network() as processes:
        boards = {"leg": StillBoards("leg"), "body": StillBoards("body", "whole-body")}
        if "latency" in args.only:
            latency(processes, boards["leg"], StillBoards("theirs"), args.seconds)
        for name in (name for name in RATES if name in args.only):
            highest_rate(processes, boards[name], args.rates or RATES[name], args.seconds)
    os._exit(0)


if __name__ == "__main__":
    main()
