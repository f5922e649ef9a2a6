import icub_models
import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.control.model.dynamics import Dynamics
from jl_yarp_module.errors import ConfigError
from tests.oracle import Oracle
from tests.robots import icub, leg, other_arm, shipped

CONFIGS = {
    "hip and knee": leg,
    "out of order, in two limbs": lambda: icub(["r_knee", "l_elbow", "r_hip_pitch", "torso_roll"]),
    "tilted": lambda: leg(base_rpy=[20, -35, 70]),
    "25 joints": lambda: shipped("whole-body"),
    "continuous and prismatic": other_arm,
}


@pytest.mark.parametrize("welded", [False, True])
@pytest.mark.parametrize("name", CONFIGS)
def test_the_reduced_model_matches_the_full_one_at_the_measured_angles(name, welded):
    config, random = CONFIGS[name]().changed(coriolis="exact"), np.random.default_rng(1)
    posture = {joint: random.uniform(-0.8, 0.8) for joint in config.urdf.movable}
    model, oracle = Dynamics(config), Oracle(config, posture)
    model.weld()  # at another posture, which must not linger
    model.set_posture(posture)
    if welded:
        model.weld()
    for _ in range(3):
        q, dq = random.uniform(-1, 1, (2, len(config.joints)))
        model.update(q, dq)
        assert pytest.approx(oracle.M(q), abs=1e-9) == model.M
        assert model.bias == pytest.approx(oracle.bias(q, dq), abs=1e-9)
        assert model.gravity() == pytest.approx(oracle.G(q), abs=1e-9)
        assert model.coriolis_and_gravity(dq) == pytest.approx(oracle.bias(q, dq), abs=1e-9)
        for w in (0 * dq, dq[::-1], 1e6 * dq[::-1]):
            assert model.coriolis_and_gravity(w) == pytest.approx(
                oracle.C(q, dq) @ w + oracle.G(q), rel=1e-9, abs=1e-9 * (1 + abs(w).max())
            )


def test_mass_and_coriolis_in_xi_are_skew_symmetric():
    config = shipped("whole-leg").changed(coriolis="exact")
    controller, random, h = Controller(config), np.random.default_rng(2), 1e-6
    model, space = controller.model, controller.space

    def in_xi(q, dq):
        model.update(q, dq)
        point = space.point(q, dq)
        C = np.array([model.coriolis_and_gravity(axis) - model.gravity() for axis in np.eye(6)]).T
        J, dJ = np.diag(point.J), np.diag(point.dJ)
        return J @ model.M @ J, J @ (model.M @ dJ + C @ J)

    for _ in range(10):
        q, dq = space.position(random.uniform(-2, 2, 6)), random.uniform(-2, 2, 6)
        N = (in_xi(q + h * dq, dq)[0] - in_xi(q - h * dq, dq)[0]) / (2 * h) - 2 * in_xi(q, dq)[1]
        assert abs(N).max() > 1e-3
        assert pytest.approx(np.zeros((6, 6)), abs=1e-7) == N + N.T


@pytest.mark.parametrize("name", sorted(icub_models.get_robot_names()))
def test_every_model_in_icub_models_loads_or_is_refused_with_the_reason(name):
    model = f"package://iCub/robots/{name}/model.urdf"
    if not name.startswith("iCub"):  # a lone hand or wrist
        with pytest.raises(ConfigError, match=r"unknown joint 'r_hip_pitch'|cannot find"):
            leg(model=model)
        return
    config, q = leg(model=model), np.radians([40, -50])
    controller = Controller(config)
    controller.reset(0, q, [0, 0])
    assert controller.step(0, q, [0, 0]).torque == pytest.approx(Oracle(config).G(q), abs=1e-6)
