"""The process that serves the stand-in boards. Each connection of a client has a thread of its own here."""
