"""Bare numbers as a table: x, y and demand, or the formats of three collections of benchmarks."""

import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice, pairwise
from typing import NamedTuple

from cvrp.files.raw.grid import Grid, Row, text_of
from cvrp.files.raw.numbers import Cell, is_number, parse_number
from cvrp.files.tables.columns import HEADER_WITHIN, NO_GEOCODING
from cvrp.files.tables.rows import Given
from cvrp.model import limits
from cvrp.model.errors import Doubt, InputError, listed, located, whole_number

NO_LIMIT = 999_999
"""OR-Library's route length where there is none."""


class Preamble(NamedTuple):
    """What a format's first lines say."""

    kind: str
    lines: int
    names: list[str]
    customers: float
    stated: dict[str, float]
    depot: list[Cell]


def with_header(grid: Grid, given: Given, notes: list[str]) -> Grid | None:
    """The table that the numbers stand for, if their shape tells."""
    trimmed = (Row(row.place, _values(row, grid.separator)) for row in grid)
    head = list(islice(trimmed, HEADER_WITHIN))
    numeric = list(dropwhile(lambda row: not all(map(is_number, row.cells)), head))
    if not (preamble := _preamble([row.cells for row in numeric[:4]])):
        return _plain(grid, given, notes)
    kind, lines, names, count, stated, depot = preamble
    rows, first = chain(numeric[lines:], trimmed), numeric[0].place
    customers = list(islice(rows, limits.CUSTOMERS["coordinates"] + 1))
    if first != head[0].place and len(customers) != count:
        return None  # more likely a table whose headings are not known
    with located(f"{first}, read as {kind}"):
        limits.refuse_too_many(whole_number("The number of customers", count, 1), "coordinates")
        if (found := len(customers) + sum(1 for _ in rows)) != count:
            raise InputError(
                f"There should be {count:.0f} customers, but {found} follow. "
                "Any other table needs a header."
            )
    notes.append(f"The file was read in {kind}: {', '.join(names)} for each customer.")

    def table() -> Iterator[Row]:
        yield Row(first, [*names, *stated, "is depot"])
        for at, row in enumerate([Row(numeric[lines - 1].place, depot), *customers]):
            if len(row.cells) != len(names):
                raise InputError(f"{row.place}: In {kind}, a line holds {', '.join(names)}.")
            yield Row(row.place, [*row.cells, *stated.values(), float(at == 0)])

    return Grid(table, grid.separator)


def no_header(grid: Grid) -> InputError:
    """The refusal of a table none of whose columns is known."""
    head = list(islice(grid, HEADER_WITHIN))
    widest = max(head, key=lambda row: len(row.cells), default=Row("", []))
    cells = [text_of(cell) for cell in widest.cells if cell != ""]
    found = f"There is none; {widest.place} holds {listed(cells)}. Put one on the first line."
    if not any(map(is_number, cells)):
        found = (
            f"The headings are {listed(cells, 30)}. Name each column with --column, as in "
            "--column demand=NAME, or do without demands with --demand."
        )
    found += " A matrix goes in --matrix."
    if any(re.search(r"[^\W\d]{3}", text_of(cell)) for row in head[1:] for cell in row.cells):
        found += f" {NO_GEOCODING}"
    return InputError(
        "This is neither a VRPLIB file nor a table with a header such as id,x,y,demand or "
        f"name,latitude,longitude,demand. {found * bool(cells)}"
    )


def _values(row: Row, separator: str) -> list[Cell]:
    """These formats take any white space between numbers."""
    if separator == "\t":
        return [word for cell in row.cells for word in str(cell).split()]
    return [cell for cell in row.cells if cell != ""]


def _preamble(lines: list[list[Cell]]) -> Preamble | None:
    shape = tuple(len(line) if all(map(is_number, line)) else 0 for line in lines)
    if shape[:2] not in ((4, 2), (3, 3)) and shape != (2, 1, 2, 4):
        return None
    count, *settings = (parse_number(cell, ".") for cell in lines[0])
    if shape[0] == 2:
        stated, names = {"capacity": parse_number(lines[1][0], ".")}, ["id", "x", "y", "demand"]
        return Preamble("Taillard's format", 3, names, count, stated, ["0", *lines[2], 0.0])
    if shape[0] == 4:
        capacity, limit, service = settings
        stated = {"capacity": capacity} | ({"service": service} if service else {})
        stated |= {"max route length": limit} if 0 < limit < NO_LIMIT else {}
        names = ["x", "y", "demand"]
        return Preamble("OR-Library's format", 2, names, count, stated, [*lines[1], 0.0])
    if min(count, *settings) < 1 or parse_number(lines[1][0], ".") != 0:
        return None
    stated = dict(zip(("vehicles", "capacity"), settings, strict=True))
    kind = "the Discrete Optimization course's format"
    return Preamble(kind, 2, ["demand", "x", "y"], count - 1, stated, lines[1])


