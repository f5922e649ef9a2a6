"""The streaming ports: `ref:i`, `torque:i` and `state:o`."""

import time

import numpy as np

from ...config import Config
from ...errors import InputError
from ...recording.telemetry import Sample, TimingLog
from ...robot.yarp import bottles
from ...robot.yarp.ports import opened, publish
from ...runtime.locate import load_yarp
from ..loop.outbox import Outbox
from .commands import Commands

_LOOK = 0.1  # s: with no reader, the publisher's thread wakes only this often, to look for one


class Streams:
    """`ref:i` and `torque:i`. Only the newest message of each counts. A refused one is noted for `status`."""

    def __init__(self, name: str) -> None:
        self.ports = [opened(load_yarp().BufferedPortBottle(), f"{name}/{port}") for port in ("ref:i", "torque:i")]
        self.refused, self.last_refusal = 0, "none"

    def read(self, commands: Commands) -> None:
        for port, take in zip(self.ports, (commands.stream_reference, commands.stream_torque), strict=True):
            if (message := port.read(False)) is not None:
                try:
                    take(bottles.to_list(message))
                except InputError as error:
                    self.refused, self.last_refusal = self.refused + 1, f"{port.getName()}: {error}"


class Publisher:
    """`state:o`, written from a thread of its own. A reader that falls behind misses messages."""

    def __init__(self, config: Config, timing: TimingLog) -> None:
        self._unit, self._timing = np.array(config.units), timing
        self.port = opened(load_yarp().BufferedPortBottle(), f"{config.name}/state:o")
        self._read, self._look_every = False, max(round(_LOOK / config.period), 1)
        self.outbox = Outbox(self._publish, capacity=20)
        self._count, self._summary, self._summarised = 0, timing.summary(), 0.0

    def offer(self, sample: Sample) -> None:
        self._count += 1
        if self._read or self._count % self._look_every == 0:
            self.outbox.put((self._count, sample))

    def _publish(self, item: tuple[int, Sample]) -> None:
        count, sample = item
        self._read = self.port.getOutputCount() > 0
        if not self._read:
            return
        if (now := time.monotonic()) - self._summarised > 1:
            self._summary, self._summarised = self._timing.summary(), now
        fields = sample.fields(self._unit) | self._summary
        publish(self.port, bottles.pairs(fields), count, fields["time"], max_wait=0.005)
