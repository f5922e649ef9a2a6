import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.campaign.campaign import Campaign, ClosedLoop
from jl_yarp_module.campaign.envelope import MISHAPS, Envelope
from jl_yarp_module.control.guard.estimator.observer import Observer
from jl_yarp_module.control.guard.estimator.shaking import Shaking
from jl_yarp_module.control.guard.tuning import Reactions, Tuning
from tests.robots import shipped, torso


def shaken(M, ddq, dq):
    config = shipped("whole-leg")
    joints = Controller(config).joints
    tuning = Tuning.derive(config, joints)
    shaking, estimates = Shaking(tuning, Reactions(1.0, 0.0, np.inf), joints), Observer(tuning, 6).estimates
    estimates["dq"] = dq
    shaking.reset(estimates["dq"])
    shaking.update(M, M, M @ ddq, estimates)
    return estimates["shaking"]


@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_sum_of_the_other_joints_reactions_and_zero_while_they_stand(seed):
    random = np.random.default_rng(seed)
    root, ddq = random.normal(size=(6, 6)), random.normal(size=6)
    M = root @ root.T + np.eye(6)
    expected = np.linalg.inv(M).diagonal() * (abs(M - np.diag(M.diagonal())) @ abs(ddq))
    assert shaken(M, ddq, dq=1.0) == pytest.approx(expected)
    assert not shaken(M, ddq, dq=0.0).any()


@pytest.mark.parametrize("index", [55, 123, 159, 191, 219, 331, 391, 499, 375, 395])
def test_hostile_torques_cross_nothing_where_the_speeds_are_differences_of_coarse_positions(index):
    loop = ClosedLoop(Campaign(shipped("whole-leg"), Envelope(mishaps=MISHAPS), reckless=True))
    assert (case := loop.draw(index)).plant.speed_from_position and loop.run(case).margin > 0


@pytest.mark.parametrize(("mishaps", "seed", "index"), [(MISHAPS, 0, 41), (("rotor",), 5, 82)])
def test_a_push_does_not_hide_an_unstated_rotor(mishaps, seed, index):
    loop = ClosedLoop(Campaign(shipped("whole-leg"), Envelope(mishaps=mishaps), seed, reckless=True))
    assert (case := loop.draw(index)).plant.unstated_inertia and loop.run(case).margin > 0


@pytest.mark.parametrize(("drives", "draws"), [("ideal", (211, 256)), ("geared", (388, 616, 917, 1148))])
def test_the_narrowest_fence_holds_a_pushed_start_and_a_lively_drive(drives, draws):
    fences = {"r_hip_pitch": {"limits": [-14, -7]}, "r_knee": {"limits": [-60, -53]}}
    loop = ClosedLoop(Campaign(shipped("leg-sim", drives).changed(joints=fences), seed=3))
    assert not any(loop.run(loop.draw(index)).failed for index in draws)


@pytest.mark.parametrize("index", [587, 970])
def test_a_leg_whose_hip_axes_line_up_is_not_thrown_by_its_own_walls(index):
    loop = ClosedLoop(Campaign(shipped("whole-leg"), reckless=True))
    assert loop.run(loop.draw(index)).margin > 1


@pytest.mark.parametrize(
    ("config", "mishaps", "draws"),
    [
        (shipped("arm", "geared"), MISHAPS, (154, 214, 405, 490)),
        (torso("geared"), (), (110, 173, 229, 265, 296, 313, 581)),
    ],
    ids=["shoulder", "torso"],
)
def test_a_joint_is_stopped_though_its_neighbour_takes_up_their_motors(config, mishaps, draws):
    loop = ClosedLoop(Campaign(config, Envelope(mishaps=mishaps), reckless=True))
    assert all(loop.run(loop.draw(index)).margin > 0 for index in draws)
