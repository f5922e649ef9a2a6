title: "Beyond the paper: Experiment 2, begun with a jump"
config: paper-leg.yaml
duration: 3
stop_past: 3
events:
  # The reference jumps by 41° at the hip, and at the knee by 35°, to 4.5° from its limit.
  - {at: 0.5, do: step sine (52.2727 45.4545) (0.25 0.65) (0 -90)}
