"""Against a board's torque loop on a link that cannot move, written out here step by step."""

from dataclasses import replace

import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.campaign.standing.cases import StandingEnvelope
from jl_yarp_module.campaign.standing.loop import StandingLoop
from jl_yarp_module.control.guard.tuning import Tuning
from jl_yarp_module.control.standing.loop_damping import LoopDamping
from jl_yarp_module.control.standing.tuning import Roles, StandingTuning
from jl_yarp_module.sim.plant.plant import Plant
from tests.robots import standing


def damping(drive="geared"):
    config = standing(drive)
    joints = Controller(config).joints
    tuning = StandingTuning.derive(Tuning.derive(config, joints), Roles.of(config), joints.rotor_inertia)
    loops = LoopDamping(tuning.loops, config.period)
    loops.reset(np.zeros(len(config.joints)))
    return loops, list(config.joints)


def last_error(gain, fed_back):
    """Of the load, 3 s after a step of 1 Nm. The estimate has a lag of 53 ms, and is 40 ms late."""
    loops, names = damping()
    knee, loads, estimate, reference = names.index("l_knee"), [0.0] * 40, 0.0, 0.0
    for _ in range(300):
        loops.observe(np.full(len(names), estimate) if fed_back else None, np.zeros(len(names)))
        asked = loops.reference(np.ones(len(names)))[knee]
        loops.record(np.ones(len(names)))
        for millisecond in range(10):
            reference = asked if millisecond == 9 else reference
            loads.append(reference + gain * (reference - estimate))
            estimate += (loads[-40] - estimate) / 53
    return abs(np.array(loads[-300:]) - 1).max()


def test_a_loop_that_is_unstable_on_a_still_link_settles_once_its_estimate_is_fed_back():
    assert last_error(3.2, fed_back=False) > 100
    assert last_error(3.2, fed_back=True) < 0.01


@pytest.mark.parametrize("fed_back", [False, True])
@pytest.mark.parametrize("gain", [0, 1, 2])
def test_a_stable_loop_still_ends_at_the_torque_that_is_meant(gain, fed_back):
    assert last_error(gain, fed_back) < 1e-3


@pytest.mark.parametrize("drive", ["ideal", "geared"])
def test_the_effective_torque_is_recovered_from_the_reference_and_only_geared_drives_are_touched(drive):
    (loops, names), random = damping(drive), np.random.default_rng(0)
    for _ in range(50):
        estimate, effective, dq = random.uniform(-30, 30, (3, len(names)))
        loops.observe(estimate if random.uniform() < 0.8 else None, dq)
        reference = loops.reference(effective)
        assert loops.effective(reference) == pytest.approx(effective)
        assert ((reference == effective) == (drive == "ideal")).all()
        loops.record(effective)


def test_the_robot_rises_on_drives_whose_loops_would_ring_and_fails_if_it_is_not_told_their_torques():
    loop = StandingLoop(standing("geared"))
    case = loop.draw(0, 0, StandingEnvelope(tasks=("rise",), drives=("compensated",)))
    lively = {"loop_gain": 3.0, "motor_gain": 1.15, "estimate_lag": 0.053, "estimate_delay": 0.035, "sample_age": 0.006}
    case = replace(case, plant=case.plant.model_copy(update=lively))
    assert not loop.run(case).failed
    assert StandingLoop(standing("geared"), "classical").run(case).failed


def test_behind_the_filter_a_balancer_whose_loops_ring_is_damped_and_that_is_reported():
    loop = StandingLoop(standing("geared"), "filter")
    case = loop.draw(3, 91, StandingEnvelope(drives=("compensated",)))
    assert StandingLoop(standing("geared"), "classical").run(case).fell and not loop.run(case).fell
    assert "a board's torque loop rang" in loop.controller.balance.warning(loop.plant.names)


@pytest.mark.parametrize(
    ("index", "envelope"),
    [(211, StandingEnvelope()), (25, StandingEnvelope(tasks=("lift",))), (83, StandingEnvelope(tasks=("lift",)))],
    ids=["knee", "ankle", "shoulder"],
)
def test_a_motor_that_swings_against_a_link_that_yields_is_damped(index, envelope):
    loop = StandingLoop(standing("geared"))
    assert not loop.run(loop.draw(603, index, replace(envelope, drives=("compensated",)))).fell


def test_an_estimate_that_leaps_moves_the_torque_no_faster_than_its_rate_allows():
    config = standing("geared", joints={"l_knee": {"max_torque_rate": 100}})
    plant, controller, knee = Plant(config), Controller(config), list(config.joints).index("l_knee")
    controller.reset(0.0, plant.q, plant.dq)
    sent = []
    for tick in range(6):
        controller.balance.sense(torques=plant.torque + 40 * (tick > 2))
        sent.append(controller.step(tick / 100, plant.q, plant.dq).torque[knee])
    assert abs(np.diff(sent)).max() == pytest.approx(1.0)
