title: "Experiment 3: a growing push on the sole"
config: paper-leg.yaml
duration: 13
stop_past: 3
events:
  - {at: 0.5, do: set ref 80 -60}
pushes:
  # Just under the force at which the motors saturate.
  - {at: 5, rise: 7, hold: 0, release: 7, shape: smooth, frame: r_sole, force: [0, 0, 145]}
