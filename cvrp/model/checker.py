"""Recompute a solution in plain Python. Nothing here is shared with the algorithms."""

import math
import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from cvrp.model.errors import InputError, quoted
from cvrp.model.instance import Instance

LENGTH_TOLERANCE = 1e-9
"""Relative slack on the route-length limit, for sums of real distances."""


class Abridged(float):
    """A cost that was printed like 7.24012e+06, and so may have only six digits."""


@dataclass(frozen=True)
class Report:
    """A solution's cost, each route's length and load, and every rule it breaks."""

    cost: float
    lengths: tuple[float, ...]
    loads: tuple[float, ...]
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    def costs(self, stated: float) -> bool:
        """Whether a stated cost is this one, to the digits that it shows, or to six of them."""
        sixth_digit = 10.0 ** (Decimal(repr(stated)).adjusted() - 5)
        if isinstance(stated, Abridged) and abs(stated - self.cost) <= sixth_digit / 2:
            return True
        places = -int(Decimal(repr(stated)).normalize().as_tuple().exponent)
        # Some published costs were summed in single precision.
        slack = max(10.0**-places, 1e-6 * self.cost) if places > 0 else 0.5
        return abs(stated - self.cost) < slack or math.isclose(stated, self.cost, rel_tol=1e-12)


def check(instance: Instance, routes: Sequence[Sequence[int]]) -> Report:
    """Measure the routes, and list every rule that they break.

    A route lists its customers by their positions in the instance, counted from 0. It may leave
    the depot out, or both begin and end with it.
    """
    routes = without_depot(instance, routes)
    violations = [*visit_violations(instance, routes), *_fleet_violations(instance, routes)]
    lengths, loads = [], []
    for number, route in enumerate(routes, start=1):
        stops = [stop for stop in route if 0 <= stop < instance.size]
        tour = [instance.depot, *stops, instance.depot]
        length = math.fsum(distance(instance, *leg) for leg in pairwise(tour))
        load = sum((exact(instance.demands[stop]) for stop in stops), Fraction(0))
        if load > exact(instance.capacity):
            violations.append(
                f"route {number} carries {float(load):.15g}, "
                f"above the capacity of {instance.capacity:.15g}"
            )
        violations.extend(_length_violations(instance, number, stops, length))
        lengths.append(length)
        loads.append(float(load))
    if counts_from_one(instance, routes):  # every other fault follows from that one
        del violations[1:]
    return Report(math.fsum(lengths), tuple(lengths), tuple(loads), tuple(violations))


def without_depot(instance: Instance, routes: Any) -> list[list[int]]:
    """The routes as lists, without the depot if they begin and end with it."""
    return [
        route[1:-1] if len(route) > 1 and route[0] == route[-1] == instance.depot else route
        for route in as_routes(routes)
    ]


def as_routes(routes: Any) -> list[list[int]]:
    """Lists of plain integers, from any sequences of integers or from a `Result`."""
    try:
        return [list(map(operator.index, route)) for route in getattr(routes, "routes", routes)]
    except TypeError:
        raise InputError(
            f"Routes must be lists of positions, like [[1, 2], [3]], not {quoted(routes)}."
        ) from None


def distance(instance: Instance, start: int, end: int) -> float:
    """The distance from one stop to another, rounded as the instance says."""
    if start == end:
        return 0.0
    length = _unrounded_distance(instance, start, end)
    if instance.rounding == "nearest":
        return float(math.floor(length + 0.5))
    return float(round(length)) if instance.rounding == "half-even" else length


def _unrounded_distance(instance: Instance, start: int, end: int) -> float:
    if instance.matrix is not None:
        return float(instance.matrix[start, end])
    assert instance.coordinates is not None
    a, b = instance.coordinates[start].tolist(), instance.coordinates[end].tolist()
    if instance.metric == "great-circle":
        return 6371.0088 * _haversine(*map(math.radians, a + b))
    if instance.metric == "geo":
        return float(math.floor(6378.388 * _haversine(*map(_tsplib_radians, a + b)) + 1))
    across, up = a[0] - b[0], a[1] - b[1]
    squared = across * across + up * up
    if instance.metric == "att":
        return float(math.ceil(math.sqrt(squared / 10)))
    length = math.sqrt(squared)
    return float(math.ceil(length)) if instance.metric == "ceiling" else length


def _haversine(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    north, east = math.sin((lat_b - lat_a) / 2), math.sin((lon_b - lon_a) / 2)
    squared = north**2 + math.cos(lat_a) * math.cos(lat_b) * east**2
    return 2 * math.asin(math.sqrt(min(1.0, max(0.0, squared))))


def _tsplib_radians(degrees_minutes: float) -> float:
    degrees = math.trunc(degrees_minutes)
    return 3.141592 * (degrees + 5 * (degrees_minutes - degrees) / 3) / 180


def exact(amount: float) -> Fraction:
    """The decimal that a float prints as, so that 0.1 + 0.2 is 0.3."""
    return Fraction(repr(float(amount)))


def visit_violations(instance: Instance, routes: Sequence[Sequence[int]]) -> Iterator[str]:
    """Every way in which the routes fail to visit each customer exactly once."""
    if counts_from_one(instance, routes):
        yield "the stops seem to be numbered from 1, and positions count from 0: take 1 off each"
        return
    visits = Counter(stop for route in routes for stop in route)
    for stop, count in sorted(visits.items()):
        if stop == instance.depot:
            yield f"{stop} is the depot, which routes leave out"
        elif not 0 <= stop < instance.size:
            yield f"{stop} is not a customer: positions run from 0 to {instance.size - 1}"
        elif count > 1:
            yield f"{_customer(instance, stop)} is visited {count} times"
    for stop in range(instance.size):
        if stop != instance.depot and stop not in visits:
            yield f"{_customer(instance, stop)} is not visited"


def counts_from_one(instance: Instance, routes: Sequence[Sequence[int]]) -> bool:
    """Whether the routes would visit every customer, if each number were one less."""
    visited, depot = {stop for route in routes for stop in route}, {instance.depot}
    # A reader takes the number that a customer then shares with the depot for a return to it.
    shifted = {stop + 1 for stop in instance.customers} - depot
    return bool(visited & {instance.size, *depot}) and visited - depot == shifted


def _customer(instance: Instance, stop: int) -> str:
    label = instance.label(stop)
    numbered = label in (str(stop), str(stop + 1))  # as a VRPLIB file's nodes are
    return f"customer {stop}" if numbered else f"customer {stop} ({quoted(label)})"


def _fleet_violations(instance: Instance, routes: Sequence[Sequence[int]]) -> Iterator[str]:
    """A sentence if there are too many routes for the fleet, or too few for an exact one."""
    used, fleet = sum(len(route) > 0 for route in routes), instance.vehicles
    if fleet is not None and used > fleet:
        yield f"{used} routes are used, but the fleet has {fleet} vehicles"
    elif fleet is not None and instance.exact_fleet and used < fleet:
        yield f"{used} routes are used, but exactly {fleet} are required"


def _length_violations(
    instance: Instance, number: int, stops: Sequence[int], length: float
) -> Iterator[str]:
    """A sentence if routes have a limit on their length, and this one passes it."""
    limit, service = instance.max_route_length, instance.service_times
    length = instance.duration(length)
    if service is not None:
        length += math.fsum(service[stop] for stop in stops)
    if limit is not None and length > limit * (1 + LENGTH_TOLERANCE):
        size = f"takes {length:.10g} minutes" if instance.speed else f"has length {length:.10g}"
        yield f"route {number} {size}, above the limit of {limit:.10g}"
