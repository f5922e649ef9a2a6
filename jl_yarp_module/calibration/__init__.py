"""Measuring a robot: gentle motion, a fit to it, and the configuration that follows."""
