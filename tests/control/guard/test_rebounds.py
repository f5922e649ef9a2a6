import numpy as np
import pytest

from jl_yarp_module.control.guard.bounds.rebounds import Rebounds
from jl_yarp_module.control.guard.tuning import Tuning
from jl_yarp_module.control.joints import resolve_joints
from tests.robots import leg

TUNING = Tuning.derive(leg(), resolve_joints(leg()))


def after(*ticks):
    """Each tick is a speed, and a wished acceleration that the walls hold within ±1."""
    rebounds = Rebounds(TUNING, 1)
    for speed, wished in ticks:
        rebounds.motion[:2, 0] = speed, wished
        rebounds.note(-np.ones(1), np.ones(1))
    return rebounds


@pytest.mark.parametrize("side", [0, 1])
def test_a_turn_that_the_wall_forces_is_remembered_there_and_fades(side):
    sign = 2 * side - 1
    rebounds = after(*((sign * speed, sign * 5) for speed in (2, 0.5, -0.6, -1.5)))
    assert rebounds.speeds[side] == pytest.approx(1.5 - TUNING.least_rebound) and rebounds.speeds[1 - side] == 0
    rebounds.motion[:] = 0
    for _ in range(1000):
        rebounds.note(-np.ones(1), np.ones(1))
    assert rebounds.speeds.max() < 0.01


@pytest.mark.parametrize("side", [0, 1])
def test_a_joint_that_outruns_the_barrier_is_remembered_at_that_wall(side):
    rebounds = Rebounds(TUNING, 1)
    rebounds.motion[2 + side] = 1.0
    rebounds.note(-np.ones(1), np.ones(1))
    assert rebounds.speeds[side] == pytest.approx(1 - TUNING.least_rebound) and rebounds.speeds[1 - side] == 0


def test_a_controller_that_turns_by_itself_leaves_no_trace():
    assert not after((2, 5), (0.5, 0), (-1, 5), (-2, 5)).speeds.any()
