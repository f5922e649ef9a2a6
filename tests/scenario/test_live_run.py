import itertools
import threading
from types import SimpleNamespace

import pytest

from jl_yarp_module.errors import RobotError
from jl_yarp_module.scenario import live_run
from jl_yarp_module.scenario.motions import Motions
from jl_yarp_module.scenario.pushers import Pusher
from jl_yarp_module.scenario.scenario import Scenario
from tests.robots import leg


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


class Stamps:
    """A client whose module reports these times, and stays active."""

    def __init__(self, *times):
        self._times = itertools.chain(times, itertools.repeat(times[-1]))

    def read(self, *_, **__):
        fields = {"time": next(self._times), "state": "active"}
        return SimpleNamespace(time=fields["time"], fields=fields)

    wait = read

    def status(self):
        return {"health": "no new state"}


@pytest.mark.parametrize(
    ("times", "reason"),
    [((5.0, 5.01, 1.7e9), "the robot's stamp went from 5.010 to 1700000000.000 s"), ((5.0, 5.01), "no new state")],
)
def test_a_stamp_that_leaps_or_stands_still_is_not_the_end_of_a_good_run(times, reason):
    scenario = Scenario(title="", config=leg(), duration=20, events=[], pushes=[])
    with pytest.raises(RobotError, match=f"cut short at 0.01 s: {reason}"):
        list(live_run._follow(scenario, Stamps(*times), Pusher(), Motions(scenario, None)))
