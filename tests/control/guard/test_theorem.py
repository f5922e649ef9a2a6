"""The theorem of docs/guard-design.md: its proof, and its statement on the guard's own code."""

import math
from dataclasses import replace

import numpy as np
import pytest

from jl_yarp_module.control.guard.bounds.barrier import APPROACH, damped, toward_wall
from jl_yarp_module.control.guard.guard import Guard
from jl_yarp_module.control.joints import resolve_joints
from tests.robots import shipped
from tests.support.proof import KNEES, Claim, ceilings, geared_tuning, holds

TUNING = geared_tuning()
CLAIM = Claim(*KNEES["Nominal"], delay=10, overshoot=math.radians(2.5), excess=4.5)


def test_the_induction_step_holds_and_fails_for_a_claim_that_is_too_bold():
    assert holds(TUNING, CLAIM)
    assert not holds(TUNING, replace(CLAIM, overshoot=math.radians(0.5))) and not holds(
        TUNING, replace(CLAIM, delay=30)
    )


def test_the_barrier_stays_under_the_proofs_ceilings():
    random, a, checked = np.random.default_rng(0), TUNING.approach, 0
    record = np.array([a], APPROACH)[0]
    for _ in range(5000):
        x, v = random.exponential(0.2) - CLAIM.overshoot, random.normal(0, 2)
        (_, *bounds), excesses = ceilings(a, CLAIM, x, v, 1.0)
        if max(excesses) <= CLAIM.excess:
            A, drift, rebound = (
                random.uniform(0.05, 1) * a.max_deceleration,
                random.normal(0, 50),
                random.choice([0.0, 1.0]),
            )
            bound = toward_wall(x, v, 0.0, A, drift, 0.0, rebound, 1.0, record)
            assert damped(bound, x, v, random.normal(0, 100), rebound, True, record) <= min(bounds) + 1e-9
            checked += 1
    assert checked > 4000


@pytest.mark.parametrize("seed", range(8))
def test_no_wish_or_push_takes_the_joint_further_than_is_proved(seed):
    random, config = np.random.default_rng(seed), shipped("leg-sim", "geared")
    drives = replace(TUNING.drives, link_share=np.zeros((2, 2)), added_inertia=CLAIM.inertia * np.eye(2))
    guard = Guard(replace(TUNING, drives=drives, adaptation=None), joints := resolve_joints(config))
    zero, M, cap, b = np.zeros(2), 0.06 * np.eye(2), CLAIM.max_torque, CLAIM.loop_gain / CLAIM.inertia
    assert joints.max_torque[1] == cap
    guard.set_walls(zero - 100, zero), guard.reset(0.0, zero, zero, zero)
    q, dq, torque, push, furthest = -random.uniform(0, 0.3, 2), zero, zero, 0.0, -1.0
    for tick in range(1, 1200):
        if tick == 1 or random.random() < 0.1:
            wish, aim = np.array([0, cap * random.choice([1, 1, 1, 0, -0.3])]), random.choice([-1, 1, 1])
        push = np.clip(push + aim * CLAIM.push * cap * 0.01 / CLAIM.rise, -CLAIM.push * cap, CLAIM.push * cap)
        guard.observe(tick / 100, dq, M, zero)
        acting, (torque, _) = torque, guard.limit(M, q, dq, wish, torque)
        guard.record(torque)
        for _ in range(10):
            ddq = b * (acting + np.array([0, push]))
            q, dq = q + 1e-3 * dq + 5e-7 * ddq, dq + 1e-3 * ddq
            furthest = max(furthest, q[1])
    assert -0.1 < furthest <= CLAIM.overshoot
