"""Keeping the control thread on time."""
