"""One small Robot interface, and its YARP side."""
