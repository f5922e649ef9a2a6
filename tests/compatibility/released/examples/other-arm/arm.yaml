# An arm that is not an iCub, on one control board. Try: jl-yarp sim --from examples/other-arm/arm.yaml --view
robot: bench
model: arm.urdf
whole_body_dynamics: ignored
joints:
  turret:   {part: arm, limits: [-170, 170]}  # continuous in the model, so it needs limits here
  shoulder: {part: arm}
  elbow:    {part: arm}
  slide:    {part: arm, limits: [0.01, 0.15]}  # prismatic: metres, and newtons
plant:
  start: {shoulder: 20, elbow: 45, slide: 0.08}
