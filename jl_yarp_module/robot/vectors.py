"""Lists in and out of the bindings' `DVector` and `IVector`, whose own way is one call an item."""

import ctypes
from collections.abc import Sequence
from typing import Any

from ..runtime.locate import load_yarp


class Buffer:
    """`vector` is for YARP's calls. They write into it unchecked, so it always has its full size."""

    def __init__(self, size: int, kind: type = float) -> None:
        yarp, self._size = load_yarp(), size
        self.vector = yarp.DVector(size) if kind is float else yarp.IVector(size)
        item: Any = ctypes.c_double if kind is float else ctypes.c_int
        # A std::vector begins with the addresses of its start and its end. Where it does not, go the slow way.
        address = int(self.vector.this)
        start, end = (ctypes.c_size_t * 2).from_address(address)
        direct = end - start == size * ctypes.sizeof(item)
        self._items = ctypes.POINTER(item).from_address(address) if direct else self.vector

    def first(self) -> Any:
        return self._items[0]

    def read(self) -> list[Any]:
        return list(self._items[: self._size])

    def write(self, values: Sequence[float]) -> Any:
        """Fill it from the front. Returns `vector`."""
        if len(values) > self._size:
            raise IndexError(f"{len(values)} values do not fit a vector of {self._size}")
        for index, value in enumerate(values):
            self._items[index] = value
        return self.vector
