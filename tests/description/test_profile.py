import os
import pickle
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from jl_yarp_module import load_config
from jl_yarp_module.config import parse_config
from jl_yarp_module.control.joints import missing_torque_caps, resolve_joints
from jl_yarp_module.description.profile import FAMILIES, family
from jl_yarp_module.errors import ConfigError
from jl_yarp_module.sim.layout import board_limits
from tests.robots import ICUBS, icub, icub_model, leg, other_arm
from tests.urdfs import configure, joint, link, pendulum, robot

REAL = icub_model("iCubGenova11")


@pytest.mark.parametrize("name", ICUBS)
def test_every_icub_is_recognised_and_only_a_real_one_is_geared(name):
    config, real = leg(model=icub_model(name)), "Gazebo" not in name
    assert (config.robot_profile.name, config.geared) == ("icub2", real)
    assert config.plant_drive == ("voltage" if real else "ideal")


def test_a_model_is_recognised_with_every_name_changed(tmp_path):
    urdf = ET.tostring(leg(model=REAL).urdf.tree(), encoding="unicode")
    for attribute in (' name="', ' link="'):
        urdf = urdf.replace(attribute, attribute + "my_")
    config = configure(tmp_path, urdf, ["my_r_knee"])
    assert (config.robot_profile.name, config.geared, config.all_coupled_limits) == ("icub2", True, [])


@pytest.mark.parametrize(
    ("thigh", "shank", "name"), [(0.2758, 0.256, "icub3"), (0.3511, 0.321, "ergocub"), (0.33, 0.3, "none")]
)
def test_a_family_is_told_by_the_lengths_of_its_legs(tmp_path, thigh, shank, name):
    names = family("icub2").parts["right_leg"][:5]
    axes, drops = ["0 1 0", "1 0 0", "0 0 1", "0 1 0", "0 1 0"], [0, 0, 0.1, thigh - 0.1, shank]
    joints = [joint(names[i], f"l{i}", f"l{i + 1}", xyz=f"0 0 {-drops[i]}", axis=axes[i]) for i in range(5)]
    config = configure(tmp_path, robot(*(link(f"l{i}") for i in range(6)), *joints), ["r_knee"])
    assert config.robot_profile.name == name
    assert config.plant_drive == ("ideal" if name == "none" else "current")


def test_the_icubs_joint_names_bring_nothing_of_the_icub(tmp_path):
    config = configure(tmp_path, pendulum(name="r_knee"), {"r_knee": {"part": None}})
    assert (config.robot_profile.name, config.robot_profile.coupled_sets, config.geared) == ("none", [], False)
    assert board_limits(config, "r_knee") == (-1.5, 1.5)
    assert config.parts == ["right_leg"]


@pytest.mark.parametrize(
    ("keys", "geared", "kind", "rotor"),
    [
        ({"model": REAL}, True, "voltage", 0.137),
        ({"model": REAL, "drive": "ideal"}, False, "ideal", 0),
        ({"model": REAL, "profile": "none"}, False, "ideal", 0),
        ({"model": REAL, "plant": {"drive": "ideal"}}, True, "ideal", 0.137),
        ({"model": REAL, "joints": {"r_knee": {"rotor_inertia": 0.2}}}, True, "voltage", 0.2),
        ({"drive": "Geared"}, True, "voltage", 0.137),
        ({"drive": "geared", "profile": "none"}, True, "voltage", 0),
        (
            {"drive": "geared", "profile": "ergoCub"},
            True,
            "current",
            0,
        ),
    ],
)
def test_the_drive_follows_from_the_keys_and_survives_copying(keys, geared, kind, rotor):
    first = leg(**keys)
    for config in (first, pickle.loads(pickle.dumps(first)), parse_config(first.plain())):
        assert (config.geared, config.plant_drive, resolve_joints(config).rotor_inertia[1]) == (geared, kind, rotor)


def test_the_cap_is_the_stated_one_then_a_real_effort_then_the_profiles():
    config = icub(["r_hip_pitch", "r_knee", "r_elbow"], model=REAL).changed(joints={"r_hip_pitch": {"max_torque": 9}})
    assert resolve_joints(config.changed(drive="ideal")).max_torque.tolist() == [9, 37, 10]
    assert missing_torque_caps(config) is None
    assert "r_elbow (50000 Nm)" in missing_torque_caps(config.changed(profile="none"))


def test_a_geared_joint_is_capped_at_what_the_commonest_currents_give():
    config = icub(["r_hip_pitch", "r_hip_yaw", "r_knee"], model=REAL)
    assert resolve_joints(config).max_torque == pytest.approx([25.4 * 6 / 5, 16.9 * 6 / 5, 16.9 * 2], abs=0.05)
    stated = config.changed(joints={"r_hip_pitch": {"max_torque": 55.5}, "r_knee": {"max_torque": 20}})
    assert resolve_joints(stated).max_torque.tolist() == [30.5, 20.3, 20]


