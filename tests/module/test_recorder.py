import csv
import os
from pathlib import Path

import pytest

from jl_yarp_module import JlError
from jl_yarp_module.config import parse_config
from jl_yarp_module.module.recorder import Recorder
from jl_yarp_module.recording.run import Run
from jl_yarp_module.scenario.local_run import LocalRig
from tests.lab import eventually
from tests.robots import leg


@pytest.fixture
def recorder(tmp_path):
    recorder = Recorder(leg(recordings=str(tmp_path / "recordings")))
    yield recorder
    recorder.close()


def feed(recorder, count):
    rig = LocalRig(leg())
    rig.do("start")
    for _ in range(count):
        recorder.offer(rig.tick())


def test_a_recording_is_plain_csv_with_units_and_its_description(recorder):
    recorder.start("trial.1")
    feed(recorder, 30)
    path = recorder.stop()
    with path.open() as file:
        rows = list(csv.DictReader(file))
    assert path.name == "trial.1.csv" and len(rows) == 30 and None not in rows[0] and None not in rows[0].values()
    assert float(rows[0]["q_r_knee_deg"]) == pytest.approx(-60) and rows[0]["state"] == "active"
    about = Run(path).about
    assert about["format_version"] == "1" and parse_config(about["config"]).joints == leg().joints


@pytest.mark.parametrize("name", ["../out", "/tmp/out", "a/b", "..", ".hidden", "a\\b", "a\nb", "x" * 300])
def test_a_name_cannot_leave_the_folder(recorder, tmp_path, name):
    with pytest.raises(JlError, match="cannot name a recording"):
        recorder.start(name)
    assert not list(tmp_path.rglob("*"))


def test_nothing_is_overwritten(recorder):
    recorder.start("once"), feed(recorder, 5)
    content = recorder.stop().read_bytes()
    with pytest.raises(JlError, match="File exists"):
        recorder.start("once")
    assert Path(recorder._folder, "once.csv").read_bytes() == content


def test_a_full_disk_stops_the_recording_and_says_so(recorder):
    recorder.start("full")
    with open("/dev/full", "w") as full:
        os.dup2(full.fileno(), recorder._writer._file.fileno())
    feed(recorder, 120)
    eventually(lambda: recorder.status == "stopped: No space left on device")
    recorder.start("again"), feed(recorder, 5)
    assert len(Run(recorder.stop()).t) == 5
