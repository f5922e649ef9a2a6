"""Campaigns for `base: feet`."""
