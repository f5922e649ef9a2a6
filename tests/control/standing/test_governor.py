"""Commands that the module accepts, on the simulator. What is judged is the plant's, not the controller's."""

import numpy as np
import pytest

from jl_yarp_module import Controller
from jl_yarp_module.campaign.standing.sequences import any_commands, draw_robot, lift_or_squat, run_sequence
from jl_yarp_module.control.standing.goal_bounds import momentum_rows
from jl_yarp_module.errors import InputError
from jl_yarp_module.sim.plant.plant import Plant
from tests.robots import standing
from tests.support.standing_rig import assert_stands, run, started

SQUAT = "set ref l_knee -90 r_knee -90 l_hip_pitch 45 r_hip_pitch 45"


def path(rig, seconds):
    """Each joint's angles, in degrees."""
    poses = [run(rig, rig.plant.period).plant.q for _ in range(round(seconds / rig.plant.period))]
    return dict(zip(rig.plant.names, np.degrees(poses).T, strict=True))


def test_the_momentum_is_the_simulators_about_the_floor_below_the_centre_of_mass():
    import mujoco

    config = standing()
    plant, model = Plant(config), Controller(config).model
    model.set_posture(plant.pose)
    model.update(plant.q, plant.dq)
    dq = np.random.default_rng(0).normal(size=len(plant.q))
    dq -= np.linalg.pinv(model.reduced.closure) @ model.reduced.closure @ dq
    data, sole = plant.data, np.zeros((6, plant.model.nv))
    data.qvel[:], dofs = 0, [plant.model.joint(name).dofadr[0] for name in plant.names]
    data.qvel[dofs] = dq
    mujoco.mj_forward(plant.model, data)
    mujoco.mj_jacSite(plant.model, data, sole[:3], sole[3:], plant.model.site("l_sole").id)
    data.qvel[:6] = -np.linalg.solve(sole[:, :6], sole @ data.qvel)
    mujoco.mj_forward(plant.model, data)
    mujoco.mj_subtreeVel(plant.model, data)
    mass, height = model.mass, data.subtree_com[1, 2]
    true = data.subtree_angmom[1] + np.cross((0, 0, height), mass * data.subtree_linvel[1])
    assert momentum_rows(mass, model.reduced, model.pose) @ dq * mass * height == pytest.approx(true, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("drive", ["ideal", "voltage", "current"])
def test_a_sinusoid_on_every_joint_is_followed_as_far_as_the_balance_allows(drive):
    rig = started(drive)
    rig.do("set sine " + "18 " * 23 + "0.7 " * 23)
    swings = path(run(rig, 3.5), 3.0)
    assert_stands(rig)
    assert min(np.ptp(swings[name]) for name in ("l_shoulder_pitch", "r_elbow")) > 30
    assert "as far as the balance allows" in rig.supervisor.inputs.warning


@pytest.mark.slow
def test_a_squat_keeps_its_depth_and_its_time_and_only_the_wall_is_reported():
    rig = started()
    rig.do(SQUAT)
    knee = path(rig, 3.0)["l_knee"]
    assert knee[-1] < -71.5 and np.argmax(knee < -65) < 125
    assert rig.supervisor.inputs.warning.startswith("with the feet on the floor, the reference rests at the wall")
    assert "balance allows" not in rig.supervisor.inputs.warning


@pytest.mark.slow
def test_a_squat_stops_where_weak_knees_still_carry_the_robot():
    rig = started("ideal", joints={name: {"max_torque": 13} for name in ("l_knee", "r_knee")})
    rig.do(SQUAT)
    assert -65 < path(rig, 4.0)["l_knee"][-1] < -40
    assert_stands(rig)
    assert abs(rig.plant.torque[rig.plant.names.index("l_knee")]) < 0.7 * 13


@pytest.mark.slow
@pytest.mark.parametrize(("key", "gain"), [("kp", 1), ("kd", 1000)])
def test_wild_gains_are_kept_within_what_the_balance_bears_and_a_lift_still_works(key, gain):
    rig = started()
    rig.do(f"set {key} " + f"{gain} " * 23)
    run(rig, run(rig, 0.6).do("lift left")[0][1])
    assert "the gains are kept within what the balance bears: torso_yaw" in rig.supervisor.inputs.warning
    assert rig.supervisor.fault is None and rig.plant.floor.soles[0, 2] > 0.015


@pytest.mark.slow
def test_the_controller_does_not_change_during_a_lift_but_does_after_a_stop_in_one():
    rig = started()
    run(rig, rig.do("lift left")[0][1])
    changes = "set limits r_ankle_roll 2 20", "set kd " + "30 " * 23, "set law classical", "set guard off"
    changes += ("set stiffness r_elbow 5",)
    before = rig.do("get limits"), rig.do("get kd"), rig.do("get law"), rig.do("get guard")
    for change in changes:
        with pytest.raises(InputError, match="cannot change during a lift; 'lower'"):
            rig.do(change)
    assert (rig.do("get limits"), rig.do("get kd"), rig.do("get law"), rig.do("get guard")) == before
    rig.do("stop"), rig.do("set law classical")
    assert rig.do("get law") == ["classical"]


@pytest.mark.slow
def test_a_lift_is_refused_while_the_robot_trails_its_reference_and_so_is_a_law_that_is_too_soft():
    rig = started()
    rig.do("sim push force neck_1 0 70 0 0.01 0.1 0.01")
    with pytest.raises(InputError, match="not keeping up"):
        run(rig, 0.4).do("lift left")
    with pytest.raises(InputError, match="too soft to stand on"):
        rig.do("set law xi-computed-torque")
    assert run(rig, 3.0).do("lift left")
    with pytest.raises(InputError, match="too soft to stand on"):
        started("ideal").do("set law xi-computed-torque")


@pytest.mark.slow
@pytest.mark.parametrize(("index", "kind"), enumerate(["ideal", "voltage", "current", "compensated"]))
def test_a_random_sequence_of_commands_ends_with_no_fall_and_no_crossing(index, kind):
    random = np.random.default_rng([0, index])
    config = draw_robot(standing("ideal" if kind == "ideal" else "geared"), kind, random, imu=False)
    outcome = run_sequence(config, any_commands, random)
    assert len(outcome.sent) > 3 and not outcome.fell and not outcome.crossed


@pytest.mark.slow
def test_a_squat_into_the_ankles_walls_on_a_mat_ends_standing():
    random = np.random.default_rng([600, 5])
    config = draw_robot(standing("ideal"), "ideal", random, imu=False, mat=True)
    assert not run_sequence(config, lift_or_squat, random).fell
