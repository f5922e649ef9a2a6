# The paper's leg in gz-sim, in our world or on icub-models' iCubGazeboV2_5_fixed. See docs/gazebo.md.
# The boards there have no limit handling of their own, and no input for wholeBodyDynamics.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
whole_body_dynamics: ignored
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 55.5, kp: 20, kd: 1.8}
  r_knee:      {part: right_leg, limits: [-100, 0], max_torque: 37, kp: 10, kd: 0.6}
