"""Motions that come from outside: streamed point by point, or read from a file and played."""
