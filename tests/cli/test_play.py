import subprocess

import pytest

from jl_yarp_module.cli import main
from jl_yarp_module.robot.yarp.ports import in_background
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.runtime.network import JL_YARP
from tests.lab import eventually


def play(*options, typed=""):
    return subprocess.run([*JL_YARP, "play", *options], input=typed, capture_output=True, text=True)


def test_a_robot_that_is_not_a_simulator_moves_only_after_a_yes(running, tmp_path):
    running.client.stop()
    # With its console's name gone, nothing shows that this robot is simulated.
    contact = load_yarp().Network.queryName("/icubSim/sim/rpc")
    load_yarp().Network.unregisterName("/icubSim/sim/rpc")
    try:
        refused = play("experiment-1", typed="y\n")
        assert refused.returncode == 1 and "not confirmed" in refused.stderr
        assert running.joints()["r_knee"]["highest"] == pytest.approx(-60, abs=0.1)
        assert "kept" in play("experiment-1", typed="yes\n").stdout
    finally:
        load_yarp().Network.registerContact(contact)
    assert running.joints()["r_knee"]["highest"] > -11 and running.released()


def test_an_interrupted_scenario_stops_the_robot_and_puts_the_settings_back(running):
    running.client.stop()
    player = running.start("play", [*JL_YARP, "play", "experiment-3", "--set", "law=xi-direct"])
    eventually(lambda: running.client.status()["state"] == "active")
    player.terminate()
    assert player.wait() == 130 and running.released()
    assert running.client.call("get", "law") == ["xi"] and running.client.call("get", "kd") == [1.8, 0.6]


def test_a_scenario_that_breaks_the_simulator_reports_the_fault_and_mends_it(running, tmp_path):
    running.client.stop()
    (tmp_path / "mine.yaml").write_text("config: leg-sim.yaml\nduration: 9\nevents: [{at: 0.1, do: sim fail freeze}]")
    played = play(tmp_path / "mine.yaml")
    assert played.returncode == 0 and "fault stale-state" in played.stdout, played.stderr
    assert running.client.status()["phase"] == "idle" and running.released()


def test_a_run_that_a_fault_or_a_stop_cuts_short_says_so_and_fails(running, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    (tmp_path / "mine.yaml").write_text("config: leg-sim.yaml\nduration: 90")
    for interfere, reason in (
        (lambda: running.client.stop(), "of 90 s: the module was stopped"),
        (lambda: running.sim("fail mode r_knee position"), "of 90 s by the fault mode-lost: r_knee is in position"),
    ):
        running.client.stop()
        player = in_background(lambda: main(["play", str(tmp_path / "mine.yaml")]))
        eventually(lambda: running.client.status()["state"] == "active")
        running.client.wait(0.2), interfere()
        assert player.result(60) == 1 and reason in capsys.readouterr().err


def test_a_stop_in_a_pause_does_not_show_torque_mode(running):
    running.sim("pause")
    eventually(lambda: running.client.status()["health"] == "paused")
    running.client.stop()
    assert running.client.status()["modes"] == ["position-requested"] * 2
    running.sim("resume")
    eventually(lambda: running.client.status()["modes"] == ["position"] * 2)
