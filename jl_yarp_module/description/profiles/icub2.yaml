# The iCub before version 3. Sources are repositories under github.com/robotology.

# icub-models iCub/robots/*/model.urdf
legs:
  - {thigh: 0.2345, shank: 0.2005}
  - {thigh: 0.2236, shank: 0.2130}  # the older legs of iCubGenova03 and iCubLisboa01
padded_inertia: 0.01

drive: voltage          # robots-configuration iCubGenova11/hardware/motorControl
mode_change_time: 0.02  # for each joint; icub-main embObjMotionControl.cpp asks every 10 ms, for up to 250

# robots-configuration iCubGenova11/hardware/mechanicals
parts:
  left_leg: [l_hip_pitch, l_hip_roll, l_hip_yaw, l_knee, l_ankle_pitch, l_ankle_roll]
  right_leg: [r_hip_pitch, r_hip_roll, r_hip_yaw, r_knee, r_ankle_pitch, r_ankle_roll]
  left_arm: [l_shoulder_pitch, l_shoulder_roll, l_shoulder_yaw, l_elbow, l_wrist_prosup, l_wrist_pitch, l_wrist_yaw]
  right_arm: [r_shoulder_pitch, r_shoulder_roll, r_shoulder_yaw, r_elbow, r_wrist_prosup, r_wrist_pitch, r_wrist_yaw]
  torso: [torso_yaw, torso_roll, torso_pitch]
  head: [neck_pitch, neck_roll, neck_yaw]
coupled_sets:
  - [torso_yaw, torso_roll, torso_pitch]
  - [l_shoulder_pitch, l_shoulder_roll, l_shoulder_yaw]
  - [l_wrist_pitch, l_wrist_yaw]
  - [r_shoulder_pitch, r_shoulder_roll, r_shoulder_yaw]
  - [r_wrist_pitch, r_wrist_yaw]
  - [neck_pitch, neck_roll]
couplings:
  - source: &mechanicals robots-configuration iCubGenova11/hardware/mechanicals
    joints: [l_shoulder_pitch, l_shoulder_roll, l_shoulder_yaw]
    matrix: &shoulder [[1, 0, 0], [1, 0.615, 0], [0, -0.615, 0.615]]
  - {source: *mechanicals, joints: [r_shoulder_pitch, r_shoulder_roll, r_shoulder_yaw], matrix: *shoulder}
  - source: *mechanicals
    joints: [torso_roll, torso_pitch, torso_yaw]  # the order on the board, which is not the part's
    matrix: [[0.5, 0.5, 0], [-0.5, 0.5, 0], [0.275, 0.275, 0.55]]
end_frames: {left_leg: l_sole, right_leg: r_sole, left_arm: l_hand, right_arm: r_hand}

# The lengths of the shoulders' cables: icub-main src/libraries/iKin/src/iKinIpOpt.cpp
coupled_limits:
  - {name: l_shoulder_cable_1, joints: {l_shoulder_pitch: 1.71, l_shoulder_roll: -1.71}, limits: [-347, null]}
  - name: l_shoulder_cable_2
    joints: {l_shoulder_pitch: 1.71, l_shoulder_roll: -1.71, l_shoulder_yaw: -1.71}
    limits: [-366.57, 112.42]
  - {name: l_shoulder_cable_3, joints: {l_shoulder_roll: 1, l_shoulder_yaw: 1}, limits: [-66.6, 213.3]}
  - {name: r_shoulder_cable_1, joints: {r_shoulder_pitch: 1.71, r_shoulder_roll: -1.71}, limits: [-347, null]}
  - name: r_shoulder_cable_2
    joints: {r_shoulder_pitch: 1.71, r_shoulder_roll: -1.71, r_shoulder_yaw: -1.71}
    limits: [-366.57, 112.42]
  - {name: r_shoulder_cable_3, joints: {r_shoulder_roll: 1, r_shoulder_yaw: 1}, limits: [-66.6, 213.3]}

# Of the simulated boards, from icub-models. A real board is asked for its own.
board_limits: {
  l_hip_pitch: [-35, 85], l_hip_roll: [-15, 90], l_hip_yaw: [-70, 70],
  l_knee: [-100, 0], l_ankle_pitch: [-30, 30], l_ankle_roll: [-20, 20],
  r_hip_pitch: [-35, 85], r_hip_roll: [-15, 90], r_hip_yaw: [-70, 70],
  r_knee: [-100, 0], r_ankle_pitch: [-30, 30], r_ankle_roll: [-20, 20]}

# Where a simulation starts: the legs in the paper's pose, the arms bent.
home: {
  l_hip_pitch: -14, l_knee: -60, l_shoulder_pitch: -30, l_shoulder_roll: 30, l_elbow: 45,
  r_hip_pitch: -14, r_knee: -60, r_shoulder_pitch: -30, r_shoulder_roll: 30, r_elbow: 45}
# With 'base: feet': the soles flat, and the centre of mass above their middle.
stance: {
  l_hip_pitch: 20, l_hip_roll: 2, l_knee: -35, l_ankle_pitch: -18, l_ankle_roll: -2,
  r_hip_pitch: 20, r_hip_roll: 2, r_knee: -35, r_ankle_pitch: -18, r_ankle_roll: -2}

