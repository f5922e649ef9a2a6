"""The controller on its feet, in closed loop with the simulated robot."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.campaign.standing.cases import TASKS, StandingEnvelope
from jl_yarp_module.campaign.standing.loop import StandingLoop
from jl_yarp_module.control.references import Sinusoid
from jl_yarp_module.errors import ConfigError, InputError
from jl_yarp_module.sim.plant.plant import Plant
from jl_yarp_module.sim.plant.push import Push
from tests.robots import standing


@cache
def loop(drive, mode, law):
    return StandingLoop(standing(drive, law=law), mode)


def run(drive, mode, task, index=0, law="xi", **changes):
    each = loop(drive, mode, law)
    return each.run(replace(each.draw(0, index, StandingEnvelope(tasks=(task,))), **changes))


@pytest.mark.parametrize(("index", "task"), enumerate(TASKS))
@pytest.mark.parametrize("mode", ["law", "filter"])
def test_it_stands_and_keeps_the_limits(mode, index, task):
    outcome = run("ideal" if index % 2 == (mode == "law") else "geared", mode, task, index)
    assert not outcome.failed and outcome.margin > 0.5


@pytest.mark.parametrize("law", ["xi-direct", "xi-setpoint", "classical"])
def test_each_law_squats_until_a_wall_stops_it(law):
    outcome = run("ideal", "law", "squat", law=law, duration=2.0)
    assert not outcome.failed and outcome.margin < 4


@pytest.mark.parametrize("index", [13, 35])
def test_a_balancer_that_strains_against_a_fenced_ankle_does_not_roll_a_foot_over(index):
    each = loop("geared", "filter", "xi")
    assert not each.run(each.draw(1, index, StandingEnvelope(tasks=("sway",), drives=("voltage",)))).failed


def test_a_case_does_not_depend_on_the_one_before():
    torques = []
    for before in ("squat", "sway"):
        run("geared", "law", before, duration=0.5), run("geared", "law", "rise", duration=0.3)
        torques.append([one.torque for one in loop("geared", "law", "xi").outputs])
    assert np.array_equal(*torques)


def test_the_classical_balancer_stands_and_crosses_in_the_same_squat():
    outcome = run("ideal", "classical", "squat", duration=2.0)
    assert not outcome.fell and outcome.margin < -5


@pytest.mark.parametrize("drive", ["ideal", "geared"])
def test_the_filter_leaves_harmless_torques_exactly_as_they_are(drive):
    assert run(drive, "filter", "harmless", duration=2.0).changed <= 0.02
    passed = [(one.torque == one.wish).all() for one in loop(drive, "filter", "xi").outputs]
    assert np.mean(passed) >= 0.98


def test_with_no_sensors_a_reference_that_the_feet_allow_is_followed_as_it_is():
    config = standing()
    plant, controller = Plant(config), Controller(config)
    bend = {"hip_pitch": 0.55, "knee": -1.0, "ankle_pitch": -0.45}
    amplitude = 0.15 * np.array([bend.get(name[2:], 0) + (name == "l_elbow") for name in plant.names])
    reference = Sinusoid(plant.q + amplitude, amplitude, 0.5, -np.pi / 2)
    controller.reset(0.0, *plant.measure())
    controller.set_reference(reference)
    for _ in range(200):
        output = controller.step(plant.t, *plant.measure())
        assert np.degrees(abs(output.reference - reference(plant.t)[0])).max() < 0.7  # it is not quite consistent
        plant.advance(output.torque)
        assert np.degrees(abs(plant.q - output.reference)).max() < 1.5


def test_a_reference_for_one_knee_alone_leaves_both_soles_flat_and_the_weight_between_them():
    assert not run("ideal", "law", "harmless", target={"l_knee": -55.0}, shifts=(), duration=2.0).failed
    plant = loop("ideal", "law", "xi").plant
    assert plant.q[plant.names.index("l_knee")] < np.radians(-42)
    assert abs(plant.floor.soles[:, 2]).max() < 1e-3 and plant.floor.wrenches[:, 2].min() > 50


def test_a_wall_that_cannot_be_kept_gives_way_and_says_so():
    """The elbow's motor is too weak for this pull."""
    push = Push(frame="l_hand", force=(0, 0, -30), at=0.1, hold=0.8)
    weak = StandingLoop(standing(joints={"l_elbow": {"max_torque": 1.5, "limits": [40, 106]}}))
    outcome = weak.run(replace(weak.draw(0, 0, StandingEnvelope(tasks=("pull",))), target={}, push=push, duration=1.2))
    assert not outcome.fell and outcome.gave_way
    assert "gives way, or the robot would fall: l_elbow" in weak.controller.balance.warning(weak.plant.names)


@pytest.mark.parametrize("held", [None, "l_elbow", "r_hip_yaw"])
def test_the_wrenches_tell_the_filter_which_feet_carry_the_robot(held):
    controller, plant = Controller(standing()), Plant(standing())
    bent = plant.q + [
        {"l_hip_pitch": 0.05, "l_knee": -0.1, "l_ankle_pitch": -0.05}.get(name, 0) for name in plant.names
    ]
    controller.reset(0.0, bent, plant.dq)
    for t, (left, support) in enumerate(
        [(160, (True, True)), (0, (False, True)), (10, (False, True)), (30, (True, True))]
    ):
        controller.balance.sense([[0, 0, left, 0, 0, 0], [0, 0, 324 - left, 0, 0, 0]])
        for tick in (2 * t, 2 * t + 1):
            output = controller.filter(tick / 100, bent, plant.dq, controller.model.bias, np.array(plant.names) == held)
        assert output.footing.support == support


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"law": "gravity"}, "holds no posture"),
        ({"base_rpy": [0, 10, 0]}, "base_rpy: is for a fixed base"),
        ({"standing": {"soles": ["l_sol", "r_sole"]}}, "did you mean 'l_sole'"),
        ({"standing": {"soles": ["l_sole", "l_foot"]}}, "a leg of its own"),
        ({"standing": {"sole_length": [-5, 10]}}, "write metres"),
        ({"standing": {"imu_frame": "root_link_imu"}}, "did you mean 'root_link_imu_frame'"),
        ({"profile": "none", "joints": {n: {"max_torque": 9} for n in standing().joints}}, "only the iCub 2's sole"),
    ],
)
def test_a_configuration_that_cannot_stand_is_refused(changes, words):
    with pytest.raises(ConfigError, match=words):
        standing(**changes)


def test_bad_sensor_readings_and_a_limp_law_are_refused():
    controller = loop("ideal", "law", "xi").controller
    wrenches = {"wrenches": np.zeros(6)}, {"wrenches": np.full((2, 6), np.nan)}
    for wrong in (*wrenches, {"up": [0, 0, 9.81]}, {"up": "z"}, {"torques": np.zeros(6)}, {"torques": [np.nan] * 23}):
        with pytest.raises(InputError):
            controller.balance.sense(**wrong)
    with pytest.raises(InputError, match="holds no posture"):
        controller.set_law("gravity")
    with pytest.raises(ConfigError, match="too soft to stand on"):
        Controller(standing(law="xi-computed-torque"))


def test_a_campaign_sways_as_far_as_the_soles_allow_where_its_case_asks_for_more():
    outcome = run("ideal", "law", "harmless", shifts=((0.1, 0.0, 0.2),), duration=2.5)
    first, last = (loop("ideal", "law", "xi").outputs[i].footing.com[1] for i in (0, -1))
    assert not outcome.fell and 0.03 < last - first < 0.06
