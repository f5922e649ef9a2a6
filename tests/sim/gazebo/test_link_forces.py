import numpy as np
import pinocchio
import pytest

from jl_yarp_module.errors import RobotError
from jl_yarp_module.sim.gazebo.link_forces import entity_wrench, find_point
from tests.oracle import Oracle
from tests.robots import leg


def test_a_frame_that_gz_sim_has_merged_away_is_found_on_the_link_that_carries_it():
    model = Oracle(leg()).model
    data = model.createData()
    pinocchio.framesForwardKinematics(model, data, pinocchio.neutral(model))
    ankle, sole = (data.oMf[model.getFrameId(name)] for name in ("r_ankle_2", "r_sole"))
    link, offset = find_point(leg().urdf, "r_sole", [("r_ankle_1", 7), ("r_ankle_2", 8)])
    assert link == 8 and offset == pytest.approx(ankle.actInv(sole).translation)
    with pytest.raises(RobotError, match="2 links named r_ankle_2"):
        find_point(leg().urdf, "r_sole", [("r_ankle_2", 8), ("r_ankle_2", 80)])


def test_no_message_has_a_zero_byte():
    for link in (1, 128, 256, 16384):
        for force in ([0, 0, 2], [145, -0.0, 0.5], [0, 0, 0]):
            assert 0 not in entity_wrench(link, np.array(force, float), np.zeros(3))
