format_version: 1
title: coupled
joints:
- r_shoulder_pitch
- r_shoulder_roll
- r_shoulder_yaw
- r_elbow
- r_wrist_prosup
prismatic: []
wrenches:
- push
coupled:
- r_shoulder_cable_1
- r_shoulder_cable_2
- r_shoulder_cable_3
config:
  robot: icubSim
  model: package://iCub/robots/iCubGazeboV2_5/model.urdf
  joints:
    r_shoulder_pitch:
      part: right_arm
      limits:
      - -95.0
      - 10.0
      max_torque: 20.0
      max_torque_rate: null
      max_speed: null
      kp: null
      kd: null
      rotor_inertia: 0.0
    r_shoulder_roll:
      part: right_arm
      limits:
      - 0.0
      - 160.0
      max_torque: 20.0
      max_torque_rate: null
      max_speed: null
      kp: null
      kd: null
      rotor_inertia: 0.0
    r_shoulder_yaw:
      part: right_arm
      limits:
      - -37.0
      - 80.0
      max_torque: 10.0
      max_torque_rate: null
      max_speed: null
      kp: null
      kd: null
      rotor_inertia: 0.0
    r_elbow:
      part: right_arm
      limits:
      - 15.0
      - 106.0
      max_torque: 10.0
      max_torque_rate: null
      max_speed: null
      kp: null
      kd: null
      rotor_inertia: 0.0
    r_wrist_prosup:
      part: right_arm
      limits:
      - -60.0
      - 60.0
      max_torque: 2.0
      max_torque_rate: null
      max_speed: null
      kp: null
      kd: null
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
  profile: auto
  drive: auto
  coupled_limits: []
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
  crossing_tolerance: 0.1
  state_timeout: null
  stream_timeout: 0.1
  watchdog_timeout: 0.06
  carrier: fast-tcp
  priority: null
  cpus: []
  record: false
  recordings: ~/.local/state/jl-yarp/recordings
  calibration: null
  plant:
    drive: null
    viscous: 0.5
    coulomb: 0.0
    delay: 0.0
    torque_lag: 0.005
    position_noise: 0.0
    speed_noise: 0.0
    inertia_scale: 1.0
    gravity_scale: 1.0
    seed: 0
    start: {}
    rotor_inertia: null
    back_emf: null
    loop_gain: null
    motor_gain: null
    peak_torque: null
    estimate_offset: null
    estimate_lag: null
    estimate_delay: null
    sample_age: null
  firmware:
    torque_timeout: 0.1
    enters_at_zero: false
    mode_change_time: null
    coupled: false
    extra_axes: {}
    limits: {}
