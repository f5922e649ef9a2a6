# Every key that release 0.1.0 documents.
robot: /icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 55.5, max_torque_rate: 2000, max_speed: 200}
  r_knee: {limits: [-100, 0], max_torque: 37, kp: 10, kd: 0.6, rotor_inertia: 0.01}
name: /leg
period: 1e-2
law: XI_Direct
guard: true
coriolis: exact
xi_max: 50
standoff: 2
max_delay: 0.02
torque_lag: 0.004
move_speed: 40
base_rpy: [0, 0, 10]
observed_parts: [torso]
posture: {r_ankle_pitch: 5}
whole_body_dynamics: ignored
whole_body_ports: {torques: "", wrenches: ["/wholeBodyDynamics/right_foot/cartesianEndEffectorWrench:o"]}
start_tolerance: 2
crossing_tolerance: 0.2
state_timeout: 0.05
stream_timeout: 0.2
watchdog_timeout: 0.1
carrier: tcp
priority: 10
cpus: [0]
record: false
recordings: recordings
plant:
  viscous: {r_hip_pitch: 1, r_knee: 0.3}
  coulomb: 0.1
  delay: 0.01
  torque_lag: 0.004
  position_noise: 0.0003
  speed_noise: 0.01
  seed: 3
  inertia_scale: 1.1
  gravity_scale: 0.9
  start: {r_hip_pitch: 0, r_knee: -50}
firmware:
  torque_timeout: 0.2
  enters_at_zero: true
  coupled: true
  extra_axes: {right_arm: 9}
  limits: {r_knee: [-110, 0]}
