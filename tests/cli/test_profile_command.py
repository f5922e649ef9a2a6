"""`jl-yarp profile`, and what the guard and `check` make of its file."""

import os
import subprocess
import sys

import pytest

from jl_yarp_module.cli import main
from jl_yarp_module.control.controller import Controller
from jl_yarp_module.module.check.advice import advise
from tests.robot_folder import Folder, leg_folder
from tests.robots import icub, icub_model


def configured(folder, names, **changes):
    out = folder.path.parent / "mine.yaml"
    assert main(["profile", str(folder.path), "--out", str(out)]) == 0
    return icub(names, model=icub_model("iCubGenova11"), profile=str(out)).changed(**changes)


def complaints(config):
    return [" ".join(finding) for finding in advise(Controller(config), {}) if finding.level != "ok"]


def test_the_guard_plans_on_the_robots_own_currents_and_pwm_limit(tmp_path):
    folder = leg_folder(tmp_path, motorPwmLimit="12000 12000 12000 2000")
    config = configured(folder, ["r_hip_pitch", "r_knee"], joints={"r_knee": {"max_torque": 37}})
    assert config.geared and Controller(config).joints.max_torque == pytest.approx([4 * 5.08, 2000 / 200])
    assert any("r_knee: its motor gives 10 Nm" in line for line in complaints(config))


def test_a_can_boards_clamp_is_a_cap(tmp_path):
    folder = Folder(tmp_path / "iCubBench01")
    folder.can_board("leg", ["r_hip_pitch", "r_knee"], speeds=1)
    folder.part("right_leg", {"leg": 2})
    assert Controller(configured(folder, ["r_knee"])).joints.max_torque.tolist() == [11]


def test_the_command_and_check_say_what_cannot_be_controlled(tmp_path, capsys):
    folder = leg_folder(tmp_path, ktau="-200 -200 -200 0", outputType="current")
    ports = {"wrenches": ["/wbd/{part}/wrench:o"]}
    lines = "\n".join(complaints(configured(folder, ["r_hip_roll", "r_knee", "l_knee"], whole_body_ports=ports)))
    assert "No torque control of r_knee: its ktau is 0" in capsys.readouterr().out
    assert "problem profile r_knee cannot be torque-controlled: its ktau is 0" in lines
    assert "no board of iCubBench01 has l_knee" in lines and "does not open /wbd/right_leg/wrench:o" in lines
    assert "r_hip_roll: by its ktau and its motor's constant, it gives 0.68 times" in lines


def test_check_names_a_joint_that_is_too_weak_on_its_familys_commonest_robots():
    config = icub(["r_shoulder_yaw", "r_elbow"], model=icub_model("iCubGenova11"), profile="ergocub")
    (problem,) = [line for line in complaints(config) if line.startswith("problem")]
    assert "r_shoulder_yaw: its ktau is too low" in problem and "12% of the torque" in problem


def test_nothing_is_written_over_or_after_an_error(tmp_path, capsys):
    folder, out = leg_folder(tmp_path), tmp_path / "mine.yaml"
    out.write_text("mine")
    assert main(["profile", str(folder.path), "--out", str(out)]) == 1 and out.read_text() == "mine"
    out.unlink(), (folder.path / "general.xml").unlink()
    assert main(["profile", str(folder.path), "--out", str(out)]) == 1 and not out.exists()
    assert "general.xml" in capsys.readouterr().err


def test_with_no_folder_it_reads_the_one_that_yarp_robot_name_finds(tmp_path):
    leg_folder(tmp_path / "share" / "robots")
    elsewhere = leg_folder(tmp_path / "elsewhere", ktau="0 0 0 0")

    def run(name):
        env = os.environ | {"YARP_ROBOT_NAME": name, "YARP_DATA_DIRS": str(tmp_path / "share")}
        command = [sys.executable, "-m", "jl_yarp_module", "profile", "--out", tmp_path / f"{name}.yaml"]
        return subprocess.run(command, env=env, cwd=elsewhere.path, capture_output=True, text=True)

    found = run("iCubBench01")
    assert found.returncode == 0 and str(tmp_path / "share") in found.stdout and "ktau" not in found.stdout
    assert "robots/iCubNowhere01/yarprobotinterface.ini" in run("iCubNowhere01").stderr
    assert "YARP_ROBOT_NAME is not set" in run("").stderr
