# The ergoCub. Sources are repositories under github.com/robotology, unless named.

# icub-tech-iit/ergocub-software urdf/ergoCub/robots/*/model.urdf
legs:
  - {thigh: 0.3511, shank: 0.321}
padded_inertia: 0.01

# The legs' and arms' kind. The torso commands voltage: robots-configuration ergoCubSN001/hardware/motorControl
drive: current
mode_change_time: 0.02  # for each joint; icub-main embObjMotionControl.cpp asks every 10 ms, for up to 250

# robots-configuration ergoCubSN001/hardware/mechanicals
parts:
  left_leg: [l_hip_pitch, l_hip_roll, l_hip_yaw, l_knee, l_ankle_pitch, l_ankle_roll]
  right_leg: [r_hip_pitch, r_hip_roll, r_hip_yaw, r_knee, r_ankle_pitch, r_ankle_roll]
  left_arm: [l_shoulder_pitch, l_shoulder_roll, l_shoulder_yaw, l_elbow, l_wrist_yaw, l_wrist_roll, l_wrist_pitch]
  right_arm: [r_shoulder_pitch, r_shoulder_roll, r_shoulder_yaw, r_elbow, r_wrist_yaw, r_wrist_roll, r_wrist_pitch]
  torso: [torso_roll, torso_pitch, torso_yaw]
  head: [neck_pitch, neck_roll, neck_yaw]
coupled_sets:
  - [l_wrist_yaw, l_wrist_roll, l_wrist_pitch]
  - [r_wrist_yaw, r_wrist_roll, r_wrist_pitch]
end_frames: {left_leg: l_sole, right_leg: r_sole, left_arm: l_hand_palm, right_arm: r_hand_palm}

# Where a simulation starts: knees and elbows bent.
home: {
  l_hip_pitch: 20, l_knee: -40, l_shoulder_pitch: -20, l_shoulder_roll: 30, l_elbow: 45,
  r_hip_pitch: 20, r_knee: -40, r_shoulder_pitch: -20, r_shoulder_roll: 30, r_elbow: 45}

# No public rating, rotor inertia or friction of these motors was found.
motors:
  - source: &choice a cautious choice, not a rating
    joints: [l_hip_pitch, l_hip_roll, l_knee, r_hip_pitch, r_hip_roll, r_knee]
    max_torque: 60
  - source: *choice
    joints: [l_hip_yaw, l_ankle_pitch, l_ankle_roll, r_hip_yaw, r_ankle_pitch, r_ankle_roll]
    max_torque: 30
  - {source: *choice, joints: [l_shoulder_pitch, l_shoulder_roll, r_shoulder_pitch, r_shoulder_roll], max_torque: 25}
  - {source: *choice, joints: [l_shoulder_yaw, l_elbow, r_shoulder_yaw, r_elbow], max_torque: 15}
  - source: *choice
    joints: [l_wrist_yaw, l_wrist_roll, l_wrist_pitch, r_wrist_yaw, r_wrist_roll, r_wrist_pitch]
    max_torque: 2
  - {source: *choice, joints: [torso_roll, torso_pitch], max_torque: 50}
  - {source: *choice, joints: [torso_yaw], max_torque: 30}
