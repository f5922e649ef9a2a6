"""The recording format: a CSV file, and a YAML file of the same name that describes it."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from ..config import Config
from .telemetry import Fields

FORMAT_VERSION = 1

# Field and unit of each column. None stands for the joint's own unit: deg or m.
_SCALARS = {"time": "_s", "state": "", "fault": "", "law": "", "guard": "", "verdict": ""}
_TIMING = {"period": "_ms", "tick": "_ms", "age": "_ms", "overruns": ""}
_POSITIONS = {"q": "", "dq": "_s", "ref": "", "low": "", "high": "", "margin": ""}
_TORQUES = ("torque", "correction", "disturbance", "measured", "wbd_torque")
_WRENCH = ("fx_N", "fy_N", "fz_N", "mx_Nm", "my_Nm", "mz_Nm")


def joint_columns(joint: str, prismatic: bool) -> dict[str, str]:
    """The column of each field. It starts with the field, so no joint's name can make it a formula."""
    position, torque = ("m", "N") if prismatic else ("deg", "Nm")
    return {
        **{field: f"{field}_{joint}_{position}{suffix}" for field, suffix in _POSITIONS.items()},
        "xi": f"xi_{joint}",
        **{field: f"{field}_{joint}_{torque}" for field in _TORQUES},
    }


class RecordingWriter:
    """Creates both files, and never overwrites. Rows are flushed twice in each second that they cover."""

    def __init__(self, path: Path, config: Config, wrenches: list[str], notes: Mapping[str, Any] | None = None) -> None:
        self.path, self._rows, self._flush_every = path, 0, max(round(0.5 / config.period), 1)
        prismatic = [name for name in config.joints if config.urdf.joints[name].kind == "prismatic"]
        columns = [joint_columns(name, name in prismatic) for name in config.joints]
        self._fields, self._wrench_size = list(columns[0]), 6 * len(wrenches)
        description = {
            "format_version": FORMAT_VERSION,
            "title": path.stem,
            **(notes or {}),
            "joints": list(config.joints),
            "prismatic": prismatic,
            "wrenches": wrenches,
            "config": config.model_dump(mode="json"),
        }
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".yaml").open("x", encoding="utf-8") as file:
            yaml.safe_dump(description, file, sort_keys=False, allow_unicode=True)
        self._file = path.open("x", encoding="utf-8", newline="", buffering=1 << 20)
        csv.writer(self._file, lineterminator="\n").writerow(
            [field + unit for field, unit in (_SCALARS | _TIMING).items()]
            + [column[field] for field in self._fields for column in columns]
            + [f"wrench{index}_{axis}" for index in range(len(wrenches)) for axis in _WRENCH]
        )
        self._file.flush()
        numbers = len(_TIMING) + len(self._fields) * len(columns) + self._wrench_size
        self._format = "%.6f" + ",%s" * (len(_SCALARS) - 1) + ",%.7g" * numbers + "\n"

    def write(self, fields: Fields) -> None:
        row = [fields[field] for field in (*_SCALARS, *_TIMING)]
        for field in self._fields:
            row += fields[field]
        wrench = fields["wrench"][: self._wrench_size]
        row += wrench + [float("nan")] * (self._wrench_size - len(wrench))
        self._file.write(self._format % tuple(row))
        self._rows += 1
        if self._rows % self._flush_every == 0:
            self._file.flush()

    def close(self) -> None:
        self._file.close()
