"""Share one large tour among workers, as districts that have no route in common."""

import math

import numpy as np

from cvrp.search.rng import below
from cvrp.tuned.local_search.fleet import in_emptiest_routes
from cvrp.tuned.representation.harmony import route_count, route_numbers
from cvrp.tuned.representation.model import Model

SMALLEST_DISTRICT, FEWEST_ROUTES = 40, 8
"""The customers, and the routes, that each worker needs for sharing a tour to pay."""
LARGEST_DISTRICT = 25_000
"""In customers. With more, the search would look at the clock too seldom."""


def district_count(tour: np.ndarray, workers: int) -> int:
    """As many as there are workers, or a multiple; or 1 if the tour is too small to share."""
    routes = route_count(tour)
    customers = len(tour) - routes
    count = workers * math.ceil(customers / (workers * LARGEST_DISTRICT))
    return (
        count if routes >= FEWEST_ROUTES * count and customers >= SMALLEST_DISTRICT * count else 1
    )


def divide(model: Model, tour: np.ndarray, count: int, rng: np.ndarray) -> list[np.ndarray]:
    """Cut a tour in two across a random direction, and so on, into tours of like sizes."""
    count = min(count, route_count(tour))
    if count == 1:
        return [tour]
    ends = np.flatnonzero(tour == 0)
    sizes = np.diff(ends, prepend=-1)
    middles = tour[ends - sizes // 2]
    here, there = (middles[[below(rng, len(middles))]] for _ in range(2))
    across = model.distances.between(here, middles) - model.distances.between(there, middles)
    order, near = np.argsort(across, kind="stable"), count // 2
    routes = np.searchsorted(np.cumsum(sizes[order]), len(tour) * near / count)
    chosen = np.isin(route_numbers(tour), order[: min(max(routes, near), len(ends) - count + near)])
    return divide(model, tour[chosen], near, rng) + divide(model, tour[~chosen], count - near, rng)


def shares_of_fleet(model: Model, tours: list[np.ndarray], fleet: int | None) -> list[int | None]:
    """The first district gets the idle vehicles, and those with the emptiest routes lose some."""
    if fleet is None:
        return [None] * len(tours)
    whole, shares = np.concatenate(tours), [route_count(tour) for tour in tours]
    owners = np.repeat(range(len(tours)), [len(tour) for tour in tours])
    surplus = in_emptiest_routes(model, whole, max(0, sum(shares) - fleet))
    for owner in owners[surplus & (whole == 0)]:
        shares[owner if shares[owner] > 1 else np.argmax(shares)] -= 1
    return [shares[0] + fleet - sum(shares), *shares[1:]]
