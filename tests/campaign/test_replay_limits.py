import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop
from jl_yarp_module.scenario.local_run import LocalRig, simulate
from tests.robots import icub, shipped


def test_a_campaign_draws_within_the_limits_that_its_replay_will_have():
    config = icub(["r_hip_pitch", "r_knee"])  # the simulated boards are tighter than the model
    loop, module = ClosedLoop(Campaign(config)), LocalRig(config).supervisor.controller.joints
    assert loop.controller.joints.low == pytest.approx(module.low, abs=1e-12)
    assert loop.controller.joints.high == pytest.approx(module.high, abs=1e-12)
    for case in map(loop.draw, range(3)):
        closest = min(min(fields["margin"]) for fields in simulate(case.scenario(config)))
        assert closest == pytest.approx(loop.run(case).margin, abs=0.3)


@pytest.mark.parametrize("name", ["leg-sim", "leg-robot", "arm"])
def test_a_replay_repeats_the_campaigns_run_tick_for_tick(name):
    class Noting(Controller):
        def step(self, t, q, dq):
            seen.append(np.degrees(q))
            return super().step(t, q, dq)

    config, seen = shipped(name), []
    loop = ClosedLoop(Campaign(config, make_controller=Noting))
    loop.run(case := loop.draw(1))
    assert np.array([fields["q"] for fields in simulate(case.scenario(config))]) == pytest.approx(
        np.array(seen), abs=1e-3
    )