motors:
  - source: &ratings community, issue 256. Its nominal torque is taken to be that of the nominal 5 A
    joints: &hip_pitch [l_hip_pitch, r_hip_pitch]
    max_torque: 55.5
    torque_constant: 5.08
  - source: *ratings
    joints: &thigh [l_hip_roll, l_hip_yaw, l_knee, r_hip_roll, r_hip_yaw, r_knee]
    max_torque: 37
    torque_constant: 3.38
  - source: *ratings
    joints: &ankle [l_ankle_pitch, l_ankle_roll, r_ankle_pitch, r_ankle_roll]
    max_torque: 37
    torque_constant: 3.38
  - source: taken to be the legs' motor, since the robots give it the same ktau
    joints: [l_shoulder_pitch, r_shoulder_pitch, torso_yaw, torso_roll, torso_pitch]
    torque_constant: 3.38
  - source: the legs', times 0.025 / 0.047, the kt of the small and the large motor in robots-configuration ergoCubSN000
    joints: &small [l_shoulder_roll, l_shoulder_yaw, l_elbow, r_shoulder_roll, r_shoulder_yaw, r_elbow]
    torque_constant: 1.8

  - source: &currents the commonest currents of robots-configuration, times torque_constant
    joints: *hip_pitch
    peak_torque: 30.5
    nominal_torque: 25.4
  - {source: *currents, joints: &hip_yaw [l_hip_yaw, r_hip_yaw], peak_torque: 20.3, nominal_torque: 16.9}
  - {source: *currents, joints: [l_hip_roll, r_hip_roll, l_knee, r_knee], peak_torque: 33.8, nominal_torque: 16.9}
  - {source: *currents, joints: *ankle, peak_torque: 33.8, nominal_torque: 16.9}
  - source: *currents
    joints: [l_shoulder_pitch, r_shoulder_pitch, torso_yaw, torso_roll, torso_pitch]
    peak_torque: 16.9
    nominal_torque: 13.5
  - {source: *currents, joints: *small, peak_torque: 9, nominal_torque: 7.2}

  - source: &rotors whole-body-controllers configStateMachine.m, times the squared ratio of robots-configuration
    joints: *hip_pitch
    rotor_inertia: 0.31
  - {source: *rotors, joints: *thigh, rotor_inertia: 0.137}
  - {source: *rotors, joints: *ankle, rotor_inertia: 0.137}
  - source: *rotors
    joints: &arm [l_shoulder_pitch, l_shoulder_roll, l_shoulder_yaw, l_elbow,
                  r_shoulder_pitch, r_shoulder_roll, r_shoulder_yaw, r_elbow]
    rotor_inertia: 0.08
  - {source: *rotors, joints: [torso_roll, torso_pitch], rotor_inertia: 0.137}
  - {source: *rotors, joints: [torso_yaw], rotor_inertia: 0.08}

  - source: &loops the commonest torque loops of robots-configuration, whose maxOutput is 8000 and PWM limit 10000
    joints: *hip_pitch
    loop_gain: 1.36
    feedback_cap: 54
    output_cap: 68
  - source: *loops
    joints: [l_hip_roll, r_hip_roll, l_ankle_roll, r_ankle_roll]
    loop_gain: 1.11
    feedback_cap: 44
    output_cap: 56
  - {source: *loops, joints: *hip_yaw, loop_gain: 0, feedback_cap: 37, output_cap: 46}
  - {source: *loops, joints: [l_knee, r_knee], loop_gain: 1.06, feedback_cap: 28, output_cap: 35}
  - {source: *loops, joints: [l_ankle_pitch, r_ankle_pitch], loop_gain: 0.87, feedback_cap: 35, output_cap: 43}
  - {source: *loops, joints: [l_shoulder_pitch, r_shoulder_pitch], loop_gain: 0.28, feedback_cap: 44, output_cap: 56}
  - {source: *loops, joints: [l_shoulder_roll, r_shoulder_roll], loop_gain: 0.43, feedback_cap: 17, output_cap: 22}
  - {source: *loops, joints: [l_shoulder_yaw, r_shoulder_yaw], loop_gain: 0.54, feedback_cap: 17, output_cap: 22}
  - {source: *loops, joints: [l_elbow, r_elbow], loop_gain: 0.67, feedback_cap: 18, output_cap: 22}
  - {source: *loops, joints: [torso_roll, torso_pitch], loop_gain: 2, feedback_cap: 40, output_cap: 50}
  - {source: *loops, joints: [torso_yaw], loop_gain: 2.25, feedback_cap: 40, output_cap: 50}

  - source: &logs fitted to, or derived from, the logs of robotology-playground/insitu-ft-analysis
    joints: *hip_pitch
    back_emf: 36
    viscous: 4.5
    coulomb: 3
  - {source: *logs, joints: *thigh, back_emf: 13, viscous: 2, coulomb: 1.5}
  - {source: *logs, joints: *ankle, back_emf: 16, viscous: 1.5, coulomb: 1.5}

  - {source: &guess a guess of the model, joints: *arm, back_emf: 5, viscous: 1, coulomb: 1}
  - source: *guess
    joints: &twist [l_wrist_prosup, r_wrist_prosup]
    rotor_inertia: 0.01
    back_emf: 0.5
    viscous: 0.1
    coulomb: 0.1
    loop_gain: 0.67

  - source: &choice a cautious choice, not a rating
    joints: [l_shoulder_pitch, l_shoulder_roll, r_shoulder_pitch, r_shoulder_roll]
    max_torque: 20
  - {source: *choice, joints: [l_shoulder_yaw, l_elbow, r_shoulder_yaw, r_elbow], max_torque: 10}
  - {source: *choice, joints: *twist, max_torque: 2}
  - {source: *choice, joints: [torso_roll, torso_pitch], max_torque: 50}
  - {source: *choice, joints: [torso_yaw], max_torque: 30}
  - source: the efforts of icub-models iCubLisboa01
    joints: [l_wrist_pitch, l_wrist_yaw, r_wrist_pitch, r_wrist_yaw]
    max_torque: 0.65
