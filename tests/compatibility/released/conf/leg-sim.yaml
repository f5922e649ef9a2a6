# The paper's leg, hip and knee, on the built-in simulator or in Gazebo.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 55.5, kp: 20, kd: 1.8}
  r_knee:      {part: right_leg, limits: [-100, 0], max_torque: 37, kp: 10, kd: 0.6}
