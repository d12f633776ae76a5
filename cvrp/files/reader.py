"""`read`: from a name, a file or a DataFrame to an `Instance`."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from cvrp.files import examples
from cvrp.files.matrices.matrix import read_matrix
from cvrp.files.matrices.reply import DURATIONS
from cvrp.files.raw.grid import Grid, Row, cell_of, text_of
from cvrp.files.raw.ids import Finder
from cvrp.files.raw.jsontext import is_json, other_json, parse_json
from cvrp.files.raw.source import Dialect, as_grid, as_path, is_frame, load
from cvrp.files.tables.columns import IGNORE, NO_GEOCODING, find_header
from cvrp.files.tables.headless import no_header, with_header
from cvrp.files.tables.records import SHAPES, from_json
from cvrp.files.tables.rows import Given
from cvrp.files.tables.stops import parse_table
from cvrp.files.vrplib import catalogue
from cvrp.files.vrplib.sections import looks_like_vrplib
from cvrp.files.vrplib.vrp import parse_vrp
from cvrp.model.errors import (
    Doubt,
    InputError,
    InputWarning,
    finite_number,
    listed,
    located,
    quoted,
    refuse_unknown,
    suggestion,
    switch,
)
from cvrp.model.instance import ROUNDINGS, FromReader, Instance, Rounding
from cvrp.model.intake.doubts import rounding_doubts
from cvrp.search.feasibility import refuse_impossible

Fields = dict[str, Any]
UNROUNDED = (
    "The file mentions a cost of {:.15g}, which has decimals, but EUC_2D rounds each distance to a "
    "whole number. To compare with it, give --rounding none; --rounding nearest keeps the rounding."
)


def read(
    source: Any,
    capacity: float | None = None,
    vehicles: int | Literal["free", "fewest"] | None = None,
    exact_fleet: bool | None = None,
    rounding: Rounding | None = None,
    *,
    depot: str | int | None = None,
    depot_at: Sequence[float] | str | None = None,
    demand: float | None = None,
    matrix: Any = None,
    max_route_length: float | None = None,
    speed: float | None = None,
    columns: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
) -> Instance:
    """Read a named instance, a VRPLIB file, or a table of stops. Arguments override the source.

    `depot` is a stop's id. `matrix` is a file, DataFrame or array of distances from row to column.
    `columns` maps roles to a table's own names, as in ``{"demand": "Crates"}``. A doubtful
    reading gives an `InputWarning`, or under `strict` an `InputError`.
    """
    dialect, notes = Dialect(encoding, decimal, sheet), list[str]()
    strict = switch("strict", strict)
    if depot is not None and depot_at is not None:
        raise InputError("There is one depot: give --depot or --depot-at, and not both.")
    given = Given(
        *_chosen_and_ignored(columns or {}),
        depot=None if depot is None else text_of(cell_of(depot)),
        depot_at=None if depot_at is None else _point(depot_at),
        demand=None if demand is None else finite_number("The demand", demand, zero=True),
        has_matrix=matrix is not None,
        has_speed=speed is not None,
        has_capacity=capacity is not None,
    )
    origin, entry = (source, None) if is_frame(source) else _locate(source)
    place = "the DataFrame" if is_frame(source) else source
    with located(place):
        fields = _parse(origin, entry, dialect, given, notes)
    as_published = dict(fields)
    namings, unnamed = fields.pop("naming", ([list(fields["ids"])], 0))
    if matrix is not None:
        fields["matrix"], labels = read_matrix(matrix, namings, unnamed, fields, dialect, notes)
        fields |= {"rounding": "none", "unrounded_cost": None}
        if unnamed and len({*labels}) == len(labels):
            fields["ids"] = labels
        place = f"{place} with {matrix}" if isinstance(matrix, str | os.PathLike) else place
    if given.demand is not None:
        stops = range(len(fields["ids"]))
        fields["demands"] = [given.demand * (stop != fields.get("depot", 0)) for stop in stops]
    if vehicles is not None:
        fields["vehicles"] = None if str(vehicles) == "free" else vehicles
        fields |= {"exact_fleet": False, "fewest_vehicles": False}
    stated = {"capacity": capacity, "exact_fleet": exact_fleet, "speed": speed}
    stated["max_route_length"] = max_route_length
    fields |= {name: value for name, value in stated.items() if value is not None}
    with located(place):
        if rounding is not None:
            fields |= _rounded(fields, rounding)
        instance = _completed(fields, notes, rounding_asked_for=rounding is not None)
        if strict and instance.warnings:
            raise InputError(f"{' '.join(instance.warnings)} (Refused because of --strict.)")
        refuse_impossible(instance)
    if matrix is None and demand is None and decimal in (None, ".") and not is_frame(source):
        catalogue.recognize(instance, origin, as_published)
    for doubt in instance.warnings:
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=2)
    return instance


def _chosen_and_ignored(columns: Any) -> tuple[dict[str, str], list[str]]:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must be like {{'demand': 'Crates'}}, not {quoted(columns)}.")
    chosen = dict(columns)
    ignored = chosen.pop(IGNORE, [])
    return chosen, list(ignored) if isinstance(ignored, list | tuple | set) else [ignored]


def _point(given: Any) -> tuple[float, float]:
    """From two numbers, or from text: "60.2,10.4", or "60,2;10,4" with decimal commas."""
    parts = given
    if isinstance(given, str):
        text = given.strip("()[] ")
        parts = text.split(next((mark for mark in (";", ", ", " ,") if mark in text), ","))
        parts = parts if len(parts) == 2 else text.split()
    try:
        first, second = (float(str(part).replace(",", ".")) for part in parts)
    except (TypeError, ValueError):
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(
            f"--depot-at needs two numbers, x,y or latitude,longitude, not {quoted(given)}."
        )
    return first, second


def _locate(source: Any) -> tuple[Path, catalogue.Entry | None]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"read needs a name, a path or a pandas DataFrame, not a {type(source).__name__}. "
            "For arrays, use cvrp.Instance(demands=..., capacity=..., matrix=...)."
        )
    path, name = as_path(source), os.fspath(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path, None
    if name.casefold() in (*examples.NAMES, *examples.TABLES):
        return examples.path(name.casefold()), None
    if entry := catalogue.find(name):
        return entry.instance_path(), entry
    if os.path.isdir(path):
        raise InputError(f"{name} is a folder, not a file.")
    known = [*examples.NAMES, *examples.TABLES, *(entry.name for entry in catalogue.entries())]
    if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK):
        known += [str(path.parent / sibling) for sibling in os.listdir(path.parent)[:2000]]
    nearest = suggestion(name, set(known) - {str(path)})
    raise InputError(f"{name}: There is no such file, and no instance of that name.{nearest}")


def _parse(
    origin: Any,
    entry: catalogue.Entry | None,
    dialect: Dialect,
    given: Given,
    notes: list[str],
) -> Fields:
    loaded = load(
        origin, dialect, notes, lambda grid: bool(find_header(grid, given.columns)), of_stops=True
    )
    named = {"name": "stops" if is_frame(origin) else origin.stem}
    if not isinstance(loaded, str) or is_json(loaded) or not looks_like_vrplib(loaded):
        return named | parse_table(*_as_table(loaded, given, notes), given, dialect.decimal, notes)
    if given.depot_at is not None:
        raise InputError("--depot-at is for a table. A VRPLIB file's depot is one of its nodes.")
    fields = parse_vrp(loaded, dialect.decimal, notes)
    usual_rounding = fields.pop("usual_rounding", "none")
    if entry := entry or catalogue.find(fields.get("name", "")):
        fields = _with_conventions(fields, entry, notes)
    if "rounding" in fields:
        fields.pop("unrounded_cost", None)
    if origin.parent == examples.FOLDER:  # the chapters call their stops by position
        fields["ids"] = tuple(map(str, range(len(fields["ids"]))))
    if given.depot is not None:
        with located("--depot"):
            fields["depot"] = Finder(fields["ids"]).find(given.depot)
    elif "depot" not in fields:
        notes.append(note := "There is no DEPOT_SECTION, so the first node is taken as the depot.")
        if fields["demands"][0] > 0:
            notes[-1] = Doubt(f"{note} It has a demand, and is not served; --depot names another.")
    return named | {"rounding": usual_rounding} | fields


def _as_table(loaded: str | Grid, given: Given, notes: list[str]) -> tuple[Grid, Row]:
    """Every other shape of stops becomes a table with a header."""
    from_json_text = isinstance(loaded, str) and is_json(loaded)
    grid = from_json(parse_json(str(loaded)), notes) if from_json_text else as_grid(loaded)
    if not (header := find_header(grid, given.columns)):
        grid = with_header(grid, given, notes) or grid
        header = find_header(grid, given.columns, ids_suffice=given.demand is not None)
    if header:
        return grid, header
    if from_json_text:
        keys = listed(next(iter(grid), Row("", [])).cells, 30)
        naming = f"Name its keys, {keys}, with --column, as in demand=NAME."
        raise other_json([], f"{SHAPES} {naming} {NO_GEOCODING}")
    raise no_header(grid)


def _with_conventions(fields: Fields, entry: catalogue.Entry, notes: list[str]) -> Fields:
    """The catalogue's fleet and rounding, unless EXACT_FLEET or ROUNDING says otherwise."""
    fields = {"rounding": entry.rounding} | fields | {"name": entry.name}
    if entry.exact_vehicles is None or "exact_fleet" in fields:
        return fields
    if fields.get("vehicles", entry.exact_vehicles) != entry.exact_vehicles:
        notes.append(
            f"The catalogue's fleet for {entry.name} replaces VEHICLES; --vehicles sets another."
        )
    return fields | {"vehicles": entry.exact_vehicles, "exact_fleet": True}


