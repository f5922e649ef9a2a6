# All six joints of the right leg. Torque limits come from the model, gains from its inertia and the period.
robot: icubSim
model: package://iCub/robots/iCubGazeboV2_5/model.urdf
joints:
  r_hip_pitch:   {part: right_leg, limits: [-30, 85]}
  r_hip_roll:    {part: right_leg, limits: [-15, 90]}
  r_hip_yaw:     {part: right_leg, limits: [-70, 70]}
  r_knee:        {part: right_leg, limits: [-100, 0]}
  r_ankle_pitch: {part: right_leg, limits: [-30, 30]}
  r_ankle_roll:  {part: right_leg, limits: [-20, 20]}
