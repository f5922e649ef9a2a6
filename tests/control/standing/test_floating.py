"""The reduced dynamics, against Pinocchio's floating base with the soles held by constraints."""

import numpy as np
import pinocchio
import pytest

from jl_yarp_module.control.footing import BOTH, LEFT, RIGHT
from jl_yarp_module.control.standing.contacts import contacts_of
from jl_yarp_module.control.standing.floating import FloatingDynamics
from jl_yarp_module.sim.layout import start_pose
from tests.robots import standing

CONFIG = standing()
NAMES = list(CONFIG.joints)


def pose(random):
    """The legs mirror each other, so both soles are flat. The rest is at random."""
    q = {name: at + random.uniform(-0.3, 0.3) for name, at in start_pose(CONFIG).items()}
    hip, knee, ankle = random.uniform((0, -1.2, -0.5), (0.8, -0.1, 0))
    leg = {"hip_pitch": hip, "hip_roll": 0, "hip_yaw": 0, "knee": knee, "ankle_pitch": ankle, "ankle_roll": 0}
    return q | {f"{side}_{joint}": at for side in "lr" for joint, at in leg.items()}


def constrained(angles, dq, torque, soles, middle):
    """q̈, the wrenches on the soles' middles, and the centre of mass above the first. Other joints are held."""
    full = pinocchio.buildModelFromUrdf(str(CONFIG.urdf.path), pinocchio.JointModelFreeFlyer())
    q = pinocchio.neutral(full)
    for name, at in angles.items():
        q[full.joints[full.getJointId(name)].idx_q] = at
    model = pinocchio.buildReducedModel(full, [full.getJointId(name) for name in angles if name not in NAMES], q)
    data, joints, q = model.createData(), [model.joints[model.getJointId(n)] for n in NAMES], pinocchio.neutral(model)
    dofs, frames = [joint.idx_v for joint in joints], [model.getFrameId(sole) for sole in soles]
    q[[joint.idx_q for joint in joints]] = [angles[name] for name in NAMES]
    pinocchio.framesForwardKinematics(model, data, q)
    q[:7] = pinocchio.SE3ToXYZQUAT(data.oMf[frames[0]].inverse())
    shift = pinocchio.SE3(np.eye(3), middle).toActionMatrixInverse()
    J = np.vstack([shift @ pinocchio.computeFrameJacobian(model, data, q, frame) for frame in frames])
    v, tau = np.zeros((2, model.nv))
    v[dofs], tau[dofs] = dq, torque
    v[:6] = -np.linalg.solve(J[:6, :6], J[:6] @ v)
    pinocchio.forwardKinematics(model, data, q, v, 0 * v)
    drift = np.concatenate([shift @ pinocchio.getFrameAcceleration(model, data, frame).vector for frame in frames])
    M = np.triu(pinocchio.crba(model, data, q))
    system = np.block([[M + np.triu(M, 1).T, -J.T], [J, np.zeros((len(J), len(J)))]])
    x = np.linalg.solve(system, np.concatenate((tau - pinocchio.nonLinearEffects(model, data, q, v), -drift)))
    return x[dofs], x[model.nv :].reshape(-1, 6), pinocchio.centerOfMass(model, data, q)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("support", [BOTH, LEFT, RIGHT])
def test_a_torque_gives_the_accelerations_and_wrenches_of_the_constrained_robot(support, seed):
    random, model = np.random.default_rng(seed), FloatingDynamics(CONFIG)
    angles, dq = pose(random), random.uniform(-1, 1, len(NAMES))
    if support == BOTH:
        dq[11:] = np.tile(dq[11:17] * [1, 0, 0, 1, 1, 0], 2)
    model.set_posture(angles)
    model.known_support = support
    for _ in range(2):  # the second has the base's twist
        model.update(np.array([angles[name] for name in NAMES]), dq)
    net, down = random.uniform(-2, 2, len(NAMES)), list(support)
    soles = np.array(CONFIG.standing.soles)[down].tolist()
    ddq, wrenches, com = constrained(angles, dq, model.bias + net, soles, model.sole_middle)

    contacts = contacts_of(model.M, model.reduced, support == BOTH)
    assert contacts.mobility @ net == pytest.approx(ddq, rel=1e-3, abs=0.02)
    assert (model.reduced.rest_wrenches + contacts.response @ net).reshape(2, 6)[down] == pytest.approx(
        wrenches, abs=0.05
    )
    assert model.pose.com - model.pose.soles[down][0] == pytest.approx(com - model.sole_middle, abs=1e-4)


def test_without_wrenches_the_joints_tell_which_foot_is_up():
    model, angles = FloatingDynamics(CONFIG), start_pose(CONFIG)
    for bend, support in ((0, BOTH), (0.3, RIGHT), (-0.3, LEFT)):
        bent = {"l_hip_pitch": bend, "l_knee": -2 * bend, "l_ankle_pitch": -bend}
        model.update(np.array([angles[name] + bent.get(name, 0) for name in NAMES]), np.zeros(len(NAMES)))
        assert model.support == support
