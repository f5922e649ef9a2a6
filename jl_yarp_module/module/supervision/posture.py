"""Keeping a controller's model told where the other joints are."""

import math
from collections.abc import Mapping

from ...control.controller import Controller

_STEP = 0.002  # rad: below this, other joints have not moved but their encoders are noisy


class Posture:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._told: Mapping[str, float] = {}

    def follow(self, others: Mapping[str, float]) -> None:
        if any(abs(now - self._told.get(name, math.inf)) > _STEP for name, now in others.items()):
            self._told = others
            self._controller.set_posture(others)
