"""Balancing on the feet, for `base: feet`. See docs/standing-design.md."""
