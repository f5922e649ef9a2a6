title: "Experiment 2: a sinusoid over 91% of the range"
config: paper-leg.yaml
duration: 20
stop_past: 30
events:
  # Amplitudes of δ / 1.1, frequencies in hertz, phases.
  - {at: 0.5, do: step sine (52.2727 45.4545) (0.25 0.65) (0 -90)}