def _rounded(fields: Fields, rounding: Rounding) -> Fields:
    refuse_unknown("rounding", rounding, ROUNDINGS)
    metric = None if "matrix" in fields else fields.get("metric")
    if metric in ("att", "geo"):
        raise InputError(
            f"{metric.upper()} distances have a rounding of their own; omit --rounding."
        )
    return {"rounding": rounding} | ({"metric": "euclidean"} if metric == "ceiling" else {})


def _completed(fields: Fields, notes: list[str], rounding_asked_for: bool) -> Instance:
    if "capacity" not in fields:
        raise InputError("No vehicle capacity is stated. Give it with --capacity, or capacity=.")
    if (demand := fields["demands"][depot := fields.get("depot", 0)]) > 0:
        notes.append(f"The depot's demand of {demand:.15g} is ignored: no vehicle delivers it.")
        fields["demands"][depot] = 0
    if (best := fields.pop("unrounded_cost", None)) and not rounding_asked_for:
        notes.append(Doubt(UNROUNDED.format(best)))
    extras = fields.pop("extras", {}).items()
    by_id = {name: dict(zip(fields["ids"], cells, strict=True)) for name, cells in extras}
    instance = Instance(**fields, **_remarks(notes), extras=by_id or None)
    late = [*_on_time(instance, notes), *rounding_doubts(instance, rounding_asked_for)]
    return replace(instance, **_remarks([*notes, *instance.notes, *late])) if late else instance


def _remarks(notes: list[str]) -> Fields:
    remarks = dict.fromkeys(notes)
    return {
        "notes": [note for note in remarks if not isinstance(note, Doubt)],
        "warnings": FromReader(str(note) for note in remarks if isinstance(note, Doubt)),
    }


def _on_time(instance: Instance, notes: list[str]) -> Iterator[str]:
    """Remarks on whether service, travel and the limit are in one unit."""
    served = instance.service_times is not None and instance.service_times[instance.customers].any()
    if instance.speed is not None:
        if DURATIONS in notes and instance.speed != 3600:
            yield Doubt(
                f"The matrix holds seconds, and not distances to drive at {instance.speed:g} an "
                "hour. For service times and a limit in minutes, give --speed 3600."
            )
    elif served and instance.max_route_length is None:
        yield "Service times have no effect without a route-length limit."
    elif served and DURATIONS in notes:
        yield Doubt(
            "Service times count as seconds, like the matrix. If they and the route-length limit "
            "are minutes, give --speed 3600."
        )
    elif served and instance.unit == "km":
        yield Doubt(
            "Service times count as kilometres towards the route-length limit. If they and the "
            "limit are minutes, give --speed in km an hour."
        )
