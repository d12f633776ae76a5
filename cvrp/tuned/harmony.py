"""A solution as a tour: each route's customers, then a 0."""

from typing import NamedTuple

import numpy as np

from cvrp.jit import hot_kernel, inlined, kernel
from cvrp.problem import Routes
from cvrp.tuned.distances import leaving
from cvrp.tuned.model import Model
from cvrp.tuned.unsigned import uint32


class Harmony(NamedTuple):
    tour: np.ndarray
    excess: float
    """Load and length above the limits, as shares of those limits. Zero if feasible."""
    cost: float

    @classmethod
    def of(cls, model: Model, tour: np.ndarray) -> "Harmony":
        return cls(tour, *measure(model, tour))

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts every feasible harmony before every infeasible one."""
        return self.excess, self.cost


def to_tour(routes: Routes) -> np.ndarray:
    return np.array([stop for route in routes if route for stop in (*route, 0)], np.uint32)


def to_routes(tour: np.ndarray) -> Routes:
    return [part[:-1].tolist() for part in np.split(tour, np.flatnonzero(tour == 0) + 1)[:-1]]


def route_count(tour: np.ndarray) -> int:
    return len(tour) - int(np.count_nonzero(tour))


def route_numbers(tour: np.ndarray) -> np.ndarray:
    """The route of each position, a closing 0 included."""
    ends = tour == 0
    return np.cumsum(ends) - ends


@kernel
def only(tour: np.ndarray, customers: np.ndarray) -> np.ndarray:
    """The tour with just the customers that a boolean array marks, and no empty route."""
    kept = np.zeros(len(tour), np.uint32)
    return kept[: append_only(tour, customers, kept, 0)]


@inlined
def append_only(tour: np.ndarray, customers: np.ndarray, target: np.ndarray, count: int) -> int:
    """Write what `only` returns behind the first `count` stops of `target`; return their total."""
    for stop in tour:
        if customers[stop] if stop else count > 0 and target[count - 1] != 0:
            target[count] = stop
            count += 1
    return count


@hot_kernel
def measure(model: Model, tour: np.ndarray) -> tuple[float, float]:
    """The excess and the cost of a tour."""
    excess = cost = length = 0.0
    load, previous = 0, uint32(0)
    for stop in tour:
        leg = leaving(model.distances, previous, stop)
        cost += leg
        length += leg + model.customers[stop].service
        load += model.customers[stop].demand
        if stop == 0:
            excess += max(load - model.capacity, 0) / model.capacity
            excess += max(length - model.max_length, 0.0) / model.max_length
            load, length = 0, 0.0
        previous = stop
    return excess, cost
