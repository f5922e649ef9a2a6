"""Still plots of runs, laid over each other as in the paper, for print. The report draws its own: see panels.py."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..control.arrays import Array
from .run import Run

_COLOURS = ("#0072b2", "#e69f00", "#000000", "#cc79a7", "#56b4e9", "#d55e00")
_REFERENCE, _LIMIT = "#009e73", "#c0392b"
_POINTS = 1500
_BEYOND = 0.25  # of the range: how far past a limit a plot follows a joint


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def thinned(t: Array, y: Array) -> tuple[Array, Array]:
    """The least and the greatest value of each stretch, so that a long run keeps its spikes."""
    if len(t) <= 2 * _POINTS:
        return t, y
    starts = np.linspace(0, len(t), _POINTS, endpoint=False).astype(int)
    return np.repeat(t[starts], 2), np.column_stack((np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts))).ravel()


def draw_position(axes: Any, runs: Sequence[Run], joint: str) -> None:
    having = [run for run in runs if joint in run.joints]
    for run in having:
        for side in ("low", "high"):
            axes.plot(*thinned(run.t, run.of(side, joint)), color=_LIMIT, linewidth=1, label="limits")
    for run in having:
        axes.plot(
            *thinned(run.t, run.of("ref", joint)), color=_REFERENCE, linewidth=1, linestyle="--", label="reference"
        )
    _draw(axes, runs, lambda run: run.of("q", joint) if joint in run.joints else None)
    low, high = (min(run.of("low", joint).min() for run in having), max(run.of("high", joint).max() for run in having))
    axes.set_ylim(low - _BEYOND * (high - low), high + _BEYOND * (high - low))
    axes.axhspan(high, axes.get_ylim()[1], color=_LIMIT, alpha=0.07, linewidth=0)
    axes.axhspan(axes.get_ylim()[0], low, color=_LIMIT, alpha=0.07, linewidth=0)
    _label(axes, f"{joint}: position", having[0].unit(joint).strip())


def draw_legend(figure: Figure, axes: Any) -> None:
    lines = {line.get_label(): line for line in axes.get_lines()}
    figure.legend(
        lines.values(),
        [literal(label).lstrip("_") for label in lines],
        loc="outside upper center",
        ncols=5,
        frameon=False,
    )


def joint_figure(runs: Sequence[Run], joint: str) -> Figure:
    figure = Figure(figsize=(13, 3.2), layout="constrained")
    position, torque, margin = figure.subplots(1, 3, width_ratios=(1.4, 1, 1))
    draw_position(position, runs, joint)
    draw_legend(figure, position)
    unit = next(run.unit(joint) for run in runs if joint in run.joints).strip()
    for axes, field, label in ((torque, "torque", "N" if unit == "m" else "Nm"), (margin, "margin", unit)):
        _draw(axes, runs, lambda run, field=field: run.of(field, joint) if joint in run.joints else None)
        _label(axes, f"{joint}: {field}", label)
    margin.axhline(0, color=_LIMIT, linewidth=1)
    low, high = position.get_ylim()
    margin.set_ylim(max(margin.get_ylim()[0], (low - high) / 6), margin.get_ylim()[1])
    return figure


def loop_figure(runs: Sequence[Run]) -> Figure:
    """The push, where the guard acted, and the loop's timing."""
    timed = any(np.isfinite(run.table["tick_ms"]).any() for run in runs)
    figure = Figure(figsize=(13, 2.6), layout="constrained")
    push, guard, *timing = figure.subplots(1, 5 if timed else 2)
    _draw(push, runs, lambda run: run.force)
    _label(push, "push", "N")
    for index, run in enumerate(runs):
        t, acting = thinned(run.t, run.guarding.astype(float))
        guard.plot(t, np.where(acting, index, np.nan), "|", color=_COLOURS[index % len(_COLOURS)], markersize=12)
    guard.set(yticks=[], ylim=(len(runs) - 0.5, -0.5), xlim=push.get_xlim())
    _label(guard, "where the guard acted", "")
    for axes, (column, title) in zip(
        timing, (("period_ms", "period"), ("tick_ms", "tick time"), ("age_ms", "state age")), strict=False
    ):
        _draw(axes, runs, lambda run, column=column: run.table[column].round(4))
        _label(axes, title, "ms")
    return figure


def _draw(axes: Any, runs: Sequence[Run], values: Callable[..., Array | None]) -> None:
    for index, run in enumerate(runs):
        if (y := values(run)) is not None:
            axes.plot(*thinned(run.t, y), color=_COLOURS[index % len(_COLOURS)], linewidth=1.1, label=run.title)


def _label(axes: Any, title: str, unit: str) -> None:
    axes.set(xlabel="s", ylabel="degrees" if unit == "°" else unit)
    axes.set_title(literal(title), fontsize=10, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
