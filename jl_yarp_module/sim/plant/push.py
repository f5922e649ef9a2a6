"""An external load that rises, holds and is released."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from ...control.arrays import Array
from ...description.files.yaml_file import AnyCase, NonNegative, Number, Section
from ...description.settings import Triple


class Push(Section):
    """Joint `torques` in Nm, or a `force` in N at the origin of the link `frame`, in the base's axes.

    With `base: feet` they are the world's: x forward, y left and z up.
    """

    at: NonNegative = 0.0
    rise: NonNegative = 0.3
    hold: NonNegative = 1.0
    release: NonNegative = 0.3
    shape: Annotated[Literal["linear", "smooth"], AnyCase] = "linear"
    torques: dict[str, Number] = Field(default={})
    frame: str | None = None
    force: Triple = (0.0, 0.0, 0.0)

    @model_validator(mode="after")
    def _has_a_target(self) -> "Push":
        if not self.torques and self.frame is None:
            raise ValueError("a push needs 'torques', or 'frame' and 'force'")
        return self

    @property
    def end(self) -> float:
        return self.at + self.rise + self.hold + self.release

    def level(self, t: Array) -> Array:
        """The share of the full load, from 0 to 1, at these times."""
        top = self.at + self.rise
        level = np.interp(t, (self.at, top, top + self.hold, self.end), (0, 1, 1, 0))
        return level * level * (3 - 2 * level) if self.shape == "smooth" else level
