"""Control boards, ports and clocks, through YARP."""
