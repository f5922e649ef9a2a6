"""The simulated robot. It shares no dynamics code with the controller."""
