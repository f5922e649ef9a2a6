"""Recordings, compared in one HTML page."""
