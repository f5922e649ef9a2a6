# Every key of a profile that release d2e68cb reads.
legs: [{thigh: 0.2345, shank: 0.2005}]
padded_inertia: 0.01
drive: current
mode_change_time: 0.01
parts: {right_leg: [r_hip_pitch, r_hip_roll, r_hip_yaw, r_knee, r_ankle_pitch, r_ankle_roll]}
coupled_sets: [[r_ankle_pitch, r_ankle_roll]]
end_frames: {right_leg: r_sole}
coupled_limits:
  - {name: hamstring, joints: {r_hip_pitch: 1, r_knee: 0.5}, limits: [null, 40]}
board_limits: {r_hip_pitch: [-35, 85], r_knee: [-100, 0]}
home: {r_hip_pitch: -14, r_knee: -60}
motors:
  - {joints: [r_hip_pitch, r_knee], source: data sheet, peak_torque: 50, nominal_torque: 25, rotor_inertia: 0.2}
  - {joints: [r_knee], max_torque: 30, back_emf: 10, viscous: 2, coulomb: 1.5, loop_gain: 1.1}
