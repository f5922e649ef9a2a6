# The leg of the paper's experiments, and the one plant on which every law is compared. For simulation only.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 55.5, kp: 68, kd: 0}
  r_knee:      {part: right_leg, limits: [-100, 0], max_torque: 37, kp: 17, kd: 0}

# A crossing is what the experiments show, so here it is no fault.
crossing_tolerance: 360

# With kd 0, friction is all the damping there is. The knee has the real robot's, from iCubGenova11's URDF.
# The hip has the Gazebo model's, because with less the classical law is unstable at 100 Hz.
plant:
  start: {r_hip_pitch: -14, r_knee: -60}
  viscous: {r_hip_pitch: 1.0, r_knee: 0.223}
  torque_lag: 0.005
