import numpy as np
import pytest

from jl_yarp_module import JlError
from jl_yarp_module.control.references import Sinusoid
from jl_yarp_module.scenario.local_run import LocalRig
from tests.robots import leg

START = np.array([-14.0, -60.0])


def swing(amplitude, hertz):
    """From rest at the start pose, in degrees."""
    return Sinusoid(START + amplitude, amplitude, hertz, -np.pi / 2)


def stream(message, rate, seconds=4, until=np.inf):
    """The time of each tick, and the hip's position and reference then."""
    rig, rows, sent = LocalRig(leg()), [], 0
    rig.do("start")
    for t in 0.01 * np.arange(100 * seconds):
        if sent / rate <= min(t + 1e-9, until):
            rig.commands.stream_reference(np.array(message(sent / rate)).tolist())
            sent += 1
        sample = rig.tick()
        rows.append([t + 0.01, *np.degrees([sample.robot.q[0], sample.output.reference[0]])])
    return np.array(rows).T


def lag(t, values, wave):
    lags = np.arange(-0.05, 0.3, 0.002)
    truth = np.array([wave(at)[0][0] for at in t])
    return min(lags, key=lambda late: np.std((values - np.interp(t - late, t, truth))[150:-10]))


def test_positions_at_50_hz_reach_the_joint_within_100_ms():
    wave = swing(14, 0.5)  # 44°/s
    t, q, reference = stream(lambda at: wave(at)[0], 50)
    assert lag(t, q, wave) <= 0.1 and reference.min() >= -14 - 1e-6 and reference.max() <= 14 + 1e-6


@pytest.mark.parametrize(("parts", "error"), [(2, 0.6), (3, 0.2)])
def test_with_speeds_a_brisk_stream_has_no_lag(parts, error):
    wave = swing(20, 1.0)  # 126°/s
    t, _, reference = stream(lambda at: wave(at)[:parts], 50)
    assert abs(late := lag(t, reference, wave)) <= 0.004
    assert abs(reference - [wave(at - late)[0][0] for at in t])[150:].max() < error


def test_a_noisy_30_hz_stream_is_smooth():
    wave, random = swing(10, 0.2), np.random.default_rng(0)
    _, _, reference = stream(lambda at: wave(at)[0] + random.normal(0, 0.3, 2), 30, seconds=6)
    # Joined by straight lines, these points would accelerate by 1,300°/s² rms.
    assert np.diff(reference, 2).std() / 0.01**2 < 50


@pytest.mark.parametrize("parts", [1, 2, 3])
def test_a_stream_that_begins_far_away_is_joined_at_move_speed(parts):
    _, _, reference = stream(lambda _: [[60, -60], [0, 0], [0, 0]][:parts], 50, seconds=3)
    assert abs(np.diff(reference)).max() <= 0.4501 and abs(np.diff(reference, 2)).max() / 0.01**2 < 600
    assert reference[-1] == pytest.approx(60, abs=0.01) and reference.max() < 60.01


def test_a_stream_that_stops_at_speed_comes_to_rest_at_its_last_point():
    wave = swing(20, 0.8)
    _, _, reference = stream(wave, 50, seconds=3, until=1.56)
    last = wave(1.56)[0][0]
    assert reference[-1] == pytest.approx(last, abs=0.01) and reference[156:].max() < last + 12
    assert abs(np.diff(reference, 2)).max() / 0.01**2 < 2000


@pytest.mark.parametrize("speed", [100, -100])
def test_speeds_that_the_positions_belie_do_not_carry_the_reference_off(speed):
    _, _, reference = stream(lambda _: [[30, -60], [speed, 0]], 50, seconds=5)
    assert abs(reference[300:] - 30).max() < 20 and np.ptp(reference[400:]) < 1


def test_a_message_of_another_length_is_refused():
    rig = LocalRig(leg())
    rig.do("start")
    with pytest.raises(JlError, match="then perhaps speeds, then accelerations; got 5"):
        rig.commands.stream_reference([0, -50, 0, 0, 0])
