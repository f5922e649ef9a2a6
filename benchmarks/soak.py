"""One simulated hour of commands, pushes and faults, on the real module over YARP, while it records."""

import os
import random
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from jl_yarp_module.runtime import locate, network

network.isolate()  # before NumPy starts its threads

from jl_yarp_module import Client, JlError  # noqa: E402
from jl_yarp_module.robot.ports import Caller, exists  # noqa: E402

from .table import print_table  # noqa: E402

HOUR = 3600
PLANT = "plant={viscous: 0.4, coulomb: 0.1, delay: 0.01, position_noise: 0.0003, speed_noise: 0.01, gravity_scale: 1.1}"
# Each leaves the joints powered. A joint that the board drops swings where it will, and no controller can help it.
FAULTS = ("freeze", "silence", "nan r_knee", "jump r_hip_pitch 20", "zeros", "mode r_knee position", "estimator-silent")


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


def soak(leg: Client, sim: Caller, pid: int) -> None:
    rng, faults, memory, commands = random.Random(0), Counter[str](), [], 0
    leg.start()
    while (now := leg.status()["time"]) < HOUR:
        if now >= len(memory) * HOUR / 6:
            memory.append(resident_megabytes(pid))
        commands += 1
        with suppress(JlError):
            leg.call(*command(rng).split())
        for joint, cap in (("r_hip_pitch", 55.5), ("r_knee", 37)):
            sim.call(["push", "torque", joint, rng.uniform(-0.4, 0.4) * cap, rng.uniform(0.3, 1), 0.3, 0.3])
        if rng.random() < 0.08:
            sim.call(["fail", *rng.choice(FAULTS).split()])
        while (status := leg.status())["time"] < now + 2 and status["state"] == "active":
            time.sleep(0.02)
        sim.call(["mend"])
        if status["state"] != "active":
            faults[status["fault"]] += 1
            sim.call(["release"])
            leg.reset()
            leg.start()
    memory.append(resident_megabytes(pid))
    truth = {row[0]: row[4:6] for row in sim.call(["state"])[1:]}
    margin = min(
        truth["r_hip_pitch"][0] + 30, 85 - truth["r_hip_pitch"][1], truth["r_knee"][0] + 100, -truth["r_knee"][1]
    )
    row = [
        commands,
        ", ".join(f"{n} {name}" for name, n in faults.most_common()),
        f"{margin:.2f}°",
        ", ".join(f"{mb:.0f}" for mb in memory),
    ]
    print_table(["Commands", "Faults", "Least margin", "Module's memory every 10 minutes, MB"], [row])


def main() -> None:
    runtime = locate.find_runtime()
    with tempfile.TemporaryDirectory() as folder, network.Processes(Path(folder)) as processes:
        os.environ.update(network.private_environment(Path(folder), runtime), YARP_CLOCK="/clock")
        network.start_name_server(processes, runtime)
        leg = ["--from", "leg-sim.yaml", "--set", f"recordings={folder}", "--set", PLANT, "--set", "record=true"]
        simulator = processes.start("sim", [*network.JL_YARP, "sim", *leg, "--lockstep", "--speed", "8"])
        processes.wait_until(lambda: exists("/icubSim/sim/rpc"), simulator)
        module = processes.start("module", [*network.JL_YARP, "run", *leg])
        processes.wait_until(lambda: exists("/jl/rpc"), module)
        soak(Client(), Caller("/icubSim/sim/rpc"), module.pid)
    os._exit(0)


if __name__ == "__main__":
    main()
