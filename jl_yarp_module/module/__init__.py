"""The YARP module: supervisor, commands, ports, telemetry and recording."""
