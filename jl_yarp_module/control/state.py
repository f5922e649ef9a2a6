"""Where the joints are, and where they are asked to be."""

from typing import NamedTuple

from .compiled import Vector


class State(NamedTuple):
    q: Vector
    dq: Vector


class Desired(NamedTuple):
    """A reference at one time: q_d, q̇_d and q̈_d."""

    q: Vector
    dq: Vector
    ddq: Vector
