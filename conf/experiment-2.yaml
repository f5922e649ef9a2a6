title: "Experiment 2: a sinusoid over 91% of the range"
config: paper-leg.yaml
duration: 20
stop_past: 3
events:
  # The paper does not say how its run began. This one fades in over 2 s; experiment-2-jump.yaml does not.
  # Amplitudes of δ / 1.1, frequencies in hertz, phases.
  - {at: 0.5, do: set sine (52.2727 45.4545) (0.25 0.65) (0 -90)}
