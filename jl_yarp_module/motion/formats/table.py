"""A CSV file whose header names time and joints, and our own recordings."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from ...errors import ConfigError
from ...recording import cells
from .samples import Samples, in_order

_SEPARATORS = ",;\t|"
_TIME = ("time", "t", "timestamp", "seconds")
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001}
_UNITS = {"deg": "deg", "degree": "deg", "degrees": "deg", "°": "deg", "m": "m"}
_UNITS |= {"rad": "rad", "radian": "rad", "radians": "rad"}
_COMMENT = re.compile(r"\s*#(?![A-Z/0]{3})")  # a spreadsheet's #N/A or #DIV/0! is none
_TITLE_LINES = 100  # that may stand above the header


def read_table(path: Path, lines: list[str], joints: Collection[str]) -> Samples:
    """Only time and the columns of `joints` are read, so the others may hold anything."""
    header, separator, titles = _find_header(path, lines)
    header, titles = _with_row_of_units(path, lines, header, separator, titles)
    # With `q_` before it, a column may have been copied from a recording.
    spelling, columns, others = {_plain(prefix + name): name for prefix in ("q_", "") for name in joints}, {}, []
    units: dict[str, str] = {}
    for index, title in enumerate(titles):
        name, unit = (_plain(title), "") if _plain(title) in spelling else _name_and_unit(title)
        if _is_time(title):
            name, scale = "time", _SECONDS[unit]
        elif name in spelling and (not unit or unit in _UNITS):
            name = spelling[name]
            units |= {name: _UNITS[unit]} if unit else {}
        else:
            others += [title] if title else []
            continue
        if name in columns:
            raise ConfigError(f"{path}, line {header}: the column {name} is there twice; keep one")
        columns[name] = index
    names = [name for name in columns if name != "time"]
    decimal, notes = cells.decimal_mark(lines[header : header + 2000], separator), []
    rows, numbers = [], []
    for number, row in _rows(path, lines, header, separator):
        if len(row) <= max(columns.values()) and number == len(lines):
            notes.append("The last row is cut short, and is left out.")
        elif len(row) <= max(columns.values()) or any(row[len(titles) :]):
            hint = "; with decimal commas, separate the cells by semicolons" * (len(row) > len(titles))
            counts = f"the row has {len(row)} cells, and the header has {len(titles)}"
            raise ConfigError(f"{path}, line {number}: {counts}{hint}")
        else:
            where = f"{path}, line {number}"
            rows.append([_value(row[columns[name]], name, decimal, where) for name in ("time", *names)])
            numbers.append(number)
    table = np.reshape(rows, (-1, 1 + len(names)))
    t, values = in_order(path, scale * table[:, 0], table[:, 1:], numbers)
    return Samples(path, "a table", t, values, names, units, other_columns=others, notes=notes)


def is_recording(start: str) -> bool:
    return all(word in start.casefold() for word in ("time_s", "verdict", "xi_"))


def read_recording(path: Path, joints: Collection[str]) -> Samples:
    """Where the joints were, and not where they were asked to be: that is what a hand taught them."""
    from ...recording.sheet import read_sheet

    titles = {f"q_{name}_{unit}": (name, unit) for name in joints for unit in ("deg", "m")}
    table = read_sheet(path, ["time_s", *titles])
    found = [title for title in titles if title in table]
    times = table["time_s"]
    values = np.reshape([table[title] for title in found], (len(found), len(times))).T
    t, values = in_order(path, times, values, range(1, len(times) + 1), "row")
    units = dict(titles[title] for title in found)
    return Samples(path, "a recording", t, values, list(units), units)


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Its line number, its separator and its titles. What stands above it is a title."""
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        line = line[: csv.field_size_limit()].lstrip("#% ")
        separator = max(_SEPARATORS, key=line.count)
        if separator not in line and "_" in line and _is_time(line.split()[0]):  # names of joints, and not a sentence
            separator = " "
        titles = _cells(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
        if sum(map(bool, titles)) > 1 and any(map(_is_time, titles)):
            return number, separator, titles
    raise ConfigError(
        f"{path}: no line names the columns. A table needs a header such as 'time,r_hip_pitch,r_knee'. "
        "Recordings, yarpdatadumper's logs and yarpmotorgui's sequences can be played too"
    )


def _with_row_of_units(
    path: Path, lines: list[str], header: int, separator: str, titles: list[str]
) -> tuple[int, list[str]]:
    """A row such as `s,deg,deg` below the header becomes part of it."""
    number, row = next(_rows(path, lines, header, separator), (header, []))
    units = [_plain(cell.strip("()[]-")) for cell in row]
    if not any(unit in _UNITS for unit in units) or any(re.search(r"\d", unit) for unit in units):
        return header, titles
    pairs = zip(titles, chain(units, repeat("")), strict=False)
    return number, [f"{title} ({unit})" if unit and not _name_and_unit(title)[1] else title for title, unit in pairs]


def _rows(path: Path, lines: list[str], header: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    below = (f"{'' if _COMMENT.match(line) else line}\n" for line in lines[header:])
    reader = csv.reader(below, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in map(_cells, reader):
            if any(row):
                yield header + reader.line_num, row
    except csv.Error as error:
        raise ConfigError(
            f"{path}, line {header + reader.line_num}: a quotation mark is out of place ({error})"
        ) from None


def _cells(row: list[str]) -> list[str]:
    return [cell.strip(cells.BLANK) for cell in row]


def _value(text: str, name: str, decimal: str | None, where: str) -> float:
    try:
        return (cells.time if name == "time" else cells.number)(text, decimal)
    except ValueError as error:
        raise ConfigError(f"{where}, {name}: {error}") from None


def _is_time(title: str) -> bool:
    name, unit = _name_and_unit(title)
    return name in _TIME and unit in _SECONDS


def _name_and_unit(title: str) -> tuple[str, str]:
    """From `r_knee`, `r_knee (deg)`, `r_knee [rad]` or `r_knee_deg`."""
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", title):
        return _plain(bracketed[1]), _plain(bracketed[2])
    name, _, unit = _plain(title).rpartition("_")
    return (name, unit) if name and (unit in _UNITS or unit in _SECONDS) else (_plain(title), "")


def _plain(title: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", title).strip().casefold())
