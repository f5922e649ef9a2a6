"""Torque control that keeps a robot's joints inside their limits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import JlError
from .runtime.systems import explained_imports

if TYPE_CHECKING:
    from .client import Client
    from .config import load_config
    from .control.controller import Controller

__all__ = ["Client", "Controller", "JlError", "load_config"]

# Loaded on first use: the watchdog and the command line start without NumPy's threads or iDynTree.
_HOMES = {"Client": ".client", "Controller": ".control.controller", "load_config": ".config"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with explained_imports():
        return getattr(import_module(_HOMES[name], __name__), name)
