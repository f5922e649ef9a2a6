"""The first configuration that a user would write, on every robot of icub-models."""

import numpy as np
import pytest

from jl_yarp_module.description.profile import family
from jl_yarp_module.scenario.local_run import LocalRig
from tests.robots import ICUBS, icub, icub_model

PARTS = family("icub2").parts
LIMBS = {"leg": PARTS["right_leg"], "arm": PARTS["left_arm"][:5]}


@pytest.mark.parametrize("limb", LIMBS)
@pytest.mark.parametrize("robot", ICUBS)
def test_a_minimal_configuration_finishes_a_move(robot, limb):
    rig = LocalRig(icub(LIMBS[limb], model=icub_model(robot)))
    joints, axes = rig.supervisor.controller.joints, [rig.plant.names.index(name) for name in LIMBS[limb]]
    assert joints.max_torque.max() < 100
    rig.do("start")
    # A fifth of each range, towards its middle.
    start = rig.plant.q[axes]
    target = start + np.copysign(0.2 * (joints.high - joints.low), (joints.low + joints.high) / 2 - start)
    rig.do("set ref " + " ".join(map(str, np.degrees(target))))
    for _ in range(400):
        rig.tick()
    assert rig.supervisor.fault is None
    assert np.degrees(rig.plant.q[axes]) == pytest.approx(np.degrees(target), abs=3)
    assert np.all(joints.low < rig.plant.lowest[axes]) and np.all(rig.plant.highest[axes] < joints.high)
