"""`jl-yarp check`: what can be found wrong before anything moves."""
