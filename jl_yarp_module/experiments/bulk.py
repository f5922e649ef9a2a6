"""Many regular rows of CSV at once, by Arrow. NumPy's own reader takes half a minute for an hour of 25 joints."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from . import cells


def read_bulk(text: str, dtype: Any, added: Sequence[str], separator: str, decimal: str) -> Any:
    """A structured array, or None if a row has another length or a cell is no number. `added` columns hold anything."""
    texts = {name for name in dtype.names if dtype[name].kind == "U" or name in added}
    types = {name: pa.string() if name in texts else pa.float64() for name in dtype.names}
    data = text.encode()
    try:
        table = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=dtype.names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=types, null_values=[""], decimal_point=decimal),
        )
    except pa.ArrowInvalid:
        return None
    rows = np.empty(len(table), dtype)
    for name, column in zip(dtype.names, table.columns, strict=True):
        rows[name] = [cells.note(cell) for cell in column.to_pylist()] if name in added else column.to_numpy()
    return rows
