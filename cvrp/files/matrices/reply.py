"""A matrix in JSON: a list of lists, or the table reply of a routing service, and its places."""

from typing import Any, NamedTuple

import numpy as np

from cvrp.files.raw.grid import Grid, Row, cell_of
from cvrp.files.raw.jsontext import other_json
from cvrp.model import limits
from cvrp.model.errors import InputError, quoted
from cvrp.model.geometry import in_space
from cvrp.model.intake.places import look_like_degrees
from cvrp.model.intake.validation import as_array

SHAPES = (
    "A matrix is a list of lists, like [[0, 5], [6, 0]], or the table reply of OSRM, "
    'openrouteservice or GraphHopper, with "durations", "times" or "distances".'
)
DURATIONS = "The reply's durations are used, so the cost is in seconds."
DISTANCES = "The reply's distances are used, so the cost is in their unit, usually metres."
NUMBERS = {int, float, str}
NEXT_DOOR_KM, OFF_ROAD_KM, FURTHEST_KM = 0.05, 0.25, 5.0
"""A service moves each stop to a road, which in open country may be further than in a town."""


class Reply(NamedTuple):
    matrix: np.ndarray
    degrees: np.ndarray
    """(m, 2): the latitude and longitude of each row's place."""
    moved: np.ndarray
    """(m,): how many km the service says that it moved each."""


def from_json(content: Any, notes: list[str]) -> np.ndarray | Reply | Grid:
    """An array, with NaN for a null, and any places; or a grid, if text may be its labels."""
    rows = _table_of(content, notes) if isinstance(content, dict) else content
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        raise other_json(content, SHAPES)
    kinds = {kind for row in rows for kind in set(map(type, row))}
    if kinds & {list, dict, bool}:
        raise other_json(content, SHAPES)
    places = _waypoints(content, len(rows)) if isinstance(content, dict) else None
    if str in kinds and places is None:
        numbered = list(enumerate(rows, start=1))
        return Grid(lambda: (Row(f"row {at}", [*map(cell_of, row)]) for at, row in numbered), ",")
    limits.refuse_too_many(len(rows) - 1, "a matrix")
    for number, row in enumerate(rows, start=1):
        if len(row) != len(rows):
            raise InputError(
                f"The JSON matrix has {len(rows)} rows, but row {number} has {len(row)} values. "
                "It must be square, with every stop as both a source and a destination."
            )
    matrix = as_array("matrix", rows)
    return matrix if places is None else Reply(matrix, *places)


def _waypoints(reply: dict[str, Any], size: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Where the rows are and how far they were moved, if the reply says so for each."""
    for waypoints in reply.get("sources", []), reply.get("destinations", []):
        places = _locations(waypoints)
        if size == len(places) == len(waypoints) and {*map(len, places)} == {2}:
            stated = (each.get("distance", each.get("snapped_distance")) for each in waypoints)
            metres = as_array("distance", [m if type(m) in NUMBERS else 0 for m in stated])
            if (abs(degrees := as_array("location", places)[:, ::-1]) <= 360).all():
                return degrees, metres / 1000
    return None


def _table_of(reply: dict[str, Any], notes: list[str]) -> Any:
    failure = reply.get("error") or (reply.get("code", "Ok") != "Ok" and reply["code"])
    if "hints" in reply:  # GraphHopper's
        failure = reply.get("message")
    if isinstance(failure, dict):
        failure = failure.get("message", "no message")
    if isinstance(failure, str):
        raise InputError(f"The JSON is the reply to a request that failed: {quoted(failure)}.")
    sources, destinations = (_locations(reply.get(key)) for key in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise InputError(
            "The JSON reply's sources are not its destinations. Ask for the table from every "
            "stop to every stop, in one order."
        )
    for key, note in ("durations", DURATIONS), ("times", DURATIONS), ("distances", DISTANCES):
        if reply.get(key):
            notes.append(note)
            return reply[key]
    return None


def _locations(waypoints: Any) -> list[Any]:
    listed = waypoints if isinstance(waypoints, list) else []
    places = [each.get("location") for each in listed if isinstance(each, dict)]
    return [place for place in places if isinstance(place, list) and {*map(type, place)} <= NUMBERS]


def as_degrees(coordinates: np.ndarray, globe: bool, reply: Reply) -> np.ndarray | None:
    """The stops' latitude and longitude, if they have them, be it under the headings x and y."""
    if globe or not look_like_degrees(coordinates):
        return coordinates if globe else None
    middle = np.median(reply.degrees, axis=0)
    orders = (coordinates, coordinates[:, ::-1])
    return min(orders, key=lambda order: abs(np.median(order, axis=0) - middle).sum())


def match(
    degrees: np.ndarray, reply: Reply, usual: list[int] | None
) -> tuple[list[int], list[int]]:
    """Each stop's place, and the stops that have none near. `usual` is the order by position."""
    stops, axes = in_space(degrees), in_space(reply.degrees).T.copy()

    def away(stop: int) -> np.ndarray:
        return np.sqrt(np.square(axes - stops[stop][:, None]).sum(axis=0))

    gaps, allowed, order = np.empty(len(stops)), np.empty(len(stops)), []
    for stop in range(len(stops)):
        km = away(stop)
        order.append(int(km.argmin()))
        gaps[stop] = km.min()
        # A place is clearly this stop's while the next one is several times as far.
        runner_up = km[km > gaps[stop] + OFF_ROAD_KM].min(initial=np.inf)
        allowed[stop] = np.clip(runner_up / 4, OFF_ROAD_KM, FURTHEST_KM) if km.size > 1 else 0

    def off(chosen: list[int]) -> np.ndarray:
        return np.linalg.norm(stops - axes.T[chosen], axis=1)

    if usual and (off(usual) <= 2 * gaps + NEXT_DOOR_KM).all():
        order = usual
    elif len(stops) == len(reply.degrees):  # then each place is one stop's, the surest first
        taken = np.zeros(len(stops))
        for stop in np.argsort(gaps, kind="stable").tolist():
            order[stop] = int((away(stop) + taken).argmin())
            taken[order[stop]] = np.inf
    strays = np.flatnonzero(off(order) > allowed + reply.moved[order]).tolist()
    return usual if usual and 2 * len(strays) > len(stops) else order, strays
