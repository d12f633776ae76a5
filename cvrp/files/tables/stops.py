"""Tables of stops: a row for each, with a demand and a place."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cvrp.files.raw.grid import Grid, Row
from cvrp.files.raw.ids import Finder
from cvrp.files.raw.numbers import Cell, decimal_mark, is_number, parse_number, proven_marks
from cvrp.files.tables import columns
from cvrp.files.tables.depot import find_depot
from cvrp.files.tables.points import split_points
from cvrp.files.tables.rows import Given, Table, read_table
from cvrp.files.tables.unused import pass_over, square_block
from cvrp.model.errors import Doubt, InputError, listed, located, quoted
from cvrp.model.intake.places import look_like_degrees

NUMERIC = (*columns.ESSENTIAL, "service", "capacity", "vehicles", "limit")
SETTINGS = {"capacity": "capacity", "vehicles": "vehicles", "limit": "max_route_length"}
"""Columns that hold one value for the whole instance, and the field that it goes to."""
PLACE = re.compile("loc|site|place|node|point|stop|cust|client|store|shop|matrix|zip|post|^id$")
LENGTH_UNIT = re.compile(r"(?<![a-z])(x?k?m|mi(les)?|ft|(kilo)?met(er|re)s)(?![a-z])|easting", re.I)
NOT_MINUTES = re.compile(r"((?<![a-z])[sh]|sec(ond)?s?|h(ou)?rs?)\W*$", re.IGNORECASE)


def parse_table(
    grid: Grid, header: Row, given: Given, decimal: str | None, notes: list[str]
) -> dict[str, Any]:
    """The fields of an `Instance` that the table states, and a `naming` for `read_matrix`."""
    grid, header, given = split_points(grid, header, given, notes)
    table = read_table(grid, header, given, notes)
    roles, matrix_columns = table.roles, _matrix_columns(table)
    block = [] if matrix_columns else square_block(table)
    if roles.get("depot") in matrix_columns + block:
        del roles["depot"]
    depot = find_depot(table, given, notes)
    pass_over(table, {*roles.values(), *matrix_columns}, {*block, *table.ignored}, depot, notes)
    stops = table.rows[table.depot_added :]
    if grid.separator == " " and max(len(row.cells) for row in stops) != len(table.names):
        raise InputError(
            f"The rows do not line up with the headings {listed(table.names, 30)}. Separate the "
            "cells by commas."
        )
    fields: dict[str, Any] = {"ids": tuple(table.ids), "depot": depot}
    fields["extras"] = _extras(table, matrix_columns + block)
    if given.has_matrix:
        unnamed = int(given.depot_at is not None) if "id" in roles else len(table.rows)
        fields["naming"] = (_namings(table), unnamed)
        if table.depot_added and given.depot:
            fields["depot_label"] = given.depot
    if again := [name for name, site in zip(table.ids, table.sites, strict=True) if name != site]:
        notes.append(
            f"Rows with one id are separate orders at one place, as in {quoted(again[0])}."
        )
    numeric = [roles[role] for role in NUMERIC if role in roles] + matrix_columns
    in_file = proven_marks(map(table.cells, numeric))

    def numbers(column: int, optional: int | None = None, degrees: bool = False) -> np.ndarray:
        """A column's values. Only at the position `optional` may a cell be empty."""
        cells = table.cells(column)
        mark = decimal or decimal_mark([cells], in_file, grid.separator, notes, degrees)
        return np.fromiter(_numbers(table, column, cells, mark, optional), float)

    if given.demand is None:
        fields["demands"] = numbers(roles["demand"], depot)
    elif "demand" in roles:
        notes.append(f"--demand replaces the column {quoted(table.names[roles['demand']])}.")
    if "service" in roles and any(cell != "" for cell in table.cells(roles["service"])):
        fields["service_times"] = numbers(roles["service"], depot)
    if "latitude" in roles:
        angles = [numbers(roles[role], degrees=True) for role in ("latitude", "longitude")]
        fields |= {"coordinates": np.column_stack(angles), "metric": "great-circle"}
    elif "x" in roles:
        fields["coordinates"] = np.column_stack([numbers(roles["x"]), numbers(roles["y"])])
    if matrix_columns:
        fields["matrix"] = np.column_stack([numbers(at, k) for k, at in enumerate(matrix_columns)])
    for role, field in SETTINGS.items():
        stated = table.cells(roles[role]) if role in roles else table.fleet.get(role, [])
        if cells := [cell for cell in stated if cell != ""]:
            place = f"column {quoted(table.names[roles[role]])}" if role in roles else f"the {role}"
            mark = decimal or decimal_mark([cells], in_file, grid.separator, notes)
            with located(place):
                fields[field] = _single({parse_number(cell, mark) for cell in cells})
    doubts = list(_doubts(table, given, fields, block))
    if not (given.has_matrix or fields.keys() & {"coordinates", "matrix"}):
        raise InputError(
            f"There are no distances under {listed(table.names, 30)}: the table needs the columns "
            "x and y, or latitude and longitude (name them with --column x=NAME and so on), or a "
            f"--matrix. {' '.join(doubts) if block else columns.NO_GEOCODING}"
        )
    notes.extend(map(Doubt, doubts))
    return fields


