"""The robot's sensor ports, under the stand-in's name.

They are relayed. A second name for the same address would cost nothing, but when it is removed, `yarpserver` hands
the live port's socket to the next port that opens.
"""

import re
import threading
from typing import Any

from ....errors import InputError
from ....robot.yarp.ports import Caller
from .ports import Relay, Service

_STREAM = re.compile(r"(.*/)?(analog:o|measures:o|state:o|\w*inertial)|skin/\w+")
_METADATA = ["getMetadata"]


def is_sensor(port: str) -> bool:
    """`port` is what follows the robot's name."""
    return bool(_STREAM.fullmatch(port))


def rpc_port(sensor: str) -> str:
    """Where the client devices of a sensor expect its RPC port, if it has one."""
    return sensor.removesuffix("measures:o") + "rpc:o" if sensor.endswith("measures:o") else f"{sensor}/rpc:i"


class Sensor:
    """It is read from the robot only once somebody reads it here."""

    def __init__(self, robot: str, stand_in: str, port: str, has_rpc: bool) -> None:
        self.caller = Caller(f"/{robot}/{rpc_port(port)}") if has_rpc else None
        self._relay = Relay(f"/{robot}/{port}", f"/{stand_in}/{port}")
        self.ports, self._calling = list(self._relay.ports), threading.Lock()
        if has_rpc:
            self._rpc = Service(f"/{stand_in}/{rpc_port(port)}", self._answer)
            self.ports.append(self._rpc.port)

    def attend(self) -> None:
        if self._relay.port.getOutputCount():
            self._relay.connect()

    def _answer(self, _: str, words: list[Any]) -> list[Any]:
        if words != _METADATA or not self.caller:
            raise InputError("only a sensor's description passes: a calibration would change the torque estimate")
        with self._calling:
            return self.caller.call(_METADATA)
