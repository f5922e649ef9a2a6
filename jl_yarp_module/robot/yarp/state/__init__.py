"""How a board's state arrives: straight from its port, or through YARP's client."""
