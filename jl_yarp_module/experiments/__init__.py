"""Scenarios, campaigns and their reports."""
