format_version: 1
title: format-1
joints:
- r_hip_pitch
- r_knee
prismatic: []
wrenches:
- push
config:
  robot: icubSim
  model: package://iCub/robots/iCubGazeboV2_5/model.urdf
  joints:
    r_hip_pitch:
      part: right_leg
      limits:
      - -30.0
      - 85.0
      max_torque: 55.5
      max_torque_rate: null
      max_speed: null
      kp: 68.0
      kd: 0.0
      rotor_inertia: 0.0
    r_knee:
      part: right_leg
      limits:
      - -100.0
      - 0.0
      max_torque: 37.0
      max_torque_rate: null
      max_speed: null
      kp: 17.0
      kd: 0.0
      rotor_inertia: 0.0
  name: /jl
  period: 0.01
  law: xi
  guard: true
  coriolis: paper
  xi_max: 100.0
  whole_body_dynamics: optional
  whole_body_ports:
    torques: /wholeBodyDynamics/{part}/Torques:o
    wrenches:
    - /wholeBodyDynamics/{part}/cartesianEndEffectorWrench:o
  base_rpy:
  - 0.0
  - 0.0
  - 0.0
  posture: {}
  observed_parts: []
  standoff: 2.5
  max_delay: null
  torque_lag: 0.005
  move_speed: 45.0
  start_tolerance: 3.0
  crossing_tolerance: 360.0
  state_timeout: null
  stream_timeout: 0.1
  watchdog_timeout: 0.06
  carrier: fast-tcp
  priority: null
  cpus: []
  record: false
  recordings: ~/.local/state/jl-yarp/recordings
  plant:
    viscous:
      r_hip_pitch: 1.0
      r_knee: 0.223
    coulomb: 0.0
    delay: 0.0
    torque_lag: 0.005
    position_noise: 0.0
    speed_noise: 0.0
    inertia_scale: 1.0
    gravity_scale: 1.0
    seed: 0
    start:
      r_hip_pitch: -14.0
      r_knee: -60.0
  firmware:
    torque_timeout: 0.1
    enters_at_zero: false
    coupled: false
    extra_axes: {}
    limits: {}
