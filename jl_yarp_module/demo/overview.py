"""The demo in one picture: how near each controller comes to a limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..recording.run import Run
from ..report.report import Chapter

_LINES = {
    "classical": {"label": "the classical law", "color": "#0072b2"},
    "xi-direct": {"label": "the paper's law (xi-direct), unguarded", "color": "#e69f00"},
    "default": {"label": "the default, with the guard", "color": "#000000"},
}
_LIMIT = "#c0392b"
_MARGINS = (-5.5, 25)  # degrees


def overview(chapters: Sequence[Chapter]) -> Figure:
    """`chapters` are the three experiments and the jump."""
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    step, sinusoid, push, jump = panels = figure.subplots(1, 4, sharey=True, width_ratios=(1, 1.7, 1.1, 1.1))
    for axes, chapter in zip(panels, chapters, strict=True):
        for run in chapter.runs:
            if run.title in _LINES:
                line = _against_push(run) if axes is push else (run.t, run.margins["r_knee"])
                axes.plot(*line, linewidth=1.3, **_LINES[run.title])
        axes.axhline(0, color=_LIMIT, linewidth=1)
        axes.axhspan(_MARGINS[0], 0, color=_LIMIT, alpha=0.08, linewidth=0)
        axes.spines[["top", "right"]].set_visible(False)
    step.set(xlim=(0.5, 2.5), ylim=_MARGINS, ylabel="margin to a limit, degrees")
    step.text(2.45, -4.5, "past the limit", color=_LIMIT, horizontalalignment="right")
    sinusoid.set(xlim=(5, 12.5))
    jump.set(xlim=(0.4, 2.5))
    _name(step, "Experiment 1: a step\nknee", "s")
    _name(sinusoid, "Experiment 2: a sinusoid, faded in\nknee", "s")
    _name(push, "Experiment 3: a push\nnearest joint", "N on the sole")
    _name(jump, "Beyond the paper: no fade-in\nknee", "s")
    figure.legend(*step.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    return figure


def _against_push(run: Run) -> tuple[Any, Any]:
    """The force and the least margin, while the push grows."""
    margin = np.min(list(run.margins.values()), axis=0)
    growing = (run.force > 0) & (np.arange(len(margin)) <= run.force.argmax())
    return run.force[growing], margin[growing]


def _name(axes: Any, title: str, unit: str) -> None:
    axes.set_title(title, fontsize=10, loc="left")
    axes.set_xlabel(unit)
