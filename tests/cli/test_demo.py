import os
import signal
import subprocess
import uuid
from contextlib import suppress
from pathlib import Path

import pytest

from jl_yarp_module.experiments.run import Run
from jl_yarp_module.runtime.network import JL_YARP
from tests.lab import eventually


def start_demo(folder):
    """The process, and a function that lists all live processes descended from it."""
    mark = f"JL_DEMO_MARK={uuid.uuid4()}"

    def family():
        found = []
        for path in Path("/proc").glob("[0-9]*/environ"):
            with suppress(OSError):
                found += [path.parent.name] * (mark.encode() in path.read_bytes())
        return found

    env = os.environ | dict([mark.split("=")])
    return subprocess.Popen([*JL_YARP, "demo", "--out", folder], stdout=subprocess.PIPE, text=True, env=env), family


def test_the_demo_reports_what_happened_and_leaves_no_process(tmp_path):
    demo, family = start_demo(tmp_path)
    printed = demo.communicate()[0]
    assert demo.returncode == 0 and family() == []
    for number in (1, 2, 3):
        summaries = [
            Run(tmp_path / f"experiment-{number}-{name}.csv").summary()
            for name in ("classical", "xi-as-written", "default")
        ]
        assert [summary.crossed_at is not None for summary in summaries] == [True, True, False]
        assert summaries[2].fault is None
    assert printed.count("crossed at") == 6 and printed.count("kept") == 3
    assert (tmp_path / "report.html").read_text().count("<img") == 9


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_demo_leaves_no_process(tmp_path, ending):
    demo, family = start_demo(tmp_path)
    assert any("are up" in line for line in demo.stdout)
    assert len(family()) == 5  # itself, the name server, the simulator, the module and its watchdog
    demo.send_signal(ending), demo.wait()
    eventually(lambda: family() == [])
