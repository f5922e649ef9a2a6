"""The two sources of a board's state. They give the same readings, as of the last `receive`."""

import math
import select
from typing import Any

from ... import modes
from ...interface import Reading
from .. import versions
from ..vectors import Buffer
from .sockets import Subscription
from .state_message import Layout, only_modes

_FIRST_MESSAGE = 0.1  # s. A paused simulator sends none, and is trusted


class DirectState:
    """From a socket of our own. Only one thread may `receive`. Opening raises OSError if this way is closed."""

    def __init__(self, address: tuple[str, int], name: str, axes: int) -> None:
        self.subscription, self._layout = Subscription(address, name), Layout(axes)
        self._latest = self._layout.nothing
        try:
            select.select([self.subscription], [], [], _FIRST_MESSAGE)
            if message := self.subscription.newest():
                self._latest = self._layout.unpack(message)
            if self.subscription.ended or (message and not self._layout.fits(message)):
                raise ValueError("its messages have an unknown form")
        except ValueError as error:  # also from `select`, in a process with over 1023 open files
            self.close()
            raise ConnectionError(error) from None

    def receive(self) -> None:
        if message := self.subscription.newest():
            self._latest = self._layout.unpack(message)

    def stamp(self) -> float | None:
        return None if math.isnan(stamp := self._latest.stamp) else stamp

    def reading(self) -> Reading:
        return self._latest

    def modes(self) -> tuple[str, ...]:
        return self._latest.modes

    def close(self) -> None:
        self.subscription.close()


class ClientState:
    """From the getters of YARP's `client`, which speaks every carrier. Its own threads do the receiving."""

    def __init__(self, client: Any, axes: int) -> None:
        self._encoders, self._torque, self._axes = client.viewIEncodersTimed(), client.viewITorqueControl(), axes
        self._positions, self._stamps, self._speeds, self._torques = (Buffer(axes) for _ in range(4))
        self._read_modes = versions.mode_reader(client.viewIControlMode(), axes)
        self._read_interaction = versions.interaction_reader(client.viewIInteractionMode(), axes)

    def receive(self) -> None:
        pass

    def stamp(self) -> float | None:
        known = self._encoders.getEncodersTimed(self._positions.vector, self._stamps.vector)
        return self._stamps.first() if known else None

    def reading(self) -> Reading:
        stamp, compliant = self.stamp(), modes.compliant_axes(tuple(self._read_interaction()))
        if stamp is None or not self._encoders.getEncoderSpeeds(self._speeds.vector):
            return only_modes(self.modes(), compliant)
        torques = self._torques.read() if self._torque.getTorques(self._torques.vector) else [math.nan] * self._axes
        return Reading(stamp, self._positions.read(), self._speeds.read(), torques, self.modes(), compliant)

    def modes(self) -> tuple[str, ...]:
        return modes.decode_all(tuple(self._read_modes()))

    def close(self) -> None:
        pass
