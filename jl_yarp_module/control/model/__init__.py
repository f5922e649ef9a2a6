"""The model that the controller assumes: rigid bodies and drives."""
