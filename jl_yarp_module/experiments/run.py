"""A recording, loaded, and the few figures that sum it up."""

import csv
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..control.arrays import Array
from ..control.projection import Verdict
from ..errors import ConfigError
from ..module.recording import FORMAT_VERSION, RecordingWriter, joint_columns
from ..module.telemetry import Fields
from ..yaml_file import decode, read_yaml
from .scenario import Scenario

SUMMARY_HEADER = ("Limits", "Least margin", "Push", "Late error", "Guard")
_TEXT = {"state": "U8", "fault": "U24", "law": "U24", "guard": "U4", "verdict": "U10"}


@dataclass(frozen=True)
class Summary:
    margin: float  # the closest approach to a limit; negative past it
    joint: str
    unit: str
    crossed_at: float | None
    push: float  # N: at the first crossing, or the largest if there was none
    error: float  # rms tracking error of the worst joint, over the second half
    guarded: float  # share of the ticks in which the guard changed the torque
    fault: str | None

    def cells(self) -> list[str]:
        """Under `SUMMARY_HEADER`."""
        kept = self.crossed_at is None
        digits = 1 if self.unit == "°" else 4
        return [
            ("kept" if kept else f"crossed at {self.crossed_at:.2f} s")
            + (f"; fault {self.fault}" if self.fault else ""),
            f"{self.margin:.{digits}f}{self.unit} {self.joint}",
            f"{'held' if kept else 'gave at'} {self.push:.0f} N" if self.push >= 0.5 else "",
            f"{self.error:.{digits}f}{self.unit}" if np.isfinite(self.error) else "",
            f"{self.guarded:.0%}",
        ]


class Run:
    """`table` has one named column for each of the file's; `t` counts from the first row."""

    def __init__(self, path: Path) -> None:
        self.path = path = path.with_suffix(".csv") if path.suffix in ("", ".yaml") else path
        self.about = _description(path)
        self.title, self.joints = str(self.about.get("title") or path.stem), list(self.about["joints"])
        self.table = _table(path)
        self._columns = {name: joint_columns(name, name in self.about["prismatic"]) for name in self.joints}
        needed = ["time_s", *_TEXT, "period_ms", "tick_ms", "age_ms"]
        needed += [column for columns in self._columns.values() for column in columns.values()]
        if missing := [column for column in needed if column not in (self.table.dtype.names or ())]:
            raise ConfigError(f"{path}: the column {missing[0]} is missing")
        steps = np.diff(self.table["time_s"], prepend=self.table["time_s"][0])
        self.t: Array = np.cumsum(np.maximum(steps, 0))  # a simulator's reset sends the stamps back

    def of(self, field: str, joint: str) -> Array:
        return self.table[self._columns[joint][field]]

    def unit(self, joint: str) -> str:
        return " m" if joint in self.about["prismatic"] else "°"

    @property
    def force(self) -> Array:
        """Size of the external force, summed over the wrench ports."""
        forces = [[self.table[f"wrench{i}_f{axis}_N"] for axis in "xyz"] for i in range(len(self.about["wrenches"]))]
        return sum((np.linalg.norm(np.nan_to_num(force), axis=0) for force in forces), np.zeros_like(self.t))

    @property
    def guarding(self) -> Any:
        return self.table["verdict"] != Verdict.FREE.name.lower()

    def summary(self) -> Summary:
        margins = np.nan_to_num([self.of("margin", joint) for joint in self.joints], nan=np.inf)
        joint = self.joints[int(margins.min(axis=1).argmin())]
        crossings = np.flatnonzero(margins.min(axis=0) < 0)
        late = (self.t >= self.t[-1] / 2) & (self.table["state"] == "active")
        errors = [self.of("q", name)[late] - self.of("ref", name)[late] for name in self.joints]
        faults = self.table["fault"][self.table["fault"] != "none"]
        return Summary(
            margin=float(margins.min()),
            joint=joint,
            unit=self.unit(joint),
            crossed_at=float(self.t[crossings[0]]) if len(crossings) else None,
            push=float(self.force[crossings[0]] if len(crossings) else self.force.max()),
            error=float(np.sqrt(np.mean(np.square(errors), axis=1)).max()) if late.any() else np.nan,
            guarded=float(self.guarding.mean()),
            fault=str(faults[0]) if len(faults) else None,
        )


def record(path: Path, scenario: Scenario, telemetry: Iterable[Fields], title: str | None = None) -> Run:
    """Write a scenario's telemetry to `path`, replacing what is there, and load it."""
    path = path.with_suffix(".csv")
    if path.with_suffix(".yaml").exists() and "format_version" not in read_yaml(path.with_suffix(".yaml")):
        raise ConfigError(
            f"{path.with_suffix('.yaml')} is not a recording's, and would be replaced; choose another name"
        )
    for old in (path, path.with_suffix(".yaml")):
        old.unlink(missing_ok=True)
    with closing(RecordingWriter(path, scenario.config, ["push"], {"title": title or scenario.title})) as writer:
        for fields in telemetry:
            writer.write(fields)
    return Run(path)


def _description(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ConfigError(f"{path}: no such recording")
    beside = path.with_suffix(".yaml")
    if not beside.is_file():
        raise ConfigError(f"{path}: its description {beside.name} is missing; keep the two files together")
    about = read_yaml(beside)
    if (version := about.get("format_version")) != str(FORMAT_VERSION):
        raise ConfigError(f"{beside}: format_version is {version}, and this release reads {FORMAT_VERSION}")
    for key in ("joints", "prismatic", "wrenches"):
        if not isinstance(about.get(key), list):
            raise ConfigError(f"{beside}: {key}: expected a list")
    return about


def _table(path: Path) -> Any:
    header, _, body = decode(path.read_bytes()).replace("\r", "\n").partition("\n")
    names = [name.strip() for name in next(csv.reader([header]), [])]
    rows = [row for row in body.split("\n") if row.strip(", ")]
    if rows and not body.endswith("\n") and rows[-1].count(",") < len(names) - 1:
        rows.pop()  # a killed module leaves half a row
    if not rows:
        raise ConfigError(f"{path}: the recording has no rows")
    if "time_s" not in names:
        raise ConfigError(f"{path}: the first line must name the columns, time_s among them, with commas between")
    try:
        return np.loadtxt(
            rows, dtype=[(name, _TEXT.get(name, "f8")) for name in names], delimiter=",", quotechar='"', ndmin=1
        )
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from None
