import numpy as np
import pytest

from jl_yarp_module.control.guard.rebounds import Rebounds
from tests.control.guard.test_barrier import TUNING


def after(*ticks):
    """Each tick is a speed, and a wished acceleration that the walls hold within ±1."""
    rebounds = Rebounds(TUNING, 1)
    for speed, wished in ticks:
        rebounds.note(*np.array([[speed], [wished], [-1.0], [1.0]]))
    return rebounds


@pytest.mark.parametrize("side", [0, 1])
def test_a_turn_that_the_wall_forces_is_remembered_there_and_fades(side):
    sign = 2 * side - 1
    rebounds = after(*((sign * speed, sign * 5) for speed in (2, 0.5, -0.6, -1.5)))
    assert rebounds.speeds[side] == pytest.approx(1.5 - TUNING.least_rebound) and rebounds.speeds[1 - side] == 0
    for _ in range(1000):
        rebounds.fade()
    assert rebounds.speeds.max() < 0.01


def test_a_controller_that_turns_by_itself_leaves_no_trace():
    assert not after((2, 5), (0.5, 0), (-1, 5), (-2, 5)).speeds.any()
