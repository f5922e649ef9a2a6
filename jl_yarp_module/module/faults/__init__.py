"""Detectors. Each names one reason to leave torque mode."""
