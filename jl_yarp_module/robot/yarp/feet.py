"""The sensors of a robot on its feet: wholeBodyDynamics' wrench on each sole, and an IMU on the root link."""

import math
from typing import Any

import numpy as np

from ...config import Config
from ...control.arrays import Array
from ...runtime.locate import load_yarp
from ..interface import Feet
from .ports import connect, opened

ORIENTATIONS = 3  # their place in a message of `multipleanalogsensorsserver`
_SILENCE = 0.1  # s
_ABSURD = 1e5  # N or Nm


def imu_port(config: Config) -> str | None:
    """None if no IMU is looked for."""
    return config.standing.imu.replace("{robot}", config.robot) if config.standing.has_imu(config.urdf) else None


class FeetPorts:
    """A port that is silent, or sends what is not a reading, counts as absent."""

    def __init__(self, config: Config, local: str) -> None:
        wrenches = () if config.whole_body_dynamics == "ignored" else config.standing.wrenches
        remotes = {f"{local}/foot{i}:i": name for i, name in enumerate(wrenches)}
        if imu := imu_port(config):
            remotes[f"{local}/imu:i"], self._imu_axes = imu, config.standing.imu_axes(config.urdf)
        self._ports = {remote: opened(load_yarp().BufferedPortBottle(), own) for own, remote in remotes.items()}
        self._wrenches, self._imu = wrenches, imu
        self._patience = math.ceil(max(_SILENCE, config.state_timeout or 0) / config.period)
        self._latest: dict[str, Array | None] = dict.fromkeys(self._ports)
        self._missed = dict.fromkeys(self._ports, 0)

    def read(self) -> Feet:
        """Once a tick. Silence is counted in ticks, so a pause is none."""
        for remote, port in self._ports.items():
            if (message := port.read(False)) is not None:
                self._latest[remote] = self._up(message) if remote == self._imu else _numbers(message, 6)
            self._missed[remote] = 0 if message is not None else self._missed[remote] + 1
            if self._missed[remote] > self._patience:
                self._latest[remote] = None
        wrenches = [wrench for remote in self._wrenches if (wrench := self._latest[remote]) is not None]
        return Feet(np.array(wrenches) if len(wrenches) == 2 else None, self._latest.get(self._imu or ""))

    def maintain(self) -> None:
        """Connect to ports that have appeared. It blocks, so it is for a background thread."""
        for remote, port in self._ports.items():
            if not port.getInputCount():
                connect(remote, port.getName())

    def close(self) -> None:
        for port in self._ports.values():
            port.close()

    def _up(self, message: Any) -> Array | None:
        """The first orientation sensor's roll, pitch and yaw are in degrees, in lists within lists."""
        inner = message.get(ORIENTATIONS).asList()
        while inner is not None and inner.get(0).isList():
            inner = inner.get(0).asList()
        if inner is None or (angles := _numbers(inner, 3)) is None:
            return None
        roll, pitch, _ = np.radians(angles).tolist()
        return self._imu_axes.dot(
            (-math.sin(pitch), math.cos(pitch) * math.sin(roll), math.cos(pitch) * math.cos(roll))
        )


def _numbers(bottle: Any, count: int) -> Array | None:
    values = [bottle.get(index).asFloat64() for index in range(min(count, bottle.size()))]
    return np.array(values) if len(values) == count and math.hypot(*values) < _ABSURD else None
