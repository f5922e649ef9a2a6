"""The options of `jl-yarp follow`, which a scenario has too."""

from typing import Annotated, Literal

from pydantic import Field

from ..description.files.yaml_file import AnyCase, Number, Section


class Request(Section):
    """What to play, and how."""

    file: str
    speed: Annotated[Number, Field(ge=0.01, le=10)] = 1.0
    repeat: Annotated[int, Field(ge=1)] = 1
    part: str | None = None
    unit: Annotated[Literal["deg", "rad"], AnyCase] | None = None
