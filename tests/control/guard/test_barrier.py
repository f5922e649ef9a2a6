import numpy as np
import pytest
from scipy.integrate import solve_ivp

from jl_yarp_module.control.compiled import records
from jl_yarp_module.control.guard.bounds.barrier import APPROACH, toward_wall
from jl_yarp_module.control.guard.bounds.bound import Situation
from jl_yarp_module.control.guard.bounds.position import LimitBound
from jl_yarp_module.control.guard.bounds.speed import SpeedBound
from jl_yarp_module.control.guard.constraints import Constraints
from jl_yarp_module.control.guard.estimator.observer import ESTIMATE
from jl_yarp_module.control.guard.tuning import Tuning
from jl_yarp_module.control.joints import resolve_joints
from tests.robots import leg

JOINTS = resolve_joints(leg())
TUNING = Tuning.derive(leg(), JOINTS)
LIMITS, WALLS, ZERO = LimitBound(TUNING, JOINTS), np.array([JOINTS.low, JOINTS.high]), np.zeros(2)
CONSTRAINTS = Constraints([LIMITS, SpeedBound(JOINTS.max_speed, TUNING.approach.speed_rate)], 2)


def bounds(q, dq, inertia=(0.5, 0.1), drift=ZERO, bias=ZERO, walls=WALLS):
    estimates, M = records(ESTIMATE, 2, steady=bias, bias=bias, dq=dq), np.diag(inertia)
    LIMITS.set_walls(np.eye(2), *walls), LIMITS.reset()
    CONSTRAINTS.update(Situation(q, M, M, estimates, ZERO, None, ZERO, drift / TUNING.approach.drift_gain))
    return np.array(CONSTRAINTS.acceleration)


@pytest.mark.parametrize("seed", range(6))
def test_a_joint_that_takes_all_it_is_allowed_ends_at_its_wall_and_never_passes(seed):
    random, side = np.random.default_rng(seed), seed % 2
    inertia, q = 10 ** random.uniform(-2, 0.5, 2), random.uniform(*WALLS)

    def motion(_, state):
        return np.concatenate((state[2:], bounds(state[:2], state[2:], inertia)[side]))

    q, dq = np.split(solve_ivp(motion, (0, 4), [*q, 0, 0], rtol=1e-9, atol=1e-12).y.T, 2, axis=1)
    assert (q >= WALLS[0] - 1e-8).all() and (q <= WALLS[1] + 1e-8).all() and (abs(dq) <= JOINTS.max_speed).all()
    assert q[-1] == pytest.approx(WALLS[side], abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_disturbance_only_tightens_the_bound_that_a_joint_is_heading_for(seed):
    random = np.random.default_rng(seed)
    for _ in range(200):
        q, (dq, drift, bias) = random.uniform(*WALLS), random.normal(0, 3, (3, 2))
        change = bounds(q, dq, drift=drift, bias=bias) - bounds(q, dq, bias=bias)
        assert (np.where(dq > 0, change[1], -change[0]) <= 0).all()


def test_braking_is_planned_against_the_weight_though_the_estimate_hides_it():
    q, dq = WALLS[1] - 0.3, np.array([2.0, 2.0])
    assert (bounds(q, dq, bias=-0.6 * JOINTS.max_torque)[1] < bounds(q, dq)[1]).all()


def test_a_rebound_slows_the_next_approach_but_lets_a_retreat_be_stopped():
    a = np.array([TUNING.approach], APPROACH)[0]

    def bound(v, rebound):
        return toward_wall(0.1, v, 0.0, 20.0, 0.0, 0.0, rebound, 1.0, a)

    assert bound(0.0, 1.0) < bound(0.0, 0.0) / 5 and bound(-3.0, 1.0) > bound(-3.0, 0.0) / 2


def test_between_walls_that_disagree_the_one_that_is_approached_wins():
    walls = np.array([[0.0, 0.0], [0.01, 0.01]])
    least, most = bounds(np.array([0.008, 0.002]), np.array([-2.0, 2.0]), drift=np.array([-99.0, 99.0]), walls=walls)
    assert least.tolist() == most.tolist() and least[0] > 0 > least[1]
