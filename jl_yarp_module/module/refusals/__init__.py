"""What `start` and `check` find wrong with a robot that is at rest."""
