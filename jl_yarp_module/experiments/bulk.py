"""Many regular rows of CSV at once, by Arrow. It is faster than NumPy's reader, and uses every processor."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from . import cells


def read_bulk(text: str, dtype: Any, added: Sequence[str], separator: str, decimal: str) -> dict[str, Any] | None:
    """The columns, or None if a row has another length or a cell is no number. `added` columns hold anything."""
    texts = {name for name in dtype.names if dtype[name].kind == "U" or name in added}
    types = {name: pa.string() if name in texts else pa.float64() for name in dtype.names}
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=dtype.names, block_size=1 << 22),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=types, null_values=[""], decimal_point=decimal),
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowInvalid:
        return None
    return {
        name: np.asarray(list(map(cells.note, column.to_pylist())) if name in added else column.to_numpy(), dtype[name])
        for name, column in zip(dtype.names, table.columns, strict=True)
    }
