"""Facts about the iCub that its URDF does not hold. Angles are degrees."""

# Software limits of the simulated boards, from icub-models.
_LEG = {
    "hip_pitch": (-35.0, 85.0),
    "hip_roll": (-15.0, 90.0),
    "hip_yaw": (-70.0, 70.0),
    "knee": (-100.0, 0.0),
    "ankle_pitch": (-30.0, 30.0),
    "ankle_roll": (-20.0, 20.0),
}
_ARM = ("shoulder_pitch", "shoulder_roll", "shoulder_yaw", "elbow", "wrist_prosup", "wrist_pitch", "wrist_yaw")

PARTS = {
    "left_leg": [f"l_{axis}" for axis in _LEG],
    "right_leg": [f"r_{axis}" for axis in _LEG],
    "left_arm": [f"l_{axis}" for axis in _ARM],
    "right_arm": [f"r_{axis}" for axis in _ARM],
    "torso": ["torso_yaw", "torso_roll", "torso_pitch"],
    "head": ["neck_pitch", "neck_roll", "neck_yaw"],
}
PART_OF = {joint: part for part, joints in PARTS.items() for joint in joints}
BOARD_LIMITS = {f"{side}_{axis}": limits for side in "lr" for axis, limits in _LEG.items()}

# On the real robot a mode change or a fault on one of these applies to its whole set.
COUPLED = [
    PARTS["torso"],
    *(PARTS[arm][axes] for arm in ("left_arm", "right_arm") for axes in (slice(0, 3), slice(5, 7))),
]

# Where a simulation starts: the legs in the paper's pose, the arms bent.
_HOME = {"hip_pitch": -14.0, "knee": -60.0, "shoulder_pitch": -30.0, "shoulder_roll": 30.0, "elbow": 45.0}
HOME = {f"{side}_{axis}": angle for side in "lr" for axis, angle in _HOME.items()}

# The frame where a limb meets the world, for the simulated wrench ports.
END_FRAMES = {"left_leg": "l_sole", "right_leg": "r_sole", "left_arm": "l_hand", "right_arm": "r_hand"}
