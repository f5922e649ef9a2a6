# The five joints of the right arm that have torque control on the real robot.
# The model's efforts are placeholders (50000 Nm). These torques are cautious choices, not motor ratings.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_shoulder_pitch: {part: right_arm, limits: [-95, 10], max_torque: 20}
  r_shoulder_roll:  {part: right_arm, limits: [0, 160], max_torque: 20}
  r_shoulder_yaw:   {part: right_arm, limits: [-37, 80], max_torque: 10}
  r_elbow:          {part: right_arm, limits: [15, 106], max_torque: 10}
  r_wrist_prosup:   {part: right_arm, limits: [-60, 60], max_torque: 2}
