import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from jl_yarp_module.cli import main
from jl_yarp_module.errors import ConfigError
from jl_yarp_module.experiments.local_run import simulate
from jl_yarp_module.experiments.paper import experiments
from jl_yarp_module.experiments.plots import thinned
from jl_yarp_module.experiments.run import Run, record

# Written by the first release. Never regenerate it: every later release must still open it.
FORMAT_1 = Path(__file__).parent / "recordings" / "format-1.csv"


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(FORMAT_1.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path / FORMAT_1.name


def test_a_recording_of_format_1_opens_whole():
    run = Run(FORMAT_1)
    assert len(run.t) == 20 and run.of("ref", "r_knee")[-1] == -10 and run.of("high", "r_hip_pitch")[0] == 85


@pytest.mark.parametrize(
    ("change", "rows"),
    [
        (lambda text: text[:-100], 19),
        (lambda text: "\ufeff" + text.replace("\n", "\r\n") + ",,,\r\n", 20),
        (str.rstrip, 20),
    ],
    ids=["cut short by a kill", "saved by a spreadsheet", "no last newline"],
)
def test_a_recording_still_opens(copy, change, rows):
    copy.write_bytes(change(copy.read_text()).encode())
    assert Run(copy).of("q", "r_knee").tolist() == Run(FORMAT_1).of("q", "r_knee")[:rows].tolist()


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".yaml", "format_version: 1", "format_version: 2", "format_version is 2, and this release reads 1"),
        (".csv", "q_r_knee_deg", "knee", "column q_r_knee_deg is missing"),
        (".csv", ",", ";", "with commas between"),
        (".csv", "-100,", "low,", "could not convert"),
    ],
)
def test_a_damaged_recording_is_named(copy, suffix, old, new, message):
    path = copy.with_suffix(suffix)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ConfigError, match=message):
        Run(copy)


def test_the_report_stands_alone_and_text_stays_text(tmp_path):
    scenario, title = (
        experiments()[0].changed(law="classical", guard=False),
        r"<script>alert(1)</script> $\bad{$ & 腿",
    )
    record(tmp_path / "odd.csv", scenario, simulate(scenario), title)
    assert main(["report", str(tmp_path / "odd.csv"), str(FORMAT_1), "--out", str(tmp_path / "out.html")]) == 0
    html = (tmp_path / "out.html").read_text()
    assert "<script" not in html and "&lt;script&gt;" in html and "crossed at" in html
    assert re.findall(r'(?:src|href)="(\w+:)', html) == ["data:"] * 3


def test_thinning_a_long_run_keeps_its_spikes():
    y = np.zeros(360_000)
    y[[12_345, 300_001]] = 7, -3
    t, thin = thinned(np.arange(len(y)) / 100, y)
    assert len(t) == len(thin) <= 3000 and (thin.max(), thin.min()) == (7, -3)
