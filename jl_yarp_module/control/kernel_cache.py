"""Which of the kernels that Numba keeps on disk can be believed.

Numba looks only at a kernel's own source file, though it copies in the constants and kernels of other files. And it
loads machine code unchecked. So a checksum of all of these is kept beside its files.
"""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np


class CachedKernel:
    """Numba's files for `function` in `folder`. `settings` is whatever else the compiled code depends on."""

    def __init__(self, function: Any, folder: Path, settings: object) -> None:
        self._sources = f"{settings!r} {_describe_kernel(function)}".encode()
        name = f"{Path(inspect.getfile(function)).stem}.{function.__qualname__}".replace("<", "").replace(">", "")
        python = f"py{sys.version_info.major}{sys.version_info.minor}"
        self._folder, self._pattern = folder, f"{name}-*.{python}*.nb[ic]"
        self._record = folder / f"{name}.{python}.sha256"

    def discard_unless_valid(self) -> None:
        with suppress(OSError):
            if self._record.read_bytes() == self._checksum():
                return
        for path in self._folder.glob(self._pattern):
            path.unlink(missing_ok=True)

    def mark_valid(self) -> None:
        with suppress(OSError):  # the next process compiles it again
            self._record.write_bytes(self._checksum())

    def _checksum(self) -> bytes:
        kept = [path.read_bytes() for path in sorted(self._folder.glob(self._pattern))]
        return hashlib.sha256(b"".join([self._sources, *kept])).hexdigest().encode()


@cache
def _describe_kernel(function: Any) -> str:
    """Its source file, and the value of every global that it names."""
    used = sorted(function.__globals__.keys() & set(_names(function.__code__)))
    return " ".join([_digest(inspect.getfile(function)), *(_describe(function.__globals__[name]) for name in used)])


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _describe(value: Any) -> str:
    if inspect.isfunction(callee := getattr(value, "py_func", None)):
        return _describe_kernel(callee)
    if isinstance(value, np.ndarray):
        return f"{value.shape} {value.tobytes().hex()}"
    try:
        return _digest(inspect.getfile(value))
    except (TypeError, OSError):  # it is no module, class or function that has a source file
        return repr(value)


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
