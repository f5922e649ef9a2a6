"""Finding or building YARP, and a private network to run it on. Standard library only."""
