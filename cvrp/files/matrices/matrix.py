"""The user's own distances: a labelled table, a bare square of numbers, or from-to rows."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from cvrp.files.matrices.layout import (
    IN_ORDER,
    Layout,
    Mismatch,
    counted,
    find_layout,
    names_all,
    own_labels,
)
from cvrp.files.matrices.reply import Reply, as_degrees, from_json, match
from cvrp.files.raw.grid import Grid, Row, cell_of, text_of
from cvrp.files.raw.ids import Finder
from cvrp.files.raw.jsontext import is_json, parse_json
from cvrp.files.raw.numbers import Cell, decimal_mark, is_number, parse_bulk, parse_number
from cvrp.files.raw.source import Dialect, as_grid, as_path, is_frame, load
from cvrp.files.raw.text import read_bytes
from cvrp.files.tables.columns import HEADER_WITHIN, find_header, simplified
from cvrp.model import limits
from cvrp.model.errors import Doubt, InputError, listed, located, quoted, suggestion
from cvrp.model.intake.noise import mirror_chart
from cvrp.model.intake.validation import as_array

ENDS = [
    re.compile(f"({words})(id|stop|node|name)?")
    for words in ("from|origin|source|start", "to|destination|dest|target|end")
]
VALUE = re.compile(r"dist|time|travel|duration|cost|length|k?m$|min|sec|miles|met[er]")
UNFILLED = {"", "-", "\u2013", "\u2014", "x", "X"}


def read_matrix(
    source: Any,
    namings: list[list[str]],
    unnamed: int,
    stops: dict[str, Any],
    dialect: Dialect,
    notes: list[str],
) -> tuple[np.ndarray, list[str]]:
    """Distances from row to column, in the order of the stops, and what it calls each of them.

    Each of `namings` has a name for every stop, and the first that fits the labels is taken. Stops
    of one name share a place. The first `unnamed` stops have no id, so any label will do. `stops`
    holds the fields read so far, whose coordinates a routing service's reply is matched by.
    """
    limits.refuse_too_many(len(namings[0]) - 1, "a matrix")
    is_file = isinstance(source, str | os.PathLike)
    with located(source if is_file else "the matrix"):
        found: np.ndarray | Reply | Grid
        if is_frame(source):
            found = _from_frame(source, namings[0], dialect, notes)
        elif is_file:
            found = _from_file(source, namings, dialect, notes)
        else:
            found = as_array("matrix", source)
        if (depot := stops.pop("depot_label", None)) and not _mentions(found, depot):
            advice = suggestion(depot, namings[0][1:])
            raise InputError(f"--depot: No stop and no label is called {quoted(depot)}.{advice}")
        if isinstance(found, Reply):
            return _by_location(found, namings[0], stops, notes), namings[0]
        if isinstance(found, np.ndarray):
            return _by_position(found, namings[0], notes, [IN_ORDER] * is_file), namings[0]
        return _by_any_naming(found, namings, unnamed, dialect.decimal, notes)


def _mentions(matrix: np.ndarray | Reply | Grid, label: str) -> bool:
    """Whether it stands near the top or the left edge, where labels are."""
    rows = enumerate(matrix.skimmed()) if isinstance(matrix, Grid) else ()
    edges = (cell for at, row in rows for cell in (row.whole() if at < 10 else row.cells[:4]))
    return 0 in map(Finder([label]).get, map(text_of, edges))


def _from_file(
    source: Any, namings: list[list[str]], dialect: Dialect, notes: list[str]
) -> np.ndarray | Reply | Grid:
    if (path := as_path(source)).suffix.lower() == ".npy":
        return _from_npy(read_bytes(path))
    loaded = load(source, dialect, notes, partial(_likeness, namings))
    if isinstance(loaded, str) and is_json(loaded):
        return from_json(parse_json(loaded), notes)
    return as_grid(loaded)


def _likeness(namings: list[list[str]], sheet: Grid) -> tuple[bool, ...]:
    """The signs that a sheet is these stops' matrix, from the surest on."""
    head, finders = list(islice(sheet, 20)), [Finder([*dict.fromkeys(each)]) for each in namings]
    return (
        any(names_all(row.cells, finder) for row in head for finder in finders),
        not find_header(sheet, {}),
        any(sum(map(is_number, row.cells)) >= len(finders[0].ids) - 1 for row in head),
        any(map(_pair_columns, head)),
    )


