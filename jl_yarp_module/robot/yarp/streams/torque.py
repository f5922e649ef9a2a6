"""The two ways of sending torques to a board's `command:i`. Both send the same bytes, and expect no answer."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ... import modes
from ..vectors import Buffer
from .sockets import Sender

_LIST, _INT32, _VOCAB, _FLOAT64 = 256, 1, 9, 10  # YARP 3's type codes. A list of one type has the sum of two


class DirectTorque:
    """Over a socket of our own, in YARP 3's protocol. Opening raises OSError if this way is closed."""

    def __init__(self, address: tuple[str, int], name: str, axes: int) -> None:
        self._sender, self._axes = Sender(address, name), axes

    def write(self, axes: Sequence[int], torques: Sequence[float]) -> None:
        self._sender.send(_preamble(tuple(axes), self._axes) + struct.pack(f"<{len(axes)}d", *torques))

    def close(self) -> None:
        self._sender.close()


class ClientTorque:
    """Through YARP's `client`, which speaks every carrier and protocol. Its own thread does the sending."""

    def __init__(self, client: Any, axes: int) -> None:
        self._control, self._axes = client.viewITorqueControl(), axes
        self._which, self._torques = Buffer(axes, int), Buffer(axes)

    def write(self, axes: Sequence[int], torques: Sequence[float]) -> None:
        if len(axes) == self._axes:
            self._control.setRefTorques(self._torques.write(torques))
        else:
            self._control.setRefTorques(len(axes), self._which.write(axes), self._torques.write(torques))

    def close(self) -> None:
        pass


@lru_cache
def _preamble(axes: tuple[int, ...], count: int) -> bytes:
    """All before the numbers in `([dtqs]) (TORQUES)`, or for a part of the board `([dtqg] N (AXES)) (TORQUES)`."""
    n = len(axes)
    every = [_LIST + _VOCAB, 1, modes.encode("dtqs")]
    group = [_LIST, 3, _VOCAB, modes.encode("dtqg"), _INT32, n, _LIST + _INT32, n, *axes]
    words = [_LIST, 2, *(every if n == count else group), _LIST + _FLOAT64, n]
    return struct.pack(f"<{len(words)}i", *words)
