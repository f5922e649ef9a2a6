# The paper's leg, hip and knee, on a real iCub that hangs from its pole.
# It has not been run on a real robot. Go through the checklist in docs/safety.md first.
robot: icub
model: package://iCub/robots/iCubGenova11/model.urdf  # change this to your robot's
whole_body_dynamics: required  # the boards' torque loops run on its estimate
move_speed: 20
joints:
  r_hip_pitch: {part: right_leg, limits: [-30, 85], max_torque: 30, max_speed: 120, kp: 20, kd: 1.8}
  r_knee:      {part: right_leg, limits: [-100, 0], max_torque: 20, max_speed: 120, kp: 10, kd: 0.6}
