"""The mathematics: no YARP, no clock, no I/O. Radians, metres, Nm and seconds throughout."""
