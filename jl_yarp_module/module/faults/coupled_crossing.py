"""Whether a coupled limit, such as a shoulder's cable, has been crossed."""

import numpy as np

from ...control.arrays import Array
from ...control.controller import Controller
from ...robot.interface import Fault
from .state_monitor import first_outside


class CoupledCrossing:
    """As with a joint's own limits, one that the start is near or past is eased, and closes in as the joints return."""

    def __init__(self, controller: Controller, q: Array) -> None:
        self._controller, config, coupled = controller, controller.config, controller.coupled
        self._tolerance = config.crossing_tolerance * coupled.degree
        self._standoff = coupled.standoff(controller.joints, config.standoff)
        self._room = np.maximum(self._standoff - coupled.margins(q), 0) * controller.guarded
        self._eased = self._room.any()

    def fault(self, q: Array) -> Fault | None:
        if not (coupled := self._controller.coupled).names:
            return None
        if self._eased:
            self._room = (self._standoff - coupled.margins(q)).clip(0, self._room)
            self._eased = self._room.any()
        values = coupled.values(q)
        if (index := first_outside(values, coupled.low, coupled.high, self._tolerance + self._room)) < 0:
            return None
        return Fault("limit-crossed", coupled.describe(index, values[index]))
