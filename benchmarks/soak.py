"""One simulated hour of commands, pushes and faults, on the real module over YARP, while it records."""

import argparse
import math
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from jl_yarp_module.runtime import locate, network

network.isolate()  # before NumPy starts its threads

from jl_yarp_module import Client, JlError  # noqa: E402
from jl_yarp_module.cli.arguments import build_parser  # noqa: E402
from jl_yarp_module.cli.shared import configuration  # noqa: E402
from jl_yarp_module.robot.yarp.ports import Caller, exists  # noqa: E402

from .in_process import LocalLeg  # noqa: E402
from .table import print_table  # noqa: E402

HOUR = 3600
PLANT = "plant={viscous: 0.4, coulomb: 0.1, delay: 0.01, position_noise: 0.0003, speed_noise: 0.01, gravity_scale: 1.1}"
IDEAL = ["--from", "leg-sim.yaml", "--set", PLANT]
GEARED = ["--from", "leg-robot.yaml", "--set", "plant={gravity_scale: 1.1}", "--set", "robot=icubSim"]
LIMITS = {"r_hip_pitch": (-30, 85), "r_knee": (-100, 0)}
# Each leaves the joints powered. A joint that the board drops swings where it will, and no controller can help it.
FAULTS = (
    *("freeze", "silence", "nan r_knee", "jump r_hip_pitch 20", "zeros", "mode r_knee position", "estimator-silent"),
    *("board r_knee", "board r_ankle_roll", "compliant r_knee", "rival r_knee 0", "speed r_knee 0"),
    *("speed r_hip_pitch 0.1", "reversed-motor r_knee", "reversed-axis r_hip_pitch", "torque-lag 0.15"),
)


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def command(rng: random.Random) -> str:
    pose = f"{rng.uniform(-29, 84)} {rng.uniform(-99, -1)}"
    return rng.choice(
        [
            f"step {pose}",
            f"set ref {pose}",
            f"set sine {rng.uniform(0, 52)} {rng.uniform(0, 45)} {rng.uniform(0, 0.5)} {rng.uniform(0, 0.65)}",
            f"set law {rng.choice(['xi', 'xi', 'xi-direct', 'classical', 'gravity'])}",
            f"set kp {rng.uniform(10, 68)} {rng.uniform(5, 17)}",
            "set ref nan 0",
        ]
    )


def truth(sim: Caller) -> dict[str, list[float]]:
    """Position, and the lowest and highest since the joint was last placed."""
    return {row[0]: row[3:6] for row in sim.call(["state"])[1:] if row[0] in LIMITS}


def least_margin(sim: Caller) -> float:
    return min(min(low - LIMITS[name][0], LIMITS[name][1] - high) for name, (_, low, high) in truth(sim).items())


def run_until(leg: Client, end: float, while_active: bool = True) -> dict[str, Any]:
    while (status := leg.status())["time"] < end and (status["state"] == "active" or not while_active):
        time.sleep(0.05 if isinstance(leg, Client) else 0)
    return status


def recover(leg: Client, sim: Caller) -> float:
    """Start again. Returns the least margin up to now."""
    sim.call(["mend"])
    leg.stop()
    sim.call(["release"])
    margin = least_margin(sim)
    for name, (q, *_) in truth(sim).items():
        sim.call(["place", name, min(max(q, LIMITS[name][0] + 3), LIMITS[name][1] - 3)])
    run_until(leg, leg.status()["time"] + 0.3, while_active=False)  # for the torque estimate to settle
    leg.reset()
    leg.start()
    return margin


def soak(leg: Client, sim: Caller, pid: int, caps: tuple[float, float] = (55.5, 37), seconds: float = HOUR) -> None:
    rng, memory, commands, healthy = random.Random(0), list[float](), 0, math.inf
    outcomes: dict[str, list[tuple[str, float]]] = {fault: [] for fault in FAULTS}
    false_alarms = []
    leg.start()
    began = now = leg.status()["time"]
    with suppress(KeyboardInterrupt):  # what has been run so far is worth printing
        while (now := leg.status()["time"]) < began + seconds:
            if now - began >= len(memory) * seconds / 6:
                memory.append(resident_megabytes(pid))
                print(f"{now:.0f} s", file=sys.stderr)
            commands += 1
            with suppress(JlError):
                leg.call(*command(rng).split())
            for joint, cap in zip(LIMITS, caps, strict=True):
                sim.call(["push", "torque", joint, rng.uniform(-0.4, 0.4) * cap, rng.uniform(0.3, 1), 0.3, 0.3])
            if fault := rng.random() < 0.08 and rng.choice(FAULTS):
                healthy = min(healthy, least_margin(sim))
                sim.call(["fail", *fault.split()])
            status = run_until(leg, leg.status()["time"] + 2)
            if fault:
                outcomes[fault].append((status["fault"], recover(leg, sim)))
            elif status["state"] != "active":
                false_alarms.append(f"{status['fault']}: {status['cause']}")
                print(f"{now:.0f} s: {false_alarms[-1]}", file=sys.stderr)
                healthy = min(healthy, recover(leg, sim))
    memory.append(resident_megabytes(pid))
    row = [
        f"{(now - began) / 60:.0f} min",
        commands,
        len(false_alarms),
        f"{min(healthy, least_margin(sim)):.2f}°",
        ", ".join(f"{mb:.0f}" for mb in memory),
    ]
    print_table(
        [
            "Simulated",
            "Commands",
            "False alarms",
            "Least margin without a fault",
            "Module's memory through the run, MB",
        ],
        [row],
    )
    print_table(["`fail`", "Faults", "Least margin"], (summary(*entry) for entry in outcomes.items() if entry[1]))


def summary(fault: str, outcomes: list[tuple[str, float]]) -> list[str]:
    names = Counter(name for name, _ in outcomes).most_common()
    return [f"`{fault}`", ", ".join(f"{n} {name}" for name, n in names), f"{min(m for _, m in outcomes):.1f}°"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ideal", action="store_true", help="ideal drives, in place of the real robot's")
    parser.add_argument("--local", action="store_true", help="in one process, with no YARP and no recording")
    parser.add_argument("--seconds", type=float, default=HOUR)
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings, caps = (IDEAL, (55.5, 37)) if args.ideal else (GEARED, (30, 20))
    if args.local:
        both = LocalLeg(configuration(build_parser().parse_args(["sim", *settings])))
        return soak(both, both, os.getpid(), caps, args.seconds)
    runtime = locate.find_runtime()
    with tempfile.TemporaryDirectory() as folder, network.Processes(Path(folder)) as processes:
        os.environ.update(network.private_environment(Path(folder), runtime), YARP_CLOCK="/clock")
        network.start_name_server(processes, runtime)
        leg = [*settings, "--set", f"recordings={folder}", "--set", "record=true"]
        # Lockstep does not wait for the watchdog or for wholeBodyDynamics' ports, so a busy machine would trip them.
        leg += ["--set", "watchdog_timeout=2", "--set", "whole_body_dynamics=optional"]
        simulator = processes.start("sim", [*network.JL_YARP, "sim", *leg, "--lockstep", "--speed", "8"])
        processes.wait_until(lambda: exists("/icubSim/sim/rpc"), simulator, timeout=300)
        module = processes.start("module", [*network.JL_YARP, "run", *leg])
        processes.wait_until(lambda: exists("/jl/rpc"), module, timeout=300)
        soak(Client(), Caller("/icubSim/sim/rpc"), module.pid, caps, args.seconds)
    os._exit(0)


if __name__ == "__main__":
    main()
