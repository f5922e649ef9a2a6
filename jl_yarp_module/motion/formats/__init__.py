"""The files that people keep motions in. Each kind is told by its content."""

import re
from collections.abc import Collection
from pathlib import Path

from ...description.files.yaml_file import decode
from ...errors import ConfigError
from .data_dump import read_dump
from .samples import Samples
from .sequence import read_ini_sequence, read_xml_sequence
from .table import is_recording, read_recording, read_table

_GLANCE = 1 << 16  # bytes
_DUMPED = re.compile(r"-?\d+[ \t]+-?\d+([.,]\d+)?[ \t]+[-(\d]")
_BINARY = {b"PK\3\4": "a workbook", b"\xd0\xcf\x11\xe0": "a workbook", b"MATLAB ": "a MATLAB file", b"\x89HDF": "HDF5"}


def read_motion(path: Path, joints: Collection[str]) -> Samples:
    """`joints` are the names that a column may have. A folder stands for the `data.log` in it."""
    path = _data_file(path.expanduser())
    try:
        with path.open("rb") as file:
            start = file.read(_GLANCE)
        for mark, kind in _BINARY.items():
            if start.startswith(mark) and (mark != b"MATLAB " or b"MAT-file" in start[:20]):
                raise ConfigError(f"{path}: is {kind}; save the motion as CSV")
        if is_recording(decode(start)):  # which may be too large to hold as text
            return read_recording(path, joints)
        text = decode(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n")
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    lines = text.replace("\ufeff", "").rstrip("\x1a\0").split("\n")
    first = next((line.strip() for line in lines if line.strip() and not line.lstrip().startswith("#")), None)
    if first is None:
        raise ConfigError(f"{path}: the file is empty")
    if first.startswith("<"):
        return read_xml_sequence(path)
    if first.upper().startswith("[POSITION"):
        return read_ini_sequence(path, lines)
    return read_dump(path, lines) if _DUMPED.match(first) else read_table(path, lines, joints)


def _data_file(path: Path) -> Path:
    """People also name the file that describes the data."""
    if path.is_dir():
        return path / "data.log"
    if path.name == "info.log":
        return path.with_name("data.log")
    return path.with_suffix(".csv") if path.suffix == ".yaml" and path.with_suffix(".csv").is_file() else path
