"""Simulated robots with their modules, side by side on one network, so that runs can share the processors."""

import os
import queue
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import TypeVar

import yaml

from ..client import Client
from ..config import Config
from ..robot.yarp.ports import console_port, exists, in_background
from ..runtime.network import JL_YARP, Processes
from ..sim.server import CLOCK

T = TypeVar("T")

_MOST = 4  # each takes 0.6 GB
_STARTING = 180  # s: the first import compiles the kernels


class SimulatedRobot:
    """A simulator in lockstep and its module. They take turns, so they share one processor, and wake no other."""

    def __init__(self, config: Config, processes: Processes, processor: int) -> None:
        self._processes, self._processor, self._prefix = processes, processor, f"/rig{processor}"
        self._config = config.changed(
            robot=f"{config.robot}{processor}",
            name=f"{config.name}{processor}",
            recordings=str(processes.folder),
            whole_body_dynamics="ignored",
            # In lockstep the robot waits for the module, so a busy machine is no reason to trip.
            watchdog_timeout=5,
            firmware={"torque_timeout": 0},
        )
        self._file = processes.folder / f"rig{processor}.yaml"
        self._file.write_text(yaml.safe_dump(self._config.plain(), sort_keys=False))
        self._simulator = self._start("simulator", "sim", "--lockstep", "--speed", "5", "--prefix", self._prefix)

    def start_module(self) -> None:
        self._processes.wait_until(lambda: exists(console_port(self._config.robot)), self._simulator, _STARTING)
        self._module = self._start("module", "run")

    def connect(self) -> Client:
        self._processes.wait_until(lambda: exists(f"{self._config.name}/rpc"), self._module, _STARTING)
        return Client(self._config.name)

    def _start(self, role: str, *arguments: str) -> "subprocess.Popen[bytes]":
        command = [*JL_YARP, *arguments, "--from", str(self._file)]
        process = self._processes.start(f"{role} {self._processor}", command, {"YARP_CLOCK": self._prefix + CLOCK})
        with suppress(OSError, AttributeError):
            os.sched_setaffinity(process.pid, [self._processor])
        return process


def start_robots(config: Config, processes: Processes) -> list[Client]:
    """One for each processor, up to four. Returns a client of each one's module."""
    processors = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else [0]
    rigs = [SimulatedRobot(config, processes, processor) for processor in processors[:_MOST]]
    for rig in rigs:
        rig.start_module()
    return [rig.connect() for rig in rigs]


def share_out(jobs: Sequence[Callable[[Client], T]], clients: Sequence[Client]) -> "list[Future[T]]":
    """Each job goes, in order, to the first client that is free. The threads cannot hold up an interrupted program."""
    futures: list[Future[T]] = [Future() for _ in jobs]
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for index in range(len(jobs)):
        waiting.put(index)

    def work(client: Client) -> None:
        with suppress(queue.Empty):
            while True:
                index = waiting.get_nowait()
                try:
                    futures[index].set_result(jobs[index](client))
                except Exception as error:
                    futures[index].set_exception(error)

    for client in clients:
        in_background(partial(work, client))
    return futures
