"""The moments of a run that are worth a look: crossings, faults and closest approaches."""

from typing import Any, NamedTuple

import numpy as np

from ..recording.run import Run


class Event(NamedTuple):
    kind: str  # crossing, fault or closest
    name: str  # of the joint, the coupled limit or the fault
    row: int
    margin: float = np.nan  # the least of this crossing or approach


def crossings(run: Run) -> list[Event]:
    """Each time that a limit is passed, earliest first."""
    events = []
    for name, margin in run.margins.items():
        if len(rows := _beginnings(margin < 0)):
            depths = np.minimum.reduceat(margin, rows)
            events += [Event("crossing", name, *event) for event in zip(rows.tolist(), depths.tolist(), strict=True)]
    return sorted(events, key=lambda event: event.row)


def faults(run: Run) -> list[Event]:
    names = run.table["fault"]
    begins = (names != "none") & np.insert(names[1:] != names[:-1], 0, True)
    return [Event("fault", str(names[row]), row) for row in np.flatnonzero(begins).tolist()]


def closest_approaches(run: Run) -> list[Event]:
    """One for each joint and coupled limit, the closest first."""
    events = [Event("closest", name, int(margin.argmin()), margin.min()) for name, margin in run.margins.items()]
    return sorted((event for event in events if np.isfinite(event.margin)), key=lambda event: event.margin)


def _beginnings(mask: Any) -> Any:
    return np.flatnonzero(mask & ~np.insert(mask[:-1], 0, False))
