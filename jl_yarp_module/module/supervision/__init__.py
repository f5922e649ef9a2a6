"""The state machine: into torque mode, control, and back to position mode."""
