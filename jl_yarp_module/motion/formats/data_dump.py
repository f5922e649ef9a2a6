"""yarpdatadumper's log of a board's `state:o` or `stateExt:o`: COUNT STAMP [STAMP] Q..., in degrees."""

import re
from pathlib import Path

import numpy as np

from ...control.arrays import Array
from ...description.files.yaml_file import decode
from ...errors import ConfigError
from ...recording import cells
from .samples import Samples, in_order

_EPOCH = 1e6  # no angle is this large, and every time of day is


def read_dump(path: Path, lines: list[str]) -> Samples:
    rows: list[list[float]] = []
    numbers, notes = [], []
    for number, line in enumerate(lines, 1):
        if not line.strip(cells.BLANK) or line.lstrip().startswith("#"):
            continue
        # The dumper ends every line, so a last one with no end may stop in the middle of a number.
        if number == len(lines) and rows and _is_cut(line, len(rows[0])):
            notes.append("The last line is cut short, and is left out.")
            continue
        rows.append(_row(line, f"{path}, line {number}"))
        numbers.append(number)
        if len(rows[-1]) != len(rows[0]):
            raise ConfigError(f"{path}, line {number}: has {len(rows[-1])} numbers, and the first line {len(rows[0])}")
    table, about = np.array(rows), _info(path)
    stamps = 2 if table.shape[1] > 2 and ("tx+rx" in about or _is_a_stamp(table[:, 2], table[:, 1])) else 1
    # The sender's stamp has less jitter, but some simulators leave it at 0.
    times = table[:, 1] if np.ptp(table[:, 1]) else table[:, stamps]
    t, values = in_order(path, times, table[:, 1 + stamps :], numbers)
    return Samples(path, "a yarpdatadumper log", t, values, part=_part(path, about), notes=notes)


def _row(line: str, where: str) -> list[float]:
    """On `stateExt:o` the positions are the first list, and a flag after it says whether they are good."""
    head, _, rest = line.partition("(")
    positions, _, rest = rest.partition(")")
    words, failed = head.split(), rest.lstrip().startswith("[fail]")
    if len(words) < 2 or not re.fullmatch(r"-?\d+", words[0]):
        raise ConfigError(f"{where}: expected yarpdatadumper's COUNT STAMP Q..., or a header with 'time' above a table")
    try:
        row = [cells.number(word, "," if "," in word else ".") for word in (*words, *positions.split())]
        cells.time(str(row[1]), ".")
    except ValueError as error:
        raise ConfigError(f"{where}: {error}") from None
    return row[: len(words)] + [np.nan] * (len(row) - len(words)) if failed else row


def _is_cut(line: str, width: int) -> bool:
    return ")" not in line if "(" in line else len(line.split()) < width


def _is_a_stamp(column: Array, stamp: Array) -> bool:
    keeps_pace = np.ptp(stamp) > 0.5 and np.ptp(column - stamp) < 0.1 * np.ptp(stamp) and (np.diff(column) >= 0).all()
    return bool(column.min() > _EPOCH or keeps_pace)


def _info(path: Path) -> str:
    beside = path.with_name("info.log")
    return decode(beside.read_bytes()) if beside.is_file() else ""


def _part(path: Path, about: str) -> str | None:
    """From the ports that `info.log` says were connected."""
    ports = list(dict.fromkeys(re.findall(r"(/\S+) \[connected\]", about)))
    if not ports:
        return None
    if len(ports) > 1 or not (state := re.fullmatch(r".*/([^/]+)/state(Ext)?:o", ports[0])):
        raise ConfigError(f"{path}: info.log says that it is a log of {', '.join(ports)}, not of one board's state:o")
    return state[1]