def _by_location(
    reply: Reply, sites: list[str], stops: dict[str, Any], notes: list[str]
) -> np.ndarray:
    size, points = len(reply.matrix), stops.get("coordinates")
    globe = stops.get("metric") == "great-circle"
    if points is None or (degrees := as_degrees(points, globe, reply)) is None:
        return _by_position(reply.matrix, sites, notes, [IN_ORDER])
    rows = list(range(size)) if size == len(sites) else _first_mentions(sites)
    usual = rows if max(rows) + 1 == size else None
    order, strays = match(degrees, reply, usual)
    remark = "The reply's places are matched to the stops by their locations."
    if strays:
        remark = Doubt(
            f"The reply has no location near {listed([sites[stop] for stop in strays], 5)}, so it "
            "may be for other places. Ask again for these stops, with longitude first."
        )
        if not usual:
            raise InputError(f"There are {size} places for {len(sites)} stops. {remark}")
    return _by_position(reply.matrix[np.ix_(order, order)], sites, notes, [remark])


def _by_position(
    matrix: np.ndarray, sites: list[str], notes: list[str], remarks: list[str]
) -> np.ndarray:
    """An array has a row for each stop, or for each place in the order of first mention."""
    places = list(dict.fromkeys(sites))
    labels = next((each for each in (sites, places) if matrix.shape == (len(each),) * 2), None)
    if labels is None:
        raise InputError(
            f"For {len(sites)} stops, depot included, the matrix must have the shape "
            f"{(len(sites),) * 2}, not {matrix.shape}."
        )
    np.fill_diagonal(matrix, 0.0)
    mirror_chart(matrix, notes)
    if len(gaps := np.argwhere(np.isnan(matrix))):
        legs = [f"from {quoted(labels[start])} to {quoted(labels[end])}" for start, end in gaps[:3]]
        more = f", and for {len(gaps) - 3:,} more" * (len(gaps) > 3)
        raise InputError(
            f"The distance is missing (null or nan) {', '.join(legs)}{more}. Check where these "
            "stops are; for a closed road, write a large number."
        )
    notes += remarks
    return matrix if labels is sites else _for_each_order(matrix, sites)


def _by_any_naming(
    grid: Grid, namings: list[list[str]], unnamed: int, decimal: str | None, notes: list[str]
) -> tuple[np.ndarray, list[str]]:
    def attempts() -> Iterator[tuple[list[str], str | None]]:
        """Each naming, and the note that it needs. Only the ids may stand for a bare square."""
        yield namings[0], None
        for sites in namings[1:]:
            yield sites, f"The matrix is matched by the column that holds {quoted(sites[-1])}."
        ids = namings[0][unnamed:]
        for labels in own_labels(grid, unnamed + len({*ids})) if unnamed else []:
            known = Finder(ids)
            if len(spare := [label for label in labels if known.get(label) is None]) == unnamed:
                taken = ", ".join(map(quoted, spare[:3])) + ", ..." * (unnamed > 3)
                yield spare + ids, f"Stops without an id take the matrix's labels in turn: {taken}."

    failures = []
    for sites, note in attempts():
        places, remarks = Finder(list(dict.fromkeys(sites))), list[str]()
        try:
            matrix = _from_grid(grid, places, decimal, remarks)
        except Mismatch as mismatch:
            failures.append(mismatch)
            continue
        if note is None or IN_ORDER not in remarks:
            notes += remarks + ([note] if note else [])
            return _for_each_order(matrix, sites), sites
    if len({*namings[0]}) < len(namings[0]):  # a bare square may have a row for each order
        with suppress(Mismatch):
            orders = Finder([f"{site}, order {at}" for at, site in enumerate(namings[0])])
            return _from_grid(grid, orders, decimal, notes), namings[0]
    places = Finder(list(dict.fromkeys(namings[0])))
    for labels in own_labels(grid, len(places.ids)):
        if in_turn := counted(labels, places):
            with suppress(Mismatch):
                matrix = _for_each_order(_from_grid(grid, in_turn, decimal, notes), namings[0])
                notes.append(IN_ORDER)
                return matrix, namings[0]
    raise failures[0]


