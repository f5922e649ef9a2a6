"""The geared drive against its equations."""

import numpy as np
import pytest

from jl_yarp_module.config import parse_config
from jl_yarp_module.sim.plant.plant import Plant
from jl_yarp_module.sim.plant.push import Push
from tests.oracle import Oracle

GENOVA = "package://iCub/robots/iCubGenova11/model.urdf"


def knee(**plant):
    """Weightless, so that it is linear."""
    plant = {"gravity_scale": 0, "coulomb": 0, **plant}
    return parse_config({"robot": "icub", "model": GENOVA, "period": 0.001, "joints": {"r_knee": {}}, "plant": plant})


def hold(plant, torque, seconds):
    for _ in range(round(seconds / plant.period)):
        plant.advance(np.array([torque]))


@pytest.mark.parametrize("hertz", [0.5, 2, 8])
@pytest.mark.parametrize(("kind", "B"), [("voltage", 15), ("current", 2), ("compensated", 1.5)])
def test_a_sinusoid_comes_through_as_the_transfer_function_says(kind, B, hertz):
    config, g, k, J = knee(drive=kind, motor_gain=1.2), 1.2, 1.06, 0.137
    plant, s = Plant(config), 2j * np.pi * hertz
    M = Oracle(config, plant.pose).M(plant.q)[0, 0]
    estimate = np.exp(-s * 0.02) / (1 + s * 0.053) * (1 - np.exp(-s * 0.01)) / (s * 0.01)
    expected = g * (1 + k) * np.exp(-s * 0.003) / ((M + J + g * k * M * estimate) * s + B)
    t, speeds = np.arange(4000) * 0.001, []
    for now in t:
        speeds.append(plant.dq[0])
        plant.advance(np.array([np.cos(s.imag * (now + 0.0005))]))
    found = 2 * np.mean((speeds * np.exp(-s * t))[2000:])
    assert abs(found / expected - 1) < 0.03


def test_a_step_of_the_reference_reaches_the_motor_g_times_1_plus_k_over_after_its_delay():
    plant = Plant(knee(drive="current", motor_gain=1.2, loop_gain=1.5, delay=0.004))
    hold(plant, 2, 0.004)
    assert plant.motor_torque == pytest.approx([0])
    hold(plant, 2, 0.001)
    assert plant.motor_torque == pytest.approx([2 * 1.2 * 2.5]) and plant.torque == pytest.approx([0])
    hold(plant, 30, 0.006)
    assert plant.motor_torque == pytest.approx([37])


def test_the_estimate_settles_on_a_push_plus_its_offset():
    plant = Plant(knee(estimate_offset=0.5))
    plant.lock(np.array([True]))
    plant.add_push(Push(torques={"r_knee": 4}, rise=0.01, hold=9))
    hold(plant, 0, 0.6)
    assert plant.torque == pytest.approx([-3.5], abs=0.01) and plant.motor_torque == pytest.approx([-4])


def test_dry_friction_holds_and_a_motor_that_is_off_gives_nothing():
    plant = Plant(knee(coulomb=1.5))
    start = plant.q
    hold(plant, 0.6, 1)
    assert abs(np.degrees(plant.q - start)) < 0.02
    plant.power(np.array([False]))
    hold(plant, 9, 0.1)
    assert plant.motor_torque == pytest.approx([0])


def test_samples_are_old_and_come_in_counts():
    plant, past = Plant(knee(position_noise=0, speed_noise=0, sample_age=0.008)), []
    for _ in range(100):
        hold(plant, 8, 0.001)
        past.append((plant.q[0], plant.dq[0]))
    (q,), (dq,) = plant.measure()
    count = 2 * np.pi / 4096
    assert q == pytest.approx(round(past[-9][0] / count) * count) and dq == past[-9][1]
