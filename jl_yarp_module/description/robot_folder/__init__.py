"""Reading a robot's folder of robotology/robots-configuration into a profile."""