def _first_mentions(sites: list[str]) -> list[int]:
    rows = {site: row for row, site in enumerate(dict.fromkeys(sites))}
    return [rows[site] for site in sites]


def _for_each_order(matrix: np.ndarray, sites: list[str]) -> np.ndarray:
    order = _first_mentions(sites)
    return matrix if len(matrix) == len(sites) else matrix[np.ix_(order, order)]


def _from_npy(content: bytes) -> np.ndarray:
    try:
        return as_array("matrix", np.lib.format.read_array(io.BytesIO(content)))
    except Exception as error:  # a damaged header fails in many ways
        raise InputError("The file is not a NumPy array of numbers.") from error


def _from_frame(
    frame: Any, ids: Sequence[str], dialect: Dialect, notes: list[str]
) -> np.ndarray | Grid:
    numbers = [str(at) for at in range(len(frame))]
    if list(frame.columns) == list(range(len(frame))):  # pandas's own numbering may be no labels
        if {*map(str, frame.index)} != {*numbers}:
            frame = frame.set_axis(list(frame.index), axis="columns")
        elif list(map(str, frame.index)) == numbers and not {*ids} <= {*numbers}:
            return as_array("matrix", frame)
    if {*map(str, frame.index)} == {*map(str, frame.columns)}:  # whole numbers can be labels too
        frame = frame.set_axis([text_of(cell_of(label)) for label in frame.index])
    return as_grid(load(frame, dialect, notes))


def _from_grid(grid: Grid, stops: Finder, decimal: str | None, notes: list[str]) -> np.ndarray:
    size = len(stops.ids)
    head = list(islice(grid, HEADER_WITHIN if size < 500 else 10))
    for at, row in enumerate(head):
        if (pair := _pair_columns(row)) and not names_all(row.cells, stops):
            with located(row.place):
                value = _value_column(row, pair)
            cells = ([line.at(value)] for line in islice(grid, at + 1, None))
            mark = decimal or decimal_mark(cells, set(), grid.separator, notes)
            body = islice(grid, at + 1, None)
            return _from_pairs(body, row, (*pair, value), stops, mark, notes)
    grid = grid.skimmed()
    layout = find_layout(grid, head, stops, notes)
    left = min(layout.columns)
    numbers = (_cells_from(row, left) for row in islice(grid, layout.top, None))
    mark = decimal or decimal_mark(numbers, set(), grid.separator, notes)
    return _from_square(grid, layout, stops, mark, notes)


def _cells_from(row: Row, left: int) -> list[Cell]:
    """For telling the decimal mark, which takes a row's bulk as it takes one cell."""
    return [row.cells[0], row.bulk][left:] if row.bulk and left <= 1 else row.whole()[left:]


