"""The paper's experiments over YARP, and their report."""
