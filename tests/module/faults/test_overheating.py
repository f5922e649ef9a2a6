"""The heat model."""

import numpy as np
import pytest

from jl_yarp_module.module.faults.overheating import Heat
from jl_yarp_module.robot.interface import State
from jl_yarp_module.scenario.local_run import LocalRig
from tests.robots import icub, icub_model

SHOULDER = ["r_shoulder_pitch", "r_shoulder_roll", "r_shoulder_yaw"]


def heated(names, seconds, measured, sent=None, speed=0.0):
    heat, zero = Heat(icub(names, model=icub_model("iCubGenova11"))), np.zeros(len(names))
    state = State((0.0,), zero, zero + speed, np.array(measured, float), (), {})
    for tick in range(1, round(seconds * 10) + 1):
        heat.update(tick / 10, state, None if sent is None else np.array(sent, float))
    return heat


def test_ten_seconds_at_the_commonest_hips_peak_are_the_whole_way():
    heat = heated(["r_hip_pitch"], 5, [30.5])
    assert heat.share == pytest.approx(0.5) and "nominal 25.4 Nm" in heat.warning
    assert "overload" in heat.likely_cause("r_hip_pitch")
    assert heated(["r_hip_pitch"], 5, [25]).likely_cause("r_hip_pitch") is None


def test_friction_and_a_loop_that_strains_heat_a_motor_whose_joint_shows_less():
    assert heated(["r_hip_pitch"], 5, [24], speed=1.0).share == pytest.approx(0.5)
    assert heated(["r_hip_pitch"], 5, [24], sent=[28]).share == pytest.approx(0.5)
    assert heated(["r_hip_pitch"], 5, [24], sent=[24]).share == 0


def test_a_shoulders_first_motor_carries_pitch_and_roll_together():
    assert heated(SHOULDER, 5, [9, 9, 0]).warning.startswith("r_shoulder_pitch is")
    assert heated(SHOULDER, 5, [9, -9, 0]).warning is None


def test_a_hip_that_the_firmware_drops_was_seen_to_be_hot_and_is_said_to_be():
    rig = LocalRig(icub(["r_hip_pitch"], model=icub_model("iCubGenova11"), law="gravity"))
    rig.do("start")
    rig.do("sim push torque r_hip_pitch 41 8 99 1")  # into its limit, against the leg's weight
    while not rig.supervisor.fault and rig.plant.t < 60:
        share = rig.supervisor.heat.share
        rig.tick()
    fault = rig.supervisor.fault
    assert fault.name == "hardware-fault" and share > 0.6
    assert "overload" in fault.detail and "wholeBodyDynamics" not in fault.detail