def _from_square(
    grid: Grid, layout: Layout, stops: Finder, mark: str | None, notes: list[str]
) -> np.ndarray:
    size, stop_of = len(stops.ids), {at: stop for stop, at in enumerate(layout.rows)}
    matrix, columns = np.empty((size, size)), np.array(layout.columns)
    gap = ""  # the first, which is a fault unless the table turns out to be a chart
    for at, row in enumerate(islice(grid, layout.top, None)):
        if (start := stop_of.get(at)) is None:
            continue
        misfit = f"{row.place}: There are {len(row.cells)} values, not {layout.width}."
        if any(cell != "" for cell in row.cells[layout.width :]):
            raise InputError(misfit)
        if short := grid.separator and len(row.cells) < layout.width:  # a workbook omits blanks
            gap = gap or misfit
        with suppress(ValueError):  # what is not plain is read, or refused, cell by cell below
            if row.bulk and not short:
                first = parse_number(row.cells[0], mark) if columns.min() == 0 else 0.0
                matrix[start] = np.append(first, parse_bulk(row.bulk, mark))[columns]
                matrix[start, start] = 0.0
                continue
        padded = row.whole() + [""] * (layout.width - len(row.cells))
        cells = [padded[column] for column in layout.columns]
        cells[start] = 0.0  # the diagonal may hold anything
        if blanks := [end for end, cell in enumerate(cells) if cell in UNFILLED]:
            gap = gap or f"{_leg(row, stops, start, blanks[0])}: The distance is missing."
            cells = [0.0 if cell in UNFILLED else cell for cell in cells]
        matrix[start] = _distances(row, cells, mark, stops, start)
        matrix[start, blanks] = np.nan
    if gap and not mirror_chart(matrix, notes):
        raise InputError(gap)
    return matrix


def _distances(
    row: Row, cells: list[Cell], mark: str | None, stops: Finder, start: int
) -> list[float]:
    with suppress(ValueError):
        if mark == ".":
            return list(map(float, cells))
    return [_distance(row, cell, mark, stops, start, end) for end, cell in enumerate(cells)]


def _pair_columns(header: Row) -> tuple[int, int] | None:
    """Where "from" and "to" are, if this is the header of a table with a row for each pair."""
    names = [simplified(text_of(cell)) for cell in header.cells[:20]]
    starts, ends = ([at for at, name in enumerate(names) if end.fullmatch(name)] for end in ENDS)
    return (starts[0], ends[0]) if starts and ends else None


def _value_column(header: Row, pair: tuple[int, int]) -> int:
    named = [at for at, cell in enumerate(header.cells) if cell != "" and at not in pair]
    likely = [at for at in named if VALUE.match(simplified(text_of(header.cells[at])))] or named
    if len(likely) != 1:
        raise InputError(
            f"Of {listed(header.cells)}, keep from, to and just one column of distances or times."
        )
    return likely[0]


def _from_pairs(
    body: Iterator[Row],
    header: Row,
    columns: tuple[int, int, int],
    stops: Finder,
    mark: str | None,
    notes: list[str],
) -> np.ndarray:
    matrix = np.full((len(stops.ids),) * 2, np.nan)
    np.fill_diagonal(matrix, 0.0)
    for row in body:
        start, end = (stops.get(text_of(row.at(column))) for column in columns[:2])
        if any(row.cells[len(header.cells) :]):
            raise InputError(f"{row.place}: There are more values than column names.")
        if start is not None and end is not None and start != end:
            value = _distance(row, row.at(columns[2]), mark, stops, start, end)
            if matrix[start, end] != value and not np.isnan(matrix[start, end]):
                raise InputError(f"{row.place}: This pair already has {matrix[start, end]:.15g}.")
            matrix[start, end] = value
    if np.isnan(matrix).any() and not mirror_chart(matrix, notes):
        pair = [quoted(stops.ids[at]) for at in np.argwhere(np.isnan(matrix))[0]]
        raise Mismatch(f"There is no row from {pair[0]} to {pair[1]}; each direction needs one.")
    return matrix


def _distance(row: Row, cell: Cell, mark: str | None, stops: Finder, start: int, end: int) -> float:
    try:
        if cell == "":
            raise InputError("The distance is missing.")
        return parse_number(cell, mark)
    except InputError:
        with located(_leg(row, stops, start, end)):
            raise


def _leg(row: Row, stops: Finder, start: int, end: int) -> str:
    return f"{row.place}, from {quoted(stops.ids[start])} to {quoted(stops.ids[end])}"
