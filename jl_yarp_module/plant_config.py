"""The `plant` section of a configuration."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from .yaml_file import AnyCase, Count, NonNegative, Number, Positive, Section

PerJoint = NonNegative | dict[str, NonNegative]
DriveKind = Literal["ideal", "voltage", "current", "compensated"]
DRIVE_KINDS: tuple[DriveKind, ...] = get_args(DriveKind)


class PlantConfig(Section):
    """How the simulated robot differs from the model. The controller never reads this."""

    drive: Annotated[DriveKind, AnyCase] | None = None
    viscous: PerJoint = 0.5
    coulomb: PerJoint = 0.0
    delay: Annotated[NonNegative, Field(le=1)] = 0.0
    torque_lag: NonNegative = 0.005
    position_noise: NonNegative = 0.0
    speed_noise: NonNegative = 0.0
    inertia_scale: Positive = 1.0
    gravity_scale: NonNegative = 1.0
    seed: Count = 0
    start: dict[str, Number] = Field(default={})
