# Legs, arms and torso: 25 joints over five boards, with the base fixed.
# The model's efforts for arms and torso are placeholders. These torques are cautious choices, not motor ratings.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  torso_yaw:        {part: torso, max_torque: 30}
  torso_roll:       {part: torso, max_torque: 50}
  torso_pitch:      {part: torso, max_torque: 50}
  l_shoulder_pitch: {part: left_arm, limits: [-95, 10], max_torque: 20}
  l_shoulder_roll:  {part: left_arm, limits: [0, 160], max_torque: 20}
  l_shoulder_yaw:   {part: left_arm, limits: [-37, 80], max_torque: 10}
  l_elbow:          {part: left_arm, limits: [15, 106], max_torque: 10}
  l_wrist_prosup:   {part: left_arm, limits: [-60, 60], max_torque: 2}
  r_shoulder_pitch: {part: right_arm, limits: [-95, 10], max_torque: 20}
  r_shoulder_roll:  {part: right_arm, limits: [0, 160], max_torque: 20}
  r_shoulder_yaw:   {part: right_arm, limits: [-37, 80], max_torque: 10}
  r_elbow:          {part: right_arm, limits: [15, 106], max_torque: 10}
  r_wrist_prosup:   {part: right_arm, limits: [-60, 60], max_torque: 2}
  l_hip_pitch:      {part: left_leg, limits: [-30, 85]}
  l_hip_roll:       {part: left_leg, limits: [-15, 90]}
  l_hip_yaw:        {part: left_leg, limits: [-70, 70]}
  l_knee:           {part: left_leg, limits: [-100, 0]}
  l_ankle_pitch:    {part: left_leg, limits: [-30, 30]}
  l_ankle_roll:     {part: left_leg, limits: [-20, 20]}
  r_hip_pitch:      {part: right_leg, limits: [-30, 85]}
  r_hip_roll:       {part: right_leg, limits: [-15, 90]}
  r_hip_yaw:        {part: right_leg, limits: [-70, 70]}
  r_knee:           {part: right_leg, limits: [-100, 0]}
  r_ankle_pitch:    {part: right_leg, limits: [-30, 30]}
  r_ankle_roll:     {part: right_leg, limits: [-20, 20]}