def _plain(grid: Grid, given: Given, notes: list[str]) -> Grid | None:
    """Rows of x, y and demand, after any ids. The depot's demand of 0 shows which is the last."""
    head = list(islice(grid, HEADER_WITHIN))
    width = max(
        (at + 1 for row in head for at, cell in enumerate(row.cells) if cell != ""), default=0
    )
    if width not in (3, 4):
        return None
    size = sum(1 for _ in grid)
    start = _first_stop(head, width, size, given, notes)
    if len(rows := head[start:]) < 2 or not is_number(rows[0].at(width - 2)):
        return None
    firsts, lasts = (
        [parse_number(row.at(at), ".") for row in rows if is_number(row.at(at))]
        for at in (0, width - 1)
    )
    has_ids = not firsts or all(b == a + 1 for a, b in pairwise(firsts))
    if has_ids != (width == 4) or not (_is_idle(rows[0], width) or given.depot_at):
        return None
    names: list[Cell] = [*["id"] * has_ids, "x", "y", "demand"]
    note = f"There is no header, so the columns are taken as {', '.join(map(str, names))}."
    if not has_ids and firsts[0] == min(firsts) == 0 and 2 * max(firsts) < max(lasts, default=0):
        note = Doubt(f"{note} The first may be the demand. Put a header on the first line.")
    notes.append(note)
    title = _title(head[:start], size - start, max(lasts, default=0), notes)
    top = [*title, Row("the assumed header", names)]
    return Grid(lambda: chain(top, islice(grid, start, None)), grid.separator)


def _first_stop(head: list[Row], width: int, size: int, given: Given, notes: list[str]) -> int:
    """Among `size` rows. A line such as "8 15" has the shape of a depot that states no demand."""

    def has_the_shape(row: Row) -> bool:
        placed = is_number(row.at(width - 3)) and is_number(row.at(width - 2))
        return placed or len(_values(row, "")) == width

    at = next((at for at, row in enumerate(head) if has_the_shape(row)), len(head))
    if at + 2 >= len(head) or not all(map(is_number, cells := _values(head[at], ""))):
        return at
    short, idle = len(cells) < width, [_is_idle(row, width) for row in head[at + 1 :]]
    counts = _count(cells if short or idle[0] else cells[:1], size - at - 1) is not None
    if short and (idle[0] or given.depot_at or (counts and any(idle))):
        return at + 1
    if counts and idle[0] and width == 3:
        return at + 1
    if counts and len(idle) > 2 and (short or given.depot_at):
        notes.append(
            Doubt(
                f"A stop is read from {head[at].place}, which may hold the number of stops. "
                "Remove that line if it is no stop; if it is one, put a header on the first line."
            )
        )
    return at


def _title(rows: list[Row], stops: int, heaviest: float, notes: list[str]) -> list[Row]:
    """The rows before the stops, in words. One number beside their count is the capacity."""
    bare = [row for row in rows if all(map(is_number, _values(row, "")))]
    title = [row for row in rows if row not in bare]
    if not (cells := [cell for row in bare for cell in _values(row, "")]):
        return title
    note = f"The file opens with {' '.join(map(text_of, cells))}, which is not taken as a stop"
    if (count := _count(cells, stops)) is None and len(cells) > 1:
        note = Doubt(f"{note}, and does not count the {stops} that follow. Mend or remove it.")
    elif count is not None and len(cells) == 2 and parse_number(cells[1 - count], ".") >= heaviest:
        title.append(Row(bare[0].place, ["capacity", cells[1 - count]]))
    notes.append(note if isinstance(note, Doubt) else f"{note}.")
    return title


def _count(cells: list[Cell], rows: int) -> int | None:
    """Which of these numbers counts so many rows, with or without the depot."""
    counts = (at for at, cell in enumerate(cells) if rows - parse_number(cell, ".") in (0, 1))
    return next(counts, None)


def _is_idle(row: Row, width: int) -> bool:
    return text_of(row.at(width - 1)).strip("0.,") == ""
