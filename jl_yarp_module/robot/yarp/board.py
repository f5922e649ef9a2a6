"""One control board, through YARP's own client. Degrees, as on the wire."""

import math
import threading
from collections.abc import Sequence

from ...errors import RobotError
from ...runtime.locate import load_yarp
from .. import modes
from ..interface import Reading as Reading
from . import versions
from .vectors import Buffer

_COMPLIANT = modes.encode(modes.COMPLIANT)


class Board:
    """Reading the state and `write` use the streams and return at once. The rest are RPC calls, which can hang."""

    def __init__(self, remote: str, local: str, carrier: str = "fast-tcp", strict: bool = False) -> None:
        yarp, self.remote = load_yarp(), remote
        versions.require_board(remote)
        options = yarp.Property()
        # A plain write is dropped if the last one is still leaving; a strict one waits, on a cut link for ever.
        settings = {
            "remote": remote,
            "local": local,
            "carrier": carrier.replace("-", "_"),
            "writeStrict": "on" if strict else "off",
        }
        # Age is judged by stamps, so YARP's own time-out is put out of reach.
        for key, value in (settings | {"device": versions.client_device(), "timeout": 1e9}).items():
            options.put(key, value)
        self._driver = driver = yarp.PolyDriver()
        if not driver.open(options):
            raise RobotError(f"YARP could not open the control board {remote}; its reason is above")
        self._encoders, self._torque = driver.viewIEncodersTimed(), driver.viewITorqueControl()
        self._modes, self._limits = driver.viewIControlMode(), driver.viewIControlLimits()
        info, count = driver.viewIAxisInfo(), self._encoders.getAxes()
        self.names = [str(info.getAxisName(axis)) for axis in range(count)]
        self._positions, self._stamps, self._speeds, self._torques = (Buffer(count) for _ in range(4))
        self._read_modes = versions.mode_reader(self._modes, count)
        self._interaction = driver.viewIInteractionMode()
        self._read_interaction = versions.interaction_reader(self._interaction, count)
        self._calling, self._references = threading.Lock(), Buffer(count)
        self._known_modes: tuple[list[int], tuple[str, ...]] = [], ()
        self._writing, self._sent_axes, self._sent = threading.Lock(), Buffer(count, int), Buffer(count)

    def stamp(self) -> float | None:
        """The time of the latest state, or None before the first."""
        known = self._encoders.getEncodersTimed(self._positions.vector, self._stamps.vector)
        return self._stamps.first() if known else None

    def positions(self) -> list[float]:
        """Empty before the first state."""
        return [] if self.stamp() is None else self._positions.read()

    def read(self) -> Reading | None:
        stamp = self.stamp()
        if stamp is None or not self._encoders.getEncoderSpeeds(self._speeds.vector):
            return None
        sensed = self._torque.getTorques(self._torques.vector)
        torques = self._torques.read() if sensed else [math.nan] * len(self.names)
        return Reading(stamp, self._positions.read(), self._speeds.read(), torques, self.modes(), self.compliant())

    def unread(self) -> Reading:
        """What stands in for `read` when the encoders are flagged invalid: only the modes are known."""
        zeros = [0.0] * len(self.names)
        return Reading(math.nan, zeros, zeros, zeros, self.modes(), self.compliant())

    def compliant(self) -> tuple[int, ...]:
        codes = self._read_interaction()
        return tuple(axis for axis, code in enumerate(codes) if code == _COMPLIANT) if _COMPLIANT in codes else ()

    def modes(self) -> tuple[str, ...]:
        codes = self._read_modes()
        if codes != self._known_modes[0]:
            self._known_modes = codes, tuple(map(modes.decode, codes))
        return self._known_modes[1]

    def write(self, axes: Sequence[int], torques: Sequence[float]) -> None:
        """`axes` must be in ascending order."""
        with self._writing:
            if len(axes) == len(self.names):
                self._torque.setRefTorques(self._sent.write(torques))
            else:
                self._torque.setRefTorques(len(axes), self._sent_axes.write(axes), self._sent.write(torques))

    def set_mode(self, axis: int, mode: str) -> None:
        """A control or interaction mode. Boards answer true and do nothing, or false and do it, so that is dropped."""
        interaction = mode in (modes.STIFF, modes.COMPLIANT)
        with self._calling:
            (self._interaction.setInteractionMode if interaction else self._modes.setControlMode)(
                axis, modes.encode(mode)
            )

    def references(self) -> list[float]:
        """The torques that the board was last given, by anyone. Empty if it does not say."""
        with self._calling:
            return self._references.read() if self._torque.getRefTorques(self._references.vector) else []

    def reference(self, axis: int) -> float | None:
        with self._calling:
            return self._references.first() if self._torque.getRefTorque(axis, self._references.vector) else None

    def limits(self, axis: int) -> tuple[float, float] | None:
        """None where the board has none to give, which some say as (0, 0)."""
        limits = versions.position_limits(self._limits, axis)
        return None if limits == (0, 0) else limits

    def move(self, axis: int, position: float, speed: float) -> None:
        """A move in position mode."""
        control = self._driver.viewIPositionControl()
        versions.set_move_speed(control, axis, speed)
        control.positionMove(axis, position)

    def close(self) -> None:
        self._driver.close()
