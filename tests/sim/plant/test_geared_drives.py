"""The geared drive against its equations."""

import numpy as np
import pytest

from jl_yarp_module.config import parse_config
from jl_yarp_module.errors import ConfigError
from jl_yarp_module.sim.plant.plant import Plant
from jl_yarp_module.sim.plant.push import Push
from tests.geared_oracle import GearedOracle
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
    plant = Plant(knee(drive="current", motor_gain=1.2, loop_gain=1.5, delay=0.004, peak_torque=20))
    hold(plant, 2, 0.004)
    assert plant.motor_torque == pytest.approx([0])
    hold(plant, 2, 0.001)
    assert plant.motor_torque == pytest.approx([2 * 1.2 * 2.5]) and plant.torque == pytest.approx([0])
    hold(plant, 30, 0.006)
    assert plant.motor_torque == pytest.approx([20])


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


SHOULDER = ["r_shoulder_pitch", "r_shoulder_roll", "r_shoulder_yaw"]
BASE = {"rotor_inertia": 0.08, "back_emf": 5, "viscous": 1, "coulomb": 0.5, "loop_gain": 1.5, "peak_torque": 30}
TIMING = {"delay": 0.003, "estimate_delay": 0.02, "estimate_lag": 0.06, "sample_age": 0.004}
FEATURES = {
    "coupled": {"loop_gain": dict(zip([*SHOULDER, "r_elbow"], [3.0, 0.3, 1.5, 1.0], strict=True))},
    "current cap": {"peak_torque": 2.5},
    "output cap": {"output_cap": 2.5},
    "feedback cap": {"feedback_cap": 0.7},
    "integral": {"integral_gain": 8, "integral_cap": 1},
    "filter": {"feedback_cutoff": 1.1},
    "feedforward": {"feedforward": 0.5},
    "compensation": {"viscous_compensation": 2, "coulomb_compensation": 0.2},
    "cable": {"cable_stiffness": {"r_shoulder_pitch": 25, "r_elbow": 20}, "cable_damping": 0.5},
    "backlash": {"cable_stiffness": {"r_elbow": 300}, "cable_damping": {"r_elbow": 1}, "backlash": {"r_elbow": 3}},
}


def arm(**plant):
    start = dict(zip([*SHOULDER, "r_elbow"], [-30, 30, 10, 45], strict=True))
    plant = BASE | TIMING | {"start": start, "position_noise": 0, "speed_noise": 0} | plant
    return parse_config({"robot": "icub", "model": GENOVA, "joints": {name: {} for name in start}, "plant": plant})


def shake(config, advance, read):
    weight = Plant(config).torque
    for tick in range(60):
        advance(weight + np.array([3, -2, 1, 2]) * np.sin(0.15 * tick + np.arange(4)))
        yield read()


@pytest.mark.parametrize("feature", FEATURES)
def test_a_coupled_arm_moves_as_the_oracle_does(feature):
    gravity = {"gravity_scale": float(feature != "backlash")}  # weight would keep the cable taut
    config = arm(**FEATURES[feature], **gravity)
    plant, plain, C = Plant(config), Plant(arm(**gravity)), np.eye(4)
    C[:3, :3] = config.robot_profile.coupling("r_shoulder_roll").matrix
    oracle = GearedOracle(Oracle(config, plant.pose), config.plant, coupling=C, dt=2e-4)
    ours, without = (np.array(list(shake(config, one.advance, lambda one=one: one.q))) for one in (plant, plain))
    theirs = np.array(list(shake(config, lambda torque: oracle.advance(torque, lambda t: 0), lambda: oracle.q)))
    error, effect = np.degrees([abs(ours - theirs).max(), abs(ours - without).max()])
    assert error < 0.2 and error < 0.1 * effect
    assert plant.torque == pytest.approx(oracle.estimate, abs=0.05)


def test_position_is_read_at_the_link_and_speed_at_the_motor():
    plant = Plant(knee(cable_stiffness=360, cable_damping=2, backlash=2, coulomb=20, position_noise=0, speed_noise=0))
    start = plant.q
    plant.add_push(Push(torques={"r_knee": 6}, rise=0.2, hold=9))
    for _ in range(60):
        hold(plant, 0, 0.01)
        assert plant.measure()[1] == pytest.approx([0], abs=1e-4)
    assert np.degrees(plant.measure()[0] - start) == pytest.approx([1 + np.degrees(6 / 360)], abs=0.06)


def test_a_cable_is_wound_up_by_the_load_that_position_mode_leaves_it():
    plant = Plant(knee(cable_stiffness=100, backlash=3, coulomb=20))
    plant.lock(np.array([True]))
    plant.add_push(Push(torques={"r_knee": 6}, rise=0.01, hold=9))
    hold(plant, -6, 0.5)
    start = plant.q
    plant.lock(np.array([False]))
    hold(plant, -6, 0.2)
    assert plant.q == pytest.approx(start, abs=1e-5)


def test_the_integral_stops_at_its_cap_and_starts_afresh_after_a_change_of_mode():
    plant = Plant(knee(loop_gain=0, integral_gain=10, integral_cap=2, coulomb=30))
    hold(plant, 1, 0.103)
    assert plant.motor_torque == pytest.approx([1 + 1])
    hold(plant, 1, 1)
    assert plant.motor_torque == pytest.approx([1 + 2])
    for powered in (False, True):
        plant.power(np.array([powered]))
        hold(plant, 1, 0.001)
    assert plant.motor_torque == pytest.approx([1], abs=0.02)


def test_a_cap_on_the_output_bounds_the_speed():
    plant = Plant(knee(output_cap=20, back_emf=13, viscous=2))
    hold(plant, 30, 0.5)
    assert plant.dq == pytest.approx([20 / 15], rel=0.01)


def test_a_cable_needs_a_rotor():
    with pytest.raises(ConfigError, match=r"plant\.rotor_inertia\.r_knee"):
        Plant(knee(backlash=1, rotor_inertia=0))
