# The robot of the paper's experiments. The pushes of its third need the motors' full rating, which most iCubs'
# limits on current and PWM do not allow.
family: icub2
motors:
  - {source: &ratings "community, issue 256", joints: [r_hip_pitch], peak_torque: 55.5}
  - {source: *ratings, joints: [r_knee], peak_torque: 37}
  - {source: out of reach, joints: [r_hip_pitch, r_knee], output_cap: 1000, feedback_cap: 1000}
