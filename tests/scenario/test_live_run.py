import threading

import pytest

from jl_yarp_module.errors import RobotError
from jl_yarp_module.scenario import live_run
from jl_yarp_module.scenario.scenario import Scenario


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
