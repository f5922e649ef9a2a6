"""Control boards with no physics. They broadcast on a fixed schedule and note when each torque comes back."""

import time

import numpy as np

from jl_yarp_module import load_config
from jl_yarp_module.control.arrays import Array
from jl_yarp_module.description.files.shipped import find_file
from jl_yarp_module.robot.modes import TORQUE
from jl_yarp_module.robot.yarp import bottles
from jl_yarp_module.robot.yarp.ports import in_background, opened
from jl_yarp_module.runtime.locate import load_yarp
from jl_yarp_module.sim.boards.firmware import Firmware
from jl_yarp_module.sim.boards.protocol import BoardProtocol


class _Part:
    def __init__(self, firmware: Firmware, robot: str, name: str) -> None:
        yarp = self._yarp = load_yarp()
        self._firmware, self._protocol = firmware, BoardProtocol(firmware, name)
        self._state, self._rpc, self._commands = (
            opened(yarp.Port(), f"/{robot}/{name}/{port}") for port in ("stateExt:o", "rpc:i", "command:i")
        )
        self.received: list[float] = []
        self.kept: list[tuple[float, object]] | None = None  # make it a list to get each command, with its time
        self._command = yarp.Bottle()
        self._message = bottles.fill(yarp.Bottle(), self._protocol.state())
        in_background(self._answer), in_background(self._listen)

    def broadcast(self) -> None:
        self._state.setEnvelope(self._yarp.Stamp(1, time.monotonic()))
        self._state.write(self._message)

    def _listen(self) -> None:
        while True:
            self._commands.read(message := self._yarp.Bottle())
            self.received.append(time.monotonic())
            self._command = message  # parsed only when asked for, or the boards would be the bottleneck
            if self.kept is not None:
                self.kept.append((time.monotonic(), message))

    def _answer(self) -> None:
        request, firmware = self._yarp.Bottle(), self._firmware
        while self._rpc.read(request, True):
            self._protocol.stream(bottles.to_list(self._command))
            modes, reply = firmware.broadcast.modes, self._protocol.answer(bottles.to_list(request))
            if modes != tuple(firmware.modes):
                firmware.broadcast = firmware.broadcast._replace(modes=tuple(firmware.modes))
                self._message = bottles.fill(self._yarp.Bottle(), self._protocol.state())
            self._rpc.reply(bottles.fill(self._yarp.Bottle(), reply))


class StillBoards:
    """Those that the shipped configuration `file` needs. Silent while `period` is None; else they send at `phase`."""

    def __init__(self, robot: str, file: str = "whole-leg") -> None:
        config = load_config(find_file(file))
        firmware = self._firmware = Firmware(config)
        self.robot, self.file, self.joints, self.phase = robot, file, len(config.joints), 0.0
        self.period: float | None = None
        self.parts = [_Part(firmware, robot, name) for name in config.parts]
        self.forget()
        in_background(self._broadcast)

    @property
    def received(self) -> list[float]:
        """When torques came since `forget`, on the board that got the fewest."""
        return min((part.received for part in self.parts), key=len)

    @property
    def driven(self) -> bool:
        return TORQUE in self._firmware.modes

    def forget(self) -> None:
        self._sent: list[float] = []
        for part in self.parts:
            part.received = []

    def torques(self, part: _Part | None = None) -> tuple[Array, Array]:
        """When they came, and how long after the latest broadcast."""
        received, sent = np.array((part or self).received[:]), np.array(self._sent[:])
        received = received[received > sent[0]] if len(sent) else received[:0]
        return received, received - sent[np.searchsorted(sent, received) - 1]

    def _broadcast(self) -> None:
        while True:
            period = self.period or 0.1
            time.sleep(period - (time.monotonic() - self.phase * period) % period)
            if self.period:
                self._sent.append(time.monotonic())
                for part in self.parts:
                    part.broadcast()
