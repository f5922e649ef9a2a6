"""What is known of a robot: from its configuration, its model and its profile."""
