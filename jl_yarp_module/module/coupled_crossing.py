"""Whether a coupled limit, such as a shoulder's cable, has been crossed."""

import numpy as np

from ..control.arrays import Array
from ..control.controller import Controller
from ..robot.interface import Fault


class CoupledCrossing:
    """As with a joint's own limits, one that the start is near or past is eased, and closes in as the joints return."""

    def __init__(self, controller: Controller, q: Array) -> None:
        self._controller, config, coupled = controller, controller.config, controller.coupled
        self._tolerance = config.crossing_tolerance * coupled.degree
        self._standoff = coupled.standoff(controller.joints, config.standoff)
        self._room = np.maximum(self._standoff - coupled.margins(q), 0) * controller.guarded

    def fault(self, q: Array) -> Fault | None:
        if not (coupled := self._controller.coupled).names:
            return None
        margins = coupled.margins(q)
        if self._room.any():
            self._room = (self._standoff - margins).clip(0, self._room)
        for index in np.flatnonzero(margins + self._room < -self._tolerance).tolist():
            return Fault("limit-crossed", coupled.describe(index, coupled.values(q)[index]))
        return None
