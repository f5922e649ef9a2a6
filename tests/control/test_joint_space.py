import numpy as np
import pytest

from jl_yarp_module.control.joint_space import JointSpace

SPACE = JointSpace(np.radians([-30.0, -100.0]), np.radians([85.0, 0.0]))


@pytest.mark.parametrize("seed", range(20))
def test_j_and_its_rate_match_finite_differences(seed):
    xi, dxi = np.random.default_rng(seed).uniform(-3, 3, (2, 2))
    h = 1e-6
    before, q, after = (SPACE.position(xi + k * h * dxi) for k in (-1, 0, 1))
    dq = (after - before) / (2 * h)
    point = SPACE.point(q, dq)
    assert point.xi == pytest.approx(xi)
    assert point.dxi == pytest.approx(dxi, rel=1e-5)
    assert point.J * dxi == pytest.approx(dq, rel=1e-5)
    assert point.dJ == pytest.approx((SPACE.point(after, dq).J - SPACE.point(before, dq).J) / (2 * h), rel=1e-5)


@pytest.mark.parametrize("past", [0, 1e-12, 0.1, 1e6])
def test_xi_saturates_on_and_past_each_limit(past):
    for q, sign in ((SPACE.low - past, -1), (SPACE.high + past, 1)):
        point = SPACE.point(q, np.ones(2))
        assert point.xi.tolist() == [100 * sign] * 2
        assert (point.J > 0).all() and np.isfinite(point).all()


def test_a_small_xi_max_saturates_inside_the_limits():
    space = JointSpace(SPACE.low, SPACE.high, xi_max=2)
    assert space.point(space.position(np.array([3.0, -1.0])), np.zeros(2)).xi == pytest.approx([2, -1])
