"""Commands and pushes on a timeline, in one process or on a running module."""
