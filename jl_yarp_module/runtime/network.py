"""A YARP network of one's own, on which no real robot can be found."""

import ctypes
import fcntl
import os
import random
import signal
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import SetupError
from .locate import CHOICE, Runtime

JL_YARP = (sys.executable, "-m", "jl_yarp_module")

_NEW_NET, _NEW_USER = 0x40000000, 0x10000000
_SET_INTERFACE_FLAGS, _UP_LOOPBACK_RUNNING = 0x8914, 0x49
_SET_PARENT_DEATH_SIGNAL = 1


def isolate() -> bool:
    """Move this process to a network that has only loopback, if the system allows it.

    `yarpserver` always answers multicast discovery; this keeps that off the lab's network. Without root it
    works only before the first thread starts, which importing NumPy does.
    """
    if sys.platform != "linux":
        return False
    libc, user, group = ctypes.CDLL(None), os.getuid(), os.getgid()
    if libc.unshare(_NEW_NET) != 0:
        # Some systems grant the namespace and then deny its set-up, and there is no way back. So try it apart.
        trial = "unshare --net --map-root-user true"
        if subprocess.run(trial, shell=True, capture_output=True).returncode or libc.unshare(_NEW_USER | _NEW_NET):
            return False
        for name, text in (("setgroups", "deny"), ("uid_map", f"{user} {user} 1"), ("gid_map", f"{group} {group} 1")):
            Path("/proc/self", name).write_text(text)
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP_LOOPBACK_RUNNING))
    return True


class Processes:
    """Children that end with this object, or with this process however it ends. Each logs to `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._logs: dict[subprocess.Popen[bytes], Path] = {}

    def start(
        self, name: str, command: Sequence[str | Path], env: Mapping[str, str] | None = None
    ) -> "subprocess.Popen[bytes]":
        path = self.folder / f"{name}.log"
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else lambda *_: None

        def in_child() -> None:
            prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)
            signal.pthread_sigmask(signal.SIG_SETMASK, ())

        with path.open("wb") as log:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={**os.environ, **(env or {})},
                start_new_session=True,  # Ctrl-C comes to us alone, and we end them in order
                preexec_fn=in_child,
            )
        self._logs[process] = path
        return process

    def log(self, process: "subprocess.Popen[bytes]") -> str:
        return self._logs[process].read_text(errors="replace")

    def wait_until(self, ready: Callable[[], object], process: "subprocess.Popen[bytes]", timeout: float = 60) -> None:
        """Wait for `process` to come up; if it does not, say what it printed."""
        deadline = time.monotonic() + timeout
        while not ready():
            if process.poll() is not None or time.monotonic() > deadline:
                raise SetupError(f"{self._logs[process].stem} did not start:\n{self.log(process)[-2000:]}")
            time.sleep(0.1)

    def __enter__(self) -> "Processes":
        return self

    def __exit__(self, *_: object) -> None:
        for process in reversed(self._logs):
            process.terminate()
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
                process.wait(10)
            process.kill()
            process.wait()


def private_environment(folder: Path, runtime: Runtime) -> dict[str, str]:
    """Variables that hide the user's YARP settings, and with them the lab's name server."""
    return {
        "YARP_CONFIG_HOME": str(folder / "yarp"),
        "YARP_CONFIG_DIRS": str(folder / "yarp"),
        # Above 15 characters, a race in PortCore::cleanUnits can crash an unoptimised yarpserver.
        "YARP_NAMESPACE": f"/jl-{os.getpid()}",
        "YARP_PORT_PREFIX": "",
        "YARP_FORWARD_LOG_ENABLE": "0",
        CHOICE: runtime.name,
    }


def start_name_server(processes: Processes, runtime: Runtime, port: int = 0) -> tuple["subprocess.Popen[bytes]", int]:
    """`yarpserver` on loopback, on `port` or a free one. `private_environment` must be in force."""
    # It hands out the numbers above its own, so stay below those that the system gives to outgoing connections.
    candidates = random.sample(range(11_000, 14_000, 100), 30)
    port = port or next((number for number in candidates if not _listens(number)), candidates[0])
    folder = Path(os.environ["YARP_CONFIG_HOME"])
    folder.mkdir(exist_ok=True)
    command = [runtime.program("yarpserver"), "--ip", "127.0.0.1", "--socket", str(port), "--write"]
    server = processes.start("yarpserver", command)
    processes.wait_until(lambda: _listens(port), server)
    return server, port


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
