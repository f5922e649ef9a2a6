# The leg of the paper's experiments, and the one plant on which every law is compared. For simulation only.
robot: icubSim
profile: profiles/paper-robot.yaml  # motors at their full rating
model: package://iCub/robots/iCubGenova11/model.urdf
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 55.5, kp: 68, kd: 0}
  r_knee:      {part: right_leg, limits: [-100, 0], max_torque: 37, kp: 17, kd: 0}

# A crossing is what the experiments show, so here it is no fault.
crossing_tolerance: 360

# For Gazebo, which does not wait for the module and now and then skips 70 ms. Far too long for a real robot.
state_timeout: 0.3
watchdog_timeout: 0.5

# Geared motors on boards that compensate some of their friction, as the paper says its robot's did.
# These figures are FITTED to the paper's outcomes, within the ranges of docs/drives.md. See docs/laws.md.
plant:
  start: {r_hip_pitch: -14, r_knee: -60}
  drive: compensated
  rotor_inertia: {r_hip_pitch: 0.2, r_knee: 0.148}
  viscous: {r_hip_pitch: 2.8, r_knee: 1.28}
  coulomb: {r_hip_pitch: 1.3, r_knee: 0.34}
  loop_gain: {r_hip_pitch: 0.05, r_knee: 0.42}
  motor_gain: {r_hip_pitch: 1.25, r_knee: 0.82}
  delay: 0.002
  sample_age: 0.001
  estimate_lag: 0.074
  estimate_delay: 0.033
