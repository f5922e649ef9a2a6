import numpy as np
import pytest

from jl_yarp_module.control.references import Fade, Hold, Move, Sinusoid

LIMITS = np.array([-0.5, -1.7]), np.array([1.5, 0.0])
REST = np.array([0.0, -1.0]), np.zeros(2), np.zeros(2)
WAVE = Sinusoid([0.5, -0.85], [0.9, 0.8], [0.25, 0.65], [0, -1.5], start=0.3)
MOVE = Move(0.1, REST, [1.4, -0.1], 0.8, LIMITS)


@pytest.mark.parametrize(
    "reference", [Hold([1, 2]), WAVE, MOVE, Fade(MOVE, WAVE, 0.5, 2.0)], ids=lambda r: type(r).__name__
)
def test_speed_and_acceleration_are_the_derivatives(reference):
    for t in np.linspace(0.2, 4, 50):
        slope = (np.array(reference(t + 1e-6)) - np.array(reference(t - 1e-6))) / 2e-6
        assert slope[:2] == pytest.approx(np.array(reference(t))[1:], abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_a_move_retargeted_under_way_is_smooth_bounded_and_inside(seed):
    random, reference, t = np.random.default_rng(seed), Hold(REST[0]), 0.0
    for _ in range(30):
        target = np.where(random.random(2) < 0.6, LIMITS[random.integers(2)], random.uniform(*LIMITS))
        before = reference(t)
        reference = Move(t, before, target, 0.8, LIMITS)
        assert np.array(reference(t)) == pytest.approx(np.array(before), abs=1e-9)
        for t in t + np.linspace(0, random.choice([0.01, 0.3, 3]), 20):  # noqa: B020
            q, dq, _ = reference(t)
            assert (q >= LIMITS[0] - 1e-12).all() and (q <= LIMITS[1] + 1e-12).all() and (abs(dq) <= 0.8 + 1e-9).all()
    assert reference(t + 10)[0] == pytest.approx(target)


def test_a_move_from_too_fast_a_motion_still_stays_inside():
    move = Move(0, (np.array([1.45, -0.05]), np.array([9.0, 9.0]), np.zeros(2)), [0, -1], 0.8, LIMITS)
    assert all((move(t)[0] <= LIMITS[1] + 1e-12).all() for t in np.linspace(0, 1, 200))
