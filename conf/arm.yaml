# Five joints of the right arm. On a real iCub leave r_wrist_prosup out: its board feeds no torque forward, so the
# robot's own profile refuses it.
# The torques are cautious choices, not motor ratings. The iCub 2's profile adds the limits of the shoulder's cables.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_shoulder_pitch: {part: right_arm, limits: [-95, 10], max_torque: 20}
  r_shoulder_roll:  {part: right_arm, limits: [0, 160], max_torque: 20}
  r_shoulder_yaw:   {part: right_arm, limits: [-37, 80], max_torque: 10}
  r_elbow:          {part: right_arm, limits: [15, 106], max_torque: 10}
  r_wrist_prosup:   {part: right_arm, limits: [-60, 60], max_torque: 2}
