"""Lists in and out of the bindings' `DVector` and `IVector`, whose own way is one call an item.

That way also fails where iDynTree was loaded first and shares SWIG's table of types, as with conda-forge's YARP 3.12.
"""

import ctypes
from collections.abc import Sequence
from typing import Any

from ...errors import SetupError
from ...runtime.locate import load_yarp


class Buffer:
    """`vector` is for YARP's calls. They write into it unchecked, so it always has its full size."""

    def __init__(self, size: int, kind: type = float) -> None:
        yarp, self._size = load_yarp(), size
        self.vector = yarp.DVector(size) if kind is float else yarp.IVector(size)
        item: Any = ctypes.c_double if kind is float else ctypes.c_int
        # A std::vector begins with the addresses of its start and its end. The pointer below follows the first.
        address = int(self.vector.this)
        start, end = (ctypes.c_size_t * 2).from_address(address)
        if end - start != size * ctypes.sizeof(item):
            raise SetupError("these YARP bindings lay out std::vector in an unknown way; build them in Release mode")
        self._items = ctypes.POINTER(item).from_address(address)

    def first(self) -> Any:
        return self._items[0]

    def read(self) -> list[Any]:
        return self._items[: self._size]

    def write(self, values: Sequence[float]) -> Any:
        """Fill it from the front. Returns `vector`."""
        if len(values) > self._size:
            raise IndexError(f"{len(values)} values do not fit a vector of {self._size}")
        for index, value in enumerate(values):
            self._items[index] = value
        return self.vector
