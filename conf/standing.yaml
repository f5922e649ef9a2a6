# iCubGenova11 on its feet, with the 23 joints of the lab's balancer. It has only been simulated: see docs/standing.md.
robot: icubSim
model: package://iCub/robots/iCubGenova11/model.urdf
base: feet
joints:
  torso_yaw: {}
  torso_roll: {}
  torso_pitch: {}
  l_shoulder_pitch: {}
  l_shoulder_roll: {}
  l_shoulder_yaw: {}
  l_elbow: {}
  r_shoulder_pitch: {}
  r_shoulder_roll: {}
  r_shoulder_yaw: {}
  r_elbow: {}
  l_hip_pitch:   {limits: [-30, 85]}
  l_hip_roll:    {limits: [-15, 90]}
  l_hip_yaw:     {limits: [-70, 70]}
  l_knee:        {limits: [-100, 0]}
  l_ankle_pitch: {limits: [-30, 30]}
  l_ankle_roll:  {limits: [-20, 20]}
  r_hip_pitch:   {limits: [-30, 85]}
  r_hip_roll:    {limits: [-15, 90]}
  r_hip_yaw:     {limits: [-70, 70]}
  r_knee:        {limits: [-100, 0]}
  r_ankle_pitch: {limits: [-30, 30]}
  r_ankle_roll:  {limits: [-20, 20]}
