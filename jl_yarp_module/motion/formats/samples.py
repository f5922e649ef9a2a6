"""A motion as its file has it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...control.arrays import Array
from ...errors import ConfigError

LONGEST = 7200.0  # s


@dataclass(frozen=True)
class Samples:
    """A row of `values` for each time in `t`, which rises from 0. NaN is a value that is missing."""

    path: Path
    kind: str
    t: Array
    values: Array
    names: list[str] | None = None  # None if the columns are a board's axes, in its order
    units: dict[str, str] = field(default_factory=dict)  # for the columns that state one: deg, rad or m
    part: str | None = None  # the board, if the file names it
    other_columns: list[str] = field(default_factory=list)  # titles that are no joint of the model
    measured: bool = True  # False if it was computed, and so has no noise
    notes: list[str] = field(default_factory=list)


def in_order(path: Path, times: Array, values: Array, lines: Sequence[int], word: str = "line") -> tuple[Array, Array]:
    """Times from 0, and their rows. Of rows that share a time, the first counts."""
    if not len(times):
        raise ConfigError(f"{path}: the motion has no rows")
    steps = np.diff(times)
    for i in np.flatnonzero(steps < 0).tolist():
        raise ConfigError(
            f"{path}, {word} {lines[i + 1]}: time runs backward, from {times[i]:.15g} to {times[i + 1]:.15g} s. "
            "Sort the rows by time, or cut the file there if it holds two runs"
        )
    if len(steps) and np.count_nonzero(steps) <= len(steps) // 4:
        raise ConfigError(f"{path}: time stands still in most rows; save it with more decimals")
    if times[-1] - times[0] > LONGEST:
        i = int(steps.argmax())
        raise ConfigError(
            f"{path}: lasts {times[-1] - times[0]:.0f} s, and at most {LONGEST:g} s can be played. Check that time is "
            f"in seconds; its longest step is {steps[i]:g} s, to {word} {lines[i + 1]}"
        )
    kept = np.concatenate(([True], steps > 1e-6))
    return times[kept] - times[0], np.where(np.isfinite(values), values, np.nan)[kept]
