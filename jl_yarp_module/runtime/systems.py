"""What to say on a system that lacks something."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import SetupError

_WINDOWS = "Windows is not supported. Use Linux, which may be Ubuntu in WSL 2"


def require_supported_system() -> None:
    """The module and its watchdog rest on POSIX signals, pipes and locks."""
    if platform.system() == "Windows":
        raise SetupError(_WINDOWS)


@contextmanager
def explained_imports() -> Iterator[None]:
    """Turns the import errors that are known to come from the system into a `SetupError`."""
    try:
        yield
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        if package == "fcntl":
            raise SetupError(_WINDOWS) from None
        if package == "idyntree":
            raise SetupError(
                f"iDynTree does not load on this system, {platform.system()} on {platform.machine()} ({error}). "
                "Where PyPI has no build of it, use a conda environment: conda install -c conda-forge idyntree yarp"
            ) from None
        raise
