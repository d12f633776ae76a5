"""Numbers as people write them: either decimal mark, grouped thousands, and no guess at 1,234."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from cvrp.model.errors import InputError, quoted

Cell = str | float
"""Text, or a number that a spreadsheet or DataFrame already holds as one."""

AMBIGUOUS = {sign: re.compile(rf"^\W?[1-9]\d{{0,2}}[{sign}]\d{{3}}$", re.M) for sign in ".,"}
USUAL_MARKS = {";": ",", "\t": ".", " ": ".", "|": "."}
"""The decimal mark that goes with each separator."""
_PLAIN = re.compile(r"-?\d{1,20}(?:([.,])\d+)?")
_TELLING = re.compile(r"^(?!(?:\d+|[1-9]\d{0,2}[.,]\d{3})$).+", re.M)
"""A line that is neither a whole number nor like 1,234, and so may show its decimal mark."""
_POWERS_OF_TEN = np.array([float(10**power) for power in range(16)])
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d\d)*(?:[{grouping} ']\d{{3}})+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\uff0d\uff0e\u00a0\u202f\u2009\u2019", "---.   '")


def parse_number(cell: Cell, mark: str | None = None) -> float:
    """A finite number. `mark` is the decimal mark, needed only where both readings are possible."""
    if isinstance(cell, str) and (plain := _PLAIN.fullmatch(cell)) and plain[1] in (None, mark):
        return float(cell.replace(",", "."))
    readings = _readings(cell) if isinstance(cell, str) else {".": cell}
    if len(set(readings.values())) > 1:
        if mark is None:
            low, high = sorted(readings.values())
            raise InputError(
                f"{quoted(cell)} could be {low:.15g} or {high:.15g}. "
                'Name the decimal mark with --decimal "." or --decimal ",".'
            )
        return readings[mark]
    number = next(iter(readings.values()), math.nan)
    if not math.isfinite(number):
        raise InputError(f"{quoted(cell)} is not a finite number.")
    return number


def parse_plain(text: str, mark: str | None = None) -> float:
    """A number in a format whose decimal mark is the point, though 17,25 is understood."""
    return parse_number(text, mark or (None if "," in text else "."))


def parse_bulk(lines: str, mark: str | None) -> np.ndarray:
    """Numbers, one to a line, all at once. It raises `ValueError` unless each is a plain one."""
    if mark is None or ("," if mark == "." else ".") in lines:
        raise ValueError
    text = np.frombuffer(f"{lines}\n".encode(), np.uint8)
    ends, marks = np.flatnonzero(text == ord("\n")), np.flatnonzero(text == ord(mark))
    owners, lengths = np.searchsorted(ends, marks), np.diff(ends, prepend=-1) - 1
    lengths[owners] -= 1
    short = lengths.min() > 0 and lengths.max() <= 15 and np.diff(owners).all()
    if not short or any(letter in lines for letter in "+-eE"):
        return np.array(lines.replace(",", ".").split("\n"), dtype=float)
    # Whole numbers parse several times faster, and up to 15 digits the quotient is the same float.
    values = np.fromstring(lines.replace(mark, ""), np.int64, sep="\n").astype(float)
    values[owners] /= _POWERS_OF_TEN[ends[owners] - marks - 1]
    return values


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_readings(cell))


def proven_marks(groups: Iterable[Sequence[Cell]], known: Iterable[str] = ()) -> set[str]:
    """The decimal marks that some cell shows beyond doubt, as 17,25 and 1,234.5 do."""
    marks = set(known)
    for cells in groups:
        lines = "\n".join(cell for cell in cells if isinstance(cell, str))
        if any(mark in lines for mark in {".", ","} - marks):
            readings = map(_readings, _TELLING.findall(lines))
            marks.update(*(reading for reading in readings if len(reading) == 1))
    return marks


def decimal_mark(
    groups: Iterable[Sequence[Cell]],
    in_file: set[str],
    separator: str,
    notes: list[str],
    degrees: bool = False,
) -> str | None:
    """How to read the likes of 1,234 among these cells, or None if nothing tells.

    The cells' own evidence comes first, then that of the rest of the file, then the separator.
    """
    own: set[str] = set()
    doubtful: dict[str, str] = {}
    for cells in groups:
        own = proven_marks([cells], own)
        lines = "\n".join(cell for cell in cells if isinstance(cell, str))
        for sign in {".", ","} - own - set(doubtful):
            if sign in lines and (found := AMBIGUOUS[sign].search(lines)):
                doubtful[sign] = found[0]
    if len(own) > 1:
        return None
    if not (signs := set(doubtful) - own):
        return next(iter(own), ".")
    sign = min(signs)
    if signs == {"."} and separator == "," and "," not in own | in_file:
        return sign
    if degrees and len(signs | own) == 1:  # no angle runs into the thousands
        return sign
    marks = own or in_file or (signs if signs == {USUAL_MARKS.get(separator)} else set())
    if len(marks) != 1:
        return None
    (mark,) = marks
    notes.append(
        f"{quoted(doubtful[sign])} was read as {parse_number(doubtful[sign], mark):.15g}, with "
        f"{mark!r} as the decimal mark; --decimal changes that."
    )
    return mark


def format_number(number: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(number) + 0.0).removesuffix(".0")


def _readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that it fits."""
    # A leading apostrophe is how spreadsheets keep a number as text.
    text = text.translate(_TYPOGRAPHY).strip().removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if len(text) < 400 and spelling.fullmatch(text)
    }
