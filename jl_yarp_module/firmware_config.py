"""The `firmware` section of a configuration."""

from typing import Annotated

from pydantic import Field

from .yaml_file import NonNegative, Number, Section

Seconds = Annotated[NonNegative, Field(le=1)]


class FirmwareConfig(Section):
    """How the simulated control boards behave."""

    torque_timeout: NonNegative = 0.1
    enters_at_zero: bool = False
    mode_change_time: Seconds | dict[str, Seconds] | None = None
    coupled: bool = False
    extra_axes: dict[str, Annotated[int, Field(ge=0, le=64)]] = Field(default={})
    limits: dict[str, tuple[Number, Number]] = Field(default={})
