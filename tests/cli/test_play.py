import subprocess
import threading

import pytest

from jl_yarp_module.errors import RobotError
from jl_yarp_module.experiments import live_run
from jl_yarp_module.experiments.scenario import Scenario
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


def test_a_scenario_waits_for_the_first_state_and_leaves_derived_gains_derived(lab):
    lab.configure(joints={"r_knee": {"kp": None, "kd": None}}, watchdog_timeout=0.5).start_sim(speed=1)
    lab.sim("fail silence")
    lab.start_module()
    client, derived = lab.client, lab.client.call("get", "kp")
    scenario = Scenario(title="", config=lab.config.changed(law="classical"), duration=0.1, events=[], pushes=[])
    with pytest.raises(RobotError, match="/jl has no state from /icubSim after 3 s: the robot"):
        list(live_run.play(scenario, client))

    threading.Timer(0.3, lab.sim, ["mend"]).start()
    assert list(live_run.play(scenario, client))[-1]["state"] == "active"
    assert client.call("get", "kp") == derived
    client.set_law("classical")
    hip, knee = client.call("get", "kp")
    assert hip == derived[0] and knee != pytest.approx(derived[1])
