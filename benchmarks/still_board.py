"""A control board with no physics. It broadcasts on a fixed schedule and notes when each torque comes back."""

import time

import numpy as np

from jl_yarp_module import load_config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.resources import find_file
from jl_yarp_module.robot import bottles
from jl_yarp_module.robot.ports import in_background, opened
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.sim.board_protocol import BoardProtocol
from jl_yarp_module.sim.firmware import Firmware


class StillBoard:
    """The right leg of `robot`. It is silent while `period` is None, and sends at `phase` of each period."""

    def __init__(self, robot: str) -> None:
        yarp = self._yarp = load_yarp()
        self._firmware = Firmware(load_config(find_file("whole-leg")))
        self._protocol = BoardProtocol(self._firmware, "right_leg")
        self._state, self._rpc, self._commands = (
            opened(yarp.Port(), f"/{robot}/right_leg/{name}") for name in ("stateExt:o", "rpc:i", "command:i")
        )
        self.robot, self.phase = robot, 0.0
        self.period: float | None = None
        self.forget()
        self._message = bottles.fill(yarp.Bottle(), self._protocol.state())
        for work in (self._broadcast, self._answer, self._listen):
            in_background(work)

    def forget(self) -> None:
        self.sent, self.received = list[float](), list[float]()

    def torques(self) -> tuple[Array, Array]:
        """When they came since `forget`, and how long after the latest broadcast."""
        received, sent = np.array(self.received[:]), np.array(self.sent[:])
        received = received[received > sent[0]]
        return received, received - sent[np.searchsorted(sent, received) - 1]

    def _broadcast(self) -> None:
        while True:
            period = self.period or 0.1
            time.sleep(period - (time.monotonic() - self.phase * period) % period)
            if self.period:
                self._state.setEnvelope(self._yarp.Stamp(1, time.monotonic()))
                self.sent.append(time.monotonic())
                self._state.write(self._message)

    def _listen(self) -> None:
        message = self._yarp.Bottle()
        while True:
            self._commands.read(message)
            self.received.append(time.monotonic())

    def _answer(self) -> None:
        request, firmware = self._yarp.Bottle(), self._firmware
        while self._rpc.read(request, True):
            reply = self._protocol.answer(bottles.to_list(request))
            firmware.broadcast = firmware.broadcast._replace(modes=tuple(firmware.modes))
            self._message = bottles.fill(self._yarp.Bottle(), self._protocol.state())
            self._rpc.reply(bottles.fill(self._yarp.Bottle(), reply))
