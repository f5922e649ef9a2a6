"""One line of `jl-yarp check`."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    """The text of anything but `ok` ends with the fix."""

    level: Literal["ok", "warning", "problem"]
    topic: str
    text: str
