"""A board's two streams, state in and torque out: over sockets of our own, or through YARP's client."""
