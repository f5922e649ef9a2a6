"""Process-wide settings that keep the control thread on time."""

import gc
import logging
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from ...config import Config
from .outbox import Outbox

log = logging.getLogger(__name__)


class BackgroundLog(logging.Handler):
    """Writes to standard error from a thread. Under yarpmanager that pipe fills up, or is closed."""

    def __init__(self) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("[%(levelname)s] jl-yarp: %(message)s"))
        self._lines: Outbox[bytes] = Outbox(lambda line: os.write(2, line), capacity=1000)

    def emit(self, record: logging.LogRecord) -> None:
        self._lines.put(self.format(record).encode(errors="replace") + b"\n")

    def close(self) -> None:
        self._lines.close(timeout=0.5)
        super().close()


def prepare_control_thread(config: Config) -> None:
    """Call on the control thread, once set-up is done. From then on garbage is collected only on request."""
    threadpool_limits(1)  # BLAS threads cost more than they save on matrices this small
    sys.setswitchinterval(1e-4)  # how long another thread may keep the tick waiting
    with suppress(OSError):
        Path("/proc/self/timerslack_ns").write_text("1000")
    gc.collect()
    gc.freeze()
    gc.disable()
    try:
        if config.cpus:
            confine_all_threads(config.cpus)
    except (OSError, AttributeError, OverflowError) as error:
        log.warning("cpus: cannot run on %s (%s); going on with all of them", config.cpus, error)
    try:
        if config.priority:
            os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(config.priority))
    except (OSError, AttributeError) as error:
        log.warning(
            "priority: real-time priority %d was denied (%s); going on without. "
            "Allow it with 'rtprio' in /etc/security/limits.conf",
            config.priority,
            error,
        )


def confine_all_threads(cpus: Iterable[int]) -> None:
    """YARP's too, since state and torque pass through them, and waking another processor is slow."""
    for thread in os.listdir("/proc/self/task"):
        with suppress(ProcessLookupError):
            os.sched_setaffinity(int(thread), cpus)


def collect_garbage(idle: bool) -> None:
    """Between ticks. While active only the youngest objects are looked at, which takes microseconds."""
    young, middle, old = gc.get_count()
    if young > 200:
        gc.collect(2 if idle and old + middle > 10 else 0)
