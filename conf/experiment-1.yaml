title: "Experiment 1: a step toward the knee's limit"
config: paper-leg.yaml
set:
  joints: {r_hip_pitch: {kp: 20}, r_knee: {kp: 10}}
duration: 3
stop_past: 3
events:
  - {at: 0.5, do: step -18.5 -10}
