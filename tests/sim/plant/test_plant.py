import numpy as np
import pinocchio
import pytest
from scipy.integrate import solve_ivp

from jl_yarp_module.sim.plant.plant import Plant
from jl_yarp_module.sim.plant.push import Push
from tests.oracle import Oracle
from tests.robots import leg, other_arm, shipped


@pytest.mark.parametrize(
    "config",
    [
        leg(base_rpy=[20, -30, 50], posture={"r_ankle_pitch": 25, "r_hip_roll": 30}),
        shipped("arm"),
        other_arm(),
        leg(joints={"r_knee": {"rotor_inertia": 0.05}}),
    ],
    ids=["tilted", "arm", "prismatic", "rotor"],
)
def test_it_moves_as_pinocchio_says(config):
    config = config.changed(period=1e-4, plant={"inertia_scale": 1.1, "gravity_scale": 0.9, "torque_lag": 0})
    plant = Plant(config)
    oracle, n = Oracle(config, plant.pose), len(plant.names)
    torque, rotors = (np.linspace(0.3, -0.3, n), np.diag([joint.rotor_inertia for joint in config.joints.values()]))

    def rate(t, x):
        q, dq = x[:n], x[n:]
        load = 1.1 * oracle.C(q, dq) @ dq + 0.9 * oracle.G(q) + 0.5 * dq
        return [*dq, *np.linalg.solve(1.1 * (oracle.M(q) + rotors), torque - load)]

    expected = solve_ivp(rate, (0, 0.2), [*plant.q, *plant.dq], rtol=1e-8).y[:n, -1]
    assert abs(expected - plant.q).max() > 0.05
    for _ in range(2000):
        plant.advance(torque)
    assert plant.q == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("delay", [0, 0.004, 0.01, 0.025])
def test_a_torque_arrives_after_the_delay_and_through_the_lag(delay):
    plant = Plant(leg(plant={"delay": delay}))
    before = plant.torque
    for _ in range(4):
        plant.advance(before + 1)
        assert plant.torque - before == pytest.approx([1 - np.exp(-max(plant.t - delay, 0) / 0.005)] * 2)


def test_it_has_no_end_stops_and_sees_extremes_between_ticks():
    plant = Plant(leg(period=0.1))
    seen = []
    for torque in [8, 8, -8, -8, -8]:
        plant.advance(np.array([0, torque]))
        seen.append(plant.q[1])
    assert plant.highest[1] > max(seen) > np.radians(20)


def test_dry_friction_holds_a_small_torque():
    plant = Plant(leg(plant={"coulomb": 0.5}))
    start, torque = plant.q, plant.torque + 0.2
    for _ in range(50):
        plant.advance(torque)
    assert np.degrees(plant.q - start) == pytest.approx([0, 0], abs=0.6)


def test_a_force_on_the_sole_turns_the_joints_by_its_lever():
    plant = Plant(leg(plant={"start": {"r_hip_pitch": 80}}))
    plant.lock(np.array([True, True]))
    unloaded = plant.torque
    plant.add_push(Push(frame="r_sole", force=(0, 0, 100), rise=0.01))
    for _ in range(3):
        plant.advance(unloaded)
    oracle = Oracle(leg())
    sole = oracle.model.getFrameId("r_sole")
    lever = pinocchio.computeFrameJacobian(
        oracle.model, oracle.data, oracle.configuration(plant.q), sole, pinocchio.LOCAL_WORLD_ALIGNED
    )[2, oracle.dofs]
    assert unloaded - plant.torque == pytest.approx(100 * lever, abs=1e-3)


def test_noise_has_its_size_and_its_seed():
    plant = Plant(leg(plant={"position_noise": 0.001, "speed_noise": 0.1}))
    samples = np.array([plant.measure() for _ in range(2000)])
    assert samples.std(axis=0) == pytest.approx(np.array([[0.001] * 2, [0.1] * 2]), rel=0.1)
    plant.reset(plant.settings)
    assert (np.array(plant.measure()) == samples[0]).all()
