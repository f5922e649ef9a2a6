"""What one cell of a recording says. Each function raises `ValueError` with the reason why it cannot tell."""

import math
import re
from collections.abc import Sequence

BLANK = " \t\n\u00a0\u202f\u200b\ufeff\x1a"
WORD = re.compile(r"[a-z][a-z0-9-]*")

_MINUS = "\u2212"
_MARKS = {".": "point", ",": "comma"}


def decimal_mark(lines: Sequence[str], separator: str) -> str | None:
    """Whichever of point and comma these rows use more, if they use either."""
    text = "".join(lines)
    # Between commas, only a quoted number can have a decimal comma.
    commas = len(re.findall(r'"-?\d+,\d' if separator == "," else r"\d,\d", text))
    points = len(re.findall(r"\d\.\d+(?![\deE])", text))
    return "," if commas > points else "." if points else None


def number(text: str, decimal: str | None) -> float:
    """An empty cell is NaN. The mark that is not `decimal` is refused, since it might group thousands."""
    text = text.strip(BLANK)
    mark = decimal or "."
    other = "," if mark == "." else "."
    # Before an exponent, no mark groups thousands.
    if other in text and re.fullmatch(r"[-+\d.,]+", text):
        raise ValueError(
            f"'{text[:40]}' has a {_MARKS[other]}, and the file has decimal {_MARKS[mark]}s; "
            "use one decimal mark, and no thousands separator"
        )
    try:
        return float(text.replace(",", ".").replace(_MINUS, "-") or "nan")
    except ValueError:
        raise ValueError(f"expected a number or an empty cell, got '{text[:40]}'") from None


def time(text: str, decimal: str | None) -> float:
    if not text.strip(BLANK) or not math.isfinite(seconds := number(text, decimal)):
        raise ValueError(f"every row needs a time, got '{text[:40]}'")
    return seconds


def word(text: str) -> str:
    if not WORD.fullmatch(found := text.strip(BLANK).lower()):
        raise ValueError(f"expected a word, got {text[:40]!r}")
    return found


def note(text: str) -> float:
    """A cell of a column that someone added, which may hold anything."""
    try:
        return float(text)
    except ValueError:
        return math.nan