def test_a_coupled_joint_is_capped_where_the_first_of_its_motors_is():
    names = ["r_shoulder_pitch", "r_shoulder_roll", "r_shoulder_yaw"]
    config = icub(names, model=REAL).changed(joints={name: {"max_torque": 99} for name in names})
    profile = config.robot_profile
    peaks = [profile.motor(name).peak_torque for name in names]
    for alone in np.diag(resolve_joints(config).max_torque):
        assert max(abs(np.transpose(profile.coupling(names[0]).matrix) @ alone) / peaks) == pytest.approx(1)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_shipped_profile_caps_every_limb_and_gives_its_sources(name):
    profile = family(name)
    assert all(figures.source for figures in profile.motors)
    assert all(0 < profile.motor(joint).cap < 120 for joint, part in profile.part_of.items() if part != "head")
    assert set().union(*profile.named_joints.values()) <= profile.part_of.keys()


@pytest.mark.parametrize("side", "lr")
def test_the_icub_2_has_its_shoulder_cables(side):
    cables = [limit for limit in leg().all_coupled_limits if limit.name.startswith(side)]
    for p, r, y in np.random.default_rng(0).uniform(-200, 200, (500, 3)):
        at = {f"{side}_shoulder_pitch": p, f"{side}_shoulder_roll": r, f"{side}_shoulder_yaw": y}
        values = [sum(weight * at[name] for name, weight in cable.joints.items()) for cable in cables]
        kept = [cable.bounds[0] <= value <= cable.bounds[1] for cable, value in zip(cables, values, strict=True)]
        assert kept == [1.71 * (p - r) >= -347, -366.57 <= 1.71 * (p - r - y) <= 112.42, -66.6 <= r + y <= 213.3]
    assert leg(profile="icub3").all_coupled_limits == other_arm().all_coupled_limits == []


STRAP = {"name": "strap", "joints": {"r_hip_pitch": 1, "r_knee": -1}, "limits": [None, 150]}


def test_a_stated_coupled_limit_joins_the_profiles():
    limits = parse_config(leg(coupled_limits=[STRAP]).plain()).all_coupled_limits
    assert (len(limits), limits[-1].name, limits[-1].limits) == (7, "strap", (None, 150))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"joints": {"r_kne": 1}}, "coupled_limits.strap: unknown joint 'r_kne'; did you mean 'r_knee'"),
        ({"joints": {}}, "names no joint"),
        ({"joints": {"r_knee": 0}}, "names no joint"),
        ({"limits": [None, None]}, "limits nothing"),
        ({"limits": [5, 5]}, r"low \(5\) must be below high"),
        ({"name": "r_shoulder_cable_1"}, "is taken"),
        ({"name": "r_knee"}, "is taken"),
        ({"name": "a, b"}, "letters, digits"),
    ],
)
def test_a_mistake_in_a_coupled_limit_is_named(change, message):
    with pytest.raises(ConfigError, match=message):
        leg(coupled_limits=[STRAP | change])


OWN = """\
drive: current
parts: {boom: [hinge]}
motors:
  - {joints: [hinge], peak_torque: 7, rotor_inertia: 0.05}
"""


def own(folder, profile):
    (folder / "bench.yaml").write_text(profile)
    (folder / "bench.urdf").write_text(pendulum().replace('effort="20"', 'effort="0"'))
    (folder / "config.yaml").write_text("{robot: b, model: bench.urdf, profile: bench.yaml, joints: {hinge: {}}}")
    return load_config(folder / "config.yaml")


def test_ones_own_profile_starts_at_the_file_and_is_read_again_when_edited(tmp_path):
    config = own(tmp_path, OWN).changed(period=0.002)
    joints = resolve_joints(config)
    assert (config.robot_profile.name, config.parts, config.plant_drive) == ("bench", ["boom"], "current")
    assert (joints.max_torque[0], joints.rotor_inertia[0], config.robot_profile.motor("hinge").coulomb) == (
        7,
        0.05,
        None,
    )
    (tmp_path / "bench.yaml").write_text(OWN.replace("7", "8"))
    os.utime(tmp_path / "bench.yaml", (1, 1))
    assert resolve_joints(config.changed()).max_torque[0] == 8


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        (OWN + "name: other", "named after its file"),
        (OWN.replace("peak_torque", "peak"), "bench.yaml: motors.0: unknown key 'peak'"),
        (OWN + "  - {joints: [hinge], peak_torque: 9}", "peak_torque of hinge is stated 2 times"),
        (OWN.replace("joints: [hinge]", "joints: [hing]"), "profile: motors: unknown joint 'hing'; did you mean"),
        (OWN + "coupled_limits: [{name: a, joints: {hing: 1}, limits: [0, 9]}]", "unknown joint 'hing'"),
    ],
)
def test_a_mistake_in_a_profile_is_named(tmp_path, profile, message):
    with pytest.raises(ConfigError, match=message):
        own(tmp_path, profile)


def test_an_unknown_profile_is_answered_with_the_known_ones():
    with pytest.raises(ConfigError, match="unknown profile 'ergocup'; did you mean 'ergocub'"):
        leg(profile="ergocup")
