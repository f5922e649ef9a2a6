"""The memory that the module shares with the stand-in's process: one record for each configured joint."""

import mmap
from enum import IntEnum

import numpy as np

_RECORD = np.dtype([("torque", "f8"), ("count", "i8"), ("use", "i8")])


class Use(IntEnum):
    """Who drives a joint."""

    FREE = 0  # not the module: it is idle
    MODULE = 1  # the module, for its own commands or on its way out of torque mode
    HELD = 2  # the law, while a client has other joints
    TAKEN = 3  # a client, through the guard
    FAULTED = 4  # nobody: a fault took it from its client


class Exchange:
    """The process writes a client's `torque`, and then raises its `count`. The module writes `use`. Neither waits."""

    def __init__(self, file: int) -> None:
        records = np.frombuffer(memoryview(mmap.mmap(file, 0)), _RECORD)
        self.torque, self.count, self.use = records["torque"], records["count"], records["use"]

    @staticmethod
    def size(joints: int) -> int:
        return joints * _RECORD.itemsize
