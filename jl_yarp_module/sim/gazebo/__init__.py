"""Worlds for Gazebo Classic and gz-sim."""