def _extras(table: Table, distances: list[int]) -> dict[str, list[str]]:
    """The text of each column that a driver may want, such as the address."""
    roles, extras = dict(table.roles), {}
    if "depot" in roles and "depot" not in table.names[roles["depot"]].casefold():
        del roles["depot"]  # a "type" also says what each customer is
    for column in sorted(set(range(len(table.names))) - {*roles.values(), *distances}):
        if any(cells := table.texts(column)):
            name = table.names[column]
            extras[name if name and name not in extras else f"{name} {column + 1}".strip()] = cells
    return extras


def _numbers(
    table: Table, column: int, cells: list[Cell], mark: str | None, optional: int | None
) -> Iterator[float]:
    for position, cell in enumerate(cells):
        try:
            if position == optional and cell in ("", "-"):
                yield 0.0
            elif cell == "":
                raise InputError("The value is missing.")
            else:
                yield parse_number(cell, mark)
        except InputError:
            with located(f"{table.place(position)}, column {quoted(table.names[column])}"):
                raise


def _single(values: set[float]) -> float:
    values = values - {0.0} or values  # customers' rows are often padded with zeros
    if len(values) > 1:
        raise InputError(
            f"It holds both {min(values):.15g} and {max(values):.15g}, but this solver does not "
            "model mixed fleets. Give one value, or remove the column."
        )
    return values.pop()


def _matrix_columns(table: Table) -> list[int]:
    """Where the table is its own distance matrix, the column of each stop."""
    if len(table.names) <= len(table.ids):
        return []
    finder = Finder(table.names)
    found = [column for column in map(finder.get, table.ids) if column is not None]
    taken = {column for role, column in table.roles.items() if role in columns.ESSENTIAL}
    return found if len(set(found) - taken) == len(table.ids) else []


def _namings(table: Table) -> list[list[str]]:
    """What a matrix's labels may be: the ids, or else another column, such as an order's site."""
    roles = table.roles
    taken = {roles[role] for role in (*NUMERIC, "id") if role in roles} | table.ignored
    namings = [table.sites]
    for column, name in enumerate(table.names[:50]):
        texts = table.texts(column)
        if table.depot_added:
            texts[0] = table.sites[0]
        # Small numbers, such as zones or priorities, would fit numbered labels by chance.
        telling = PLACE.search(columns.simplified(name)) or not any(map(is_number, texts))
        if telling and column not in taken and all(texts) and len({*texts}) > 1:
            namings.append(texts)
    return namings


def _doubts(table: Table, given: Given, fields: dict[str, Any], block: list[int]) -> Iterator[str]:
    names, roles, points = table.names, table.roles, fields.get("coordinates")
    if block and not given.has_matrix:
        yield (
            f"The columns {quoted(names[block[0]])} to {quoted(names[block[-1]])} look like a "
            "matrix of distances or times, but are not used, since their headings are not the "
            "stops' ids. Head them with the ids, or give them as a file with --matrix."
        )
    if points is not None and given.depot_at is not None and _seems_swapped(points[0], points[1:]):
        order = "latitude,longitude" if "latitude" in roles else "x,y"
        yield f"The depot is far from every stop, and seems reversed: --depot-at takes {order}."
    measured = points is not None and not given.has_matrix and "matrix" not in fields
    if measured and "x" in roles and look_like_degrees(fields["coordinates"]):
        x, y = names[roles["x"]], names[roles["y"]]
        # Naming a column that would be the x anyway can only mean that it is one.
        evident = columns.candidates([x], "x") or "x" in columns.by_a_word([x, y])
        if not (evident and "x" in given.columns) and not LENGTH_UNIT.search(x):
            north, east = (x, y) if abs(fields["coordinates"][:, 1]).max() > 90 else (y, x)
            plane = columns.flag("x", x) if evident else "a unit in the heading, such as (km),"
            yield (
                f"The columns {quoted(x)} and {quoted(y)} look like degrees, but are measured as "
                f"a flat plane. For kilometres, give {columns.flag('latitude', north)} "
                f"{columns.flag('longitude', east)}, or the other way round; {plane} says that it "
                "is a plane."
            )
    if given.has_speed and "service" in roles and NOT_MINUTES.search(names[roles["service"]]):
        yield (
            f"With --speed, service times are minutes, but the column "
            f"{quoted(names[roles['service']])} seems to hold another unit. Convert it to minutes."
        )


def _seems_swapped(point: np.ndarray, others: np.ndarray) -> bool:
    """Whether a point is far from the others, and would be near with its two numbers exchanged."""
    centre = np.median(others, axis=0)
    reach = np.hypot(*(others - centre).T).max()
    return math.dist(point, centre) > 10 * max(reach, math.dist(point[::-1], centre))
