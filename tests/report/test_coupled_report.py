"""Coupled limits in the commands, on the port, in recordings and in the report."""

import numpy as np
import pytest

from jl_yarp_module import JlError
from jl_yarp_module.demo.paper import experiments
from jl_yarp_module.report.events import crossings
from jl_yarp_module.report.panels import figures
from jl_yarp_module.report.report import Chapter, write_report
from jl_yarp_module.robot.yarp import bottles
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.scenario.local_run import LocalRig
from jl_yarp_module.scenario.scenario import record
from tests.robots import leg

CABLE = {"name": "cable", "joints": {"r_hip_pitch": 1, "r_knee": 1}, "limits": [None, -50]}


def telemetry(rig, degrees):
    """Of the rig at this pose, whether or not the controller would let it get there."""
    sample = rig.tick()._replace(coupled=rig.supervisor.controller.coupled)
    sample = sample._replace(robot=sample.robot._replace(q=np.radians(degrees)))
    return sample.fields(np.array(rig.supervisor.config.units))


def test_get_limits_lists_them_last_and_each_entry_can_be_sent_back():
    rig = LocalRig(leg(coupled_limits=[CABLE]))
    listed = bottles.to_list(bottles.fill(load_yarp().Bottle(), rig.send("get limits")))
    assert listed[2:] == [["cable", -np.inf, -50, "coupled", "coupled"]]
    for entry in listed:
        assert rig.commands.run(["set", "limits", *entry[:3]]) == []
    with pytest.raises(JlError, match=r"cable is a coupled limit, fixed at \[-inf, -50\]"):
        rig.send("set limits cable -100 -40")
    assert rig.send("get limits cable") == listed[2][1:]


def test_a_crossed_one_is_recorded_named_and_plotted(tmp_path):
    scenario = experiments()[0].changed(coupled_limits=[CABLE])
    rig = LocalRig(scenario.config)
    rows = [telemetry(rig, [-14, knee]) for knee in (-60, -40, -33, -40)]
    run = record(tmp_path / "run.csv", scenario, rows)
    assert rows[0]["coupled"] == run.coupled == ["cable"]
    assert run.table["coupled_value_cable_deg"] == pytest.approx([-74, -54, -47, -54])
    assert run.of_coupled("margin", "cable") == pytest.approx([24, 4, -3, 4])
    assert run.summary().cells()[:2] == ["crossed at 0.02 s (cable)", "-3.0° cable"]
    assert crossings(run) == [("crossing", "cable", 2, pytest.approx(-3))]
    panel = next(figure for figure in figures([run]) if figure.name == "cable").panels[0]
    assert [line.label for line in panel.lines] == ["high", ""]  # the open side is not drawn
    write_report(tmp_path / "out.html", "title", [Chapter("chapter", [run])])
    assert '<tr class="crossing" data-run="0" data-name="cable"' in (tmp_path / "out.html").read_text()
