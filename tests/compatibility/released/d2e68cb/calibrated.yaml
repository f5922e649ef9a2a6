# Written by jl-yarp calibrate, from calibrated-recording.csv. docs/calibration.md explains `calibration`.
robot: icub
model: package://iCub/robots/iCubGenova11/model.urdf
joints:
  r_hip_pitch:
    part: right_leg
    limits: [-30.0, 85.0]
    max_torque: 30.0
    max_speed: 120.0
    kp: 20.0
    kd: 1.8
  r_knee:
    part: right_leg
    limits: [-100.0, 0.0]
    max_torque: 20.0
    max_speed: 120.0
    kp: 10.0
    kd: 0.6
whole_body_dynamics: optional
move_speed: 20.0
calibration:
  joints:
    r_hip_pitch: {rotor_inertia: 0.416, motor_gain: 0.988, loop_gain: 1.1, viscous: 35.4, coulomb: 2.7, estimate_offset: -0.0405,
      inertia_scale: 0.953, gravity_scale: 0.989}
    r_knee: {rotor_inertia: 0.118, motor_gain: 1.01, loop_gain: 1.08, viscous: 15.3, coulomb: 1.49, estimate_offset: 0.0258,
      inertia_scale: 0.951, gravity_scale: 1.01}
  delay: 0.0048
  position_noise: 0.000723
  speed_noise: 0.0073
  gravity_scale: 0.997
