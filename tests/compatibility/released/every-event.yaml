# Every key of a scenario that release 0.1.0 documents.
title: A push on the knee
config: every-key.yaml
set: {law: xi}
duration: 5
stop_past: 30
events:
  - {at: 0.5, do: set ref 20 -10}
  - {at: 4.5, do: sim fail freeze}
pushes:
  - {at: 2, rise: 0.5, hold: 1, release: 0.3, torques: {r_knee: 8}}
  - {at: 2, shape: smooth, frame: r_sole, force: [0, 0, 20]}
