"""The plots' data, thinned and packed for the page. page/samples.js unpacks it."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..control.arrays import Array
from ..recording.run import Run
from .events import Event
from .panels import Figure, Line

_BUDGET = 4_000_000  # samples in a chapter: about 20 MB of page
_FEWEST_STRETCHES = 2000
_NEAR = 1.0  # s: around an event, every sample is kept


def kept_rows(values: Array, stretch: int) -> Any:
    """A mask of both ends, and of each stretch's lowest sample, highest sample and first gap: no spike is lost."""
    blocks = np.pad(values, (0, -len(values) % stretch), mode="edge").reshape(-1, stretch)
    gaps, starts = ~np.isfinite(blocks), np.arange(0, blocks.size, stretch)
    lowest, highest = np.where(gaps, np.inf, blocks).argmin(axis=1), np.where(gaps, -np.inf, blocks).argmax(axis=1)
    first_gaps = (starts + gaps.argmax(axis=1))[gaps.any(axis=1)]
    kept = np.zeros(len(values), bool)
    kept[np.concatenate([starts + lowest, starts + highest, first_gaps, [0, -1]])] = True
    return kept


def stretches(runs: Sequence[Run], figures: Sequence[Figure]) -> list[int]:
    """For each run, how many rows make a stretch. It is 1 where every sample fits."""
    lines = sum(len(panel.lines) for figure in figures for panel in figure.panels)
    count = max(_BUDGET // (2 * max(lines, 1)), _FEWEST_STRETCHES)
    return [1 if len(run.t) <= 2 * count else -(-len(run.t) // count) for run in runs]


def chapter_data(runs: Sequence[Run], figures: Sequence[Figure], events: Sequence[Sequence[Event]]) -> dict[str, Any]:
    """What page/chapter.js draws from. `events` has a list for each run."""
    stretch = stretches(runs, figures)

    def figure_data(figure: Figure) -> dict[str, Any]:
        # A fault, a push and the timing concern every joint.
        shown = [
            [event for event in own if event.name == figure.name or event.kind == "fault" or not figure.is_limit]
            for own in events
        ]
        near = [_near(run.t, own) for run, own in zip(runs, shown, strict=True)]
        panels = [
            panel._asdict() | {"lines": [_line_data(line, stretch[line.run], near[line.run]) for line in panel.lines]}
            for panel in figure.panels
        ]
        return {"name": figure.name, "panels": panels}

    return {
        "runs": [{"title": run.title, "end": run.t[-1], "times": _packed(run.t, "<f8")} for run in runs],
        "figures": [figure_data(figure) for figure in figures],
    }


def _near(t: Array, events: Sequence[Event]) -> Any:
    near = np.zeros(len(t), bool)
    for event in events:
        start, end = np.searchsorted(t, [t[event.row] - _NEAR, t[event.row] + _NEAR])
        near[start : end + 1] = True
    return near


def _line_data(line: Line, stretch: int, near: Any) -> dict[str, Any]:
    rows = np.flatnonzero(kept_rows(line.values, stretch) | near)
    values = line.values[rows]
    largest = np.finfo(np.float32).max
    values = np.where(np.isfinite(values), values.clip(-largest, largest), np.nan)
    return line._asdict() | {"values": _packed(values, "<f4"), "steps": _packed(np.diff(rows, prepend=0), "<u4")}


def _packed(numbers: Any, dtype: str) -> str:
    return base64.b64encode(zlib.compress(numbers.astype(dtype).tobytes(), level=1)).decode()
