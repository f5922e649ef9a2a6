"""The whole module over YARP, on the wall clock: latency at 100 Hz, and deadlines at 1 kHz.

The board here has no physics. It broadcasts on a fixed schedule and notes when each torque comes back.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from jl_yarp_module.runtime import locate, network

if __name__ == "__main__" and not sys.argv[1:]:
    network.isolate()  # before NumPy starts its threads

import numpy as np

from jl_yarp_module import Client, load_config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.resources import find_file
from jl_yarp_module.robot import bottles
from jl_yarp_module.robot.board import Board
from jl_yarp_module.robot.ports import connect, exists, in_background, opened
from jl_yarp_module.sim.board_protocol import BoardProtocol
from jl_yarp_module.sim.firmware import Firmware

from .table import print_table

PREFIX, AXES = "/icubSim/right_leg", list(range(6))
ROUNDS, SECONDS = 4, 5  # for latency; the clients take turns
MINUTE = 60
PATIENT = ("--set", "state_timeout=1", "--set", "watchdog_timeout=1", "--set", "whole_body_dynamics=ignored")


class StillBoard:
    def __init__(self) -> None:
        yarp = self._yarp = locate.load_yarp()
        self._firmware = Firmware(load_config(find_file("whole-leg")))
        self._protocol = BoardProtocol(self._firmware, "right_leg")
        self._state, self._rpc = (opened(yarp.Port(), f"{PREFIX}/stateExt:o"), opened(yarp.Port(), f"{PREFIX}/rpc:i"))
        self._commands = opened(yarp.Port(), f"{PREFIX}/command:i")
        self.period, self.sent, self.received = 0.01, list[float](), list[float]()
        self._message = bottles.fill(yarp.Bottle(), self._protocol.state())
        for work in (self._broadcast, self._answer, self._listen):
            in_background(work)

    def watch(self, seconds: float) -> tuple[Array, Array]:
        """When torques came, and how long after the latest broadcast."""
        self.sent, self.received = [time.monotonic()], []
        time.sleep(seconds)
        received = np.array(self.received[1:])
        sent = np.array(self.sent)
        return received, received - sent[np.searchsorted(sent, received) - 1]

    def _broadcast(self) -> None:
        due = time.monotonic()
        while True:
            due = max(due + self.period, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0))
            self._state.setEnvelope(self._yarp.Stamp(1, due))
            self.sent.append(time.monotonic())
            self._state.write(self._message)

    def _listen(self) -> None:
        message = self._yarp.Bottle()
        while True:
            self._commands.read(message)
            self.received.append(time.monotonic())

    def _answer(self) -> None:
        request, firmware = self._yarp.Bottle(), self._firmware
        while self._rpc.read(request, True):
            reply = self._protocol.answer(bottles.to_list(request))
            firmware.broadcast = firmware.broadcast._replace(modes=tuple(firmware.modes))
            self._message = bottles.fill(self._yarp.Bottle(), self._protocol.state())
            self._rpc.reply(bottles.fill(self._yarp.Bottle(), reply))


def echo(period: float) -> None:
    """The floor: wait on the state port itself, read the state, and send its torques straight back."""
    yarp = locate.load_yarp()
    board, port = Board(PREFIX, "/echo"), opened(yarp.BufferedPortBottle(), "/echo/wake:i")
    connect(f"{PREFIX}/stateExt:o", port.getName())
    while port.read(True) is not None:
        if reading := board.read():
            board.write(AXES, reading.torques)


def free_running(period: float) -> None:
    """A plain RFModule that reads and writes once a period, and computes nothing."""
    board = Board(PREFIX, "/free")

    class Module(locate.load_yarp().RFModule):  # type: ignore[misc]
        def getPeriod(self) -> float:
            return period

        def updateModule(self) -> bool:
            board.read()
            board.write(AXES, [0.0] * 6)
            return True

    Module().runModule()


def empty(period: float) -> None:
    """Sleeps to a fixed schedule and does nothing. Prints the share of deadlines that it missed."""
    times = [time.monotonic()]
    while times[-1] < times[0] + MINUTE:
        time.sleep(period - (time.monotonic() - times[0]) % period)
        times.append(time.monotonic())
    print(missed(np.array(times), period))


def missed(times: Array, period: float) -> float:
    """The share of periods that went by with no tick of their own."""
    return max(1 - (len(times) - 1) * period / (times[-1] - times[0]), 0.0)


def cpu_seconds(pid: int) -> float:
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13])) / os.sysconf(
        "SC_CLK_TCK"
    )


def client(processes: network.Processes, name: str, period: float) -> Any:
    if name != "module":
        return processes.start(name, [sys.executable, "-m", "benchmarks.loop", name, str(period)])
    options = [
        "--from",
        "whole-leg.yaml",
        "--set",
        f"period={period}",
        "--set",
        f"recordings={processes.folder}",
        *PATIENT,
    ]
    module = processes.start(name, [*network.JL_YARP, "run", *options])
    processes.wait_until(lambda: exists("/jl/rpc"), module)
    with closing(Client()) as rpc:
        rpc.start()
    return module


def latency(processes: network.Processes, board: StillBoard) -> None:
    found: dict[str, list[tuple[float, ...]]] = {"free_running": [], "echo": [], "module": []}
    for name in list(found) * ROUNDS:
        board.received = []
        process = client(processes, name, board.period)
        processes.wait_until(lambda: len(board.received) > 20, process)
        before = cpu_seconds(process.pid)
        times, delays = board.watch(SECONDS)
        rate = 1 / np.polyfit(np.arange(len(times)), times, 1)[0]
        found[name].append((np.median(delays) * 1e6, rate, (cpu_seconds(process.pid) - before) / SECONDS))
        process.terminate() if name == "module" else process.kill()
        process.wait()
    median = {name: np.median(rounds, axis=0) for name, rounds in found.items()}
    rows = (
        [name, f"{us:.0f}", f"{median['module'][0] / us:.2f}", f"{rate:.3f}", f"{cpu:.0%}"]
        for name, (us, rate, cpu) in median.items()
    )
    print_table(["Client", "Broadcast to torque, µs", "The module's, as a ratio", "Rate, Hz", "Share of a core"], rows)


def deadlines(processes: network.Processes, board: StillBoard) -> None:
    board.period = 0.001
    module, idler = client(processes, "module", board.period), client(processes, "empty", board.period)
    before = cpu_seconds(module.pid)
    times, _ = board.watch(MINUTE)
    cpu = (cpu_seconds(module.pid) - before) / MINUTE
    idler.wait()
    with closing(Client()) as rpc:
        status = rpc.status()
    floor = float(processes.log(idler))
    row = [
        status["state"],
        f"{missed(times, board.period):.2%}",
        f"{floor:.2%}",
        f"{2 * floor + 0.001:.2%}",
        status["tick_ms"],
        f"{cpu:.0%}",
    ]
    print_table(
        [
            "State at the end",
            "Missed at 1 kHz",
            "Empty loop",
            "Allowed",
            "Tick, ms: median, 99%, worst",
            "Share of a core",
        ],
        [row],
    )


def main() -> None:
    runtime = locate.find_runtime()
    sys.setswitchinterval(1e-4)
    with tempfile.TemporaryDirectory() as folder, network.Processes(Path(folder)) as processes:
        os.environ.update(network.private_environment(Path(folder), runtime))
        network.start_name_server(processes, runtime)
        board = StillBoard()
        latency(processes, board)
        deadlines(processes, board)
    os._exit(0)


if __name__ == "__main__":
    clients: dict[str, Callable[[float], None]] = {"echo": echo, "free_running": free_running, "empty": empty}
    clients[sys.argv[1]](float(sys.argv[2])) if sys.argv[1:] else main()
