"""The problem in the form that the kernels read. It never changes during a search."""

import math
from typing import NamedTuple

import numpy as np

from cvrp.model.geometry import Geometry
from cvrp.search.problem import Problem
from cvrp.tuned.representation.distances import Distances, Table, computed, tabulated
from cvrp.tuned.representation.handling import take_out_handling
from cvrp.tuned.representation.neighbours import far_partners, nearest_neighbours, spatial_order

LARGEST_TABLE = 1500
"""Past this many nodes, distances come from the coordinates and memory grows linearly."""
SMALLEST_TREE = 300
"""Under this many nodes everything fits the processor's cache, and SciPy is not worth loading."""
SMALLEST_REGION = 1_500
"""Up to this many nodes, one temperature serves all."""
CLOSED_ROAD = 1e5
"""In spacings. A longer leg is taken to stand for a road that must not be used."""
TIGHT_CLUSTERS = 5.0
"""Their stops are so many times closer than if all were spread evenly over the map."""

AT_RANDOM, HEAVIEST, FARTHEST, NEAREST = range(4)
"""The columns of a customer's priority: its rank in each order of insertion."""
CUSTOMER = np.dtype(
    [("demand", "i8"), ("service", "f8"), ("heat", "f8"), ("priority", "i4", (4,))], align=True
)
"""Its heat multiplies the temperature: a town needs less than the country around it."""


class Model(NamedTuple):
    """Unlike the paper's `Model`, it needs no full matrix: only near neighbours are listed."""

    distances: Distances
    customers: np.ndarray
    """(n,) CUSTOMER records; the depot's demand and service are zero."""
    neighbours: np.ndarray
    partners: np.ndarray
    capacity: int
    max_length: float
    exact_fleet: bool
    spacing: float
    """The usual distance between neighbours. Temperatures are multiples of it."""
    mean_demand: float
    clustered: bool
    handling: float = 0.0
    """What every tour costs beyond its legs, having been taken out of a matrix."""


def build_model(problem: Problem) -> tuple[Model, np.ndarray]:
    """Return the model, and the problem's number for each of its nodes."""
    source, size = problem.source, problem.size
    distances: Distances
    handling = np.zeros(size)
    if isinstance(source, Geometry) and size >= SMALLEST_TREE:
        order = spatial_order(source.points)
        source = source._replace(points=source.points[order])
        distances = tabulated(source) if size <= LARGEST_TABLE else computed(source)
        neighbours = nearest_neighbours(source)
    else:
        order, matrix = np.arange(size), problem.distance_matrix()
        if not isinstance(source, Geometry):
            handling = take_out_handling(matrix)
        distances = Table.of(matrix)
        neighbours = nearest_neighbours(distances)
    # A tenth of the checker's slack, so that rounding errors cannot carry a route past it.
    limit = math.inf if problem.max_route_length is None else problem.max_route_length * (1 + 1e-10)
    rules = int(problem.capacity), limit, bool(problem.exact_fleet)
    demands, services = problem.demands[order], problem.service_times[order] + handling
    model = assemble(distances, neighbours, demands, services, *rules)
    return model._replace(handling=math.fsum(handling)), order


def kind_of_distances(problem: Problem) -> type:
    if problem.size > LARGEST_TABLE and isinstance(problem.source, Geometry):
        return type(computed(problem.source))
    return Table


def assemble(
    distances: Distances,
    neighbours: np.ndarray,
    demands: np.ndarray,
    services: np.ndarray,
    capacity: int,
    max_length: float,
    exact_fleet: bool,
) -> Model:
    spacing = spacing_of(distances, neighbours)
    clustered = _is_clustered(distances, neighbours, spacing)
    customers = np.zeros(len(demands), CUSTOMER)
    customers["demand"], customers["service"] = demands, services
    customers["heat"] = _heats(distances, neighbours, spacing)
    customers["priority"] = _priorities(distances, demands)
    return Model(
        distances=distances,
        customers=customers,
        neighbours=neighbours,
        partners=far_partners(distances, demands, capacity, clustered),
        capacity=capacity,
        max_length=max_length,
        exact_fleet=exact_fleet,
        spacing=spacing,
        mean_demand=max(1.0, int(demands.sum()) / (len(demands) - 1)),
        clustered=clustered,
    )


def _priorities(distances: Distances, demands: np.ndarray) -> np.ndarray:
    nodes = np.arange(len(demands))
    from_depot = distances.between(np.zeros_like(nodes), nodes)
    priorities = np.zeros((len(nodes), 4), np.int32)
    for column, key in {HEAVIEST: -demands, FARTHEST: -from_depot, NEAREST: from_depot}.items():
        priorities[:, column] = np.unique(key, return_inverse=True)[1]
    return priorities


def spacing_of(distances: Distances, neighbours: np.ndarray) -> float:
    """The mean distance to five neighbours, less shared addresses and prohibitive legs."""
    customers = np.arange(1, len(neighbours))[:, None]
    legs = distances.between(customers, neighbours[1:])
    legs = legs[(legs > 0) & (np.cumsum(legs > 0, axis=1) <= 5)]
    if len(legs) == 0:
        legs = distances.between(np.zeros_like(customers), customers).ravel()
    return math.fsum(np.minimum(legs, 20 * np.median(legs))) / len(legs) or 1.0


def _heats(distances: Distances, neighbours: np.ndarray, spacing: float) -> np.ndarray:
    """Halfway, as a ratio, to the spacing around each customer: routes run through both kinds."""
    if len(neighbours) <= SMALLEST_REGION:
        return np.ones(len(neighbours))
    legs = distances.between(np.arange(len(neighbours))[:, None], neighbours[:, 1:6])
    around = legs.mean(axis=1)[neighbours].mean(axis=1)
    return np.sqrt(np.clip(around / spacing, 0.01, 100))


def mean_gap(distances: Distances, neighbours: np.ndarray, spacing: float) -> float:
    """The mean distance to ten neighbours. Unlike the spacing, it counts shared addresses."""
    legs = distances.between(np.arange(1, len(neighbours))[:, None], neighbours[1:, 1:11])
    return _mean_of_open(legs, spacing)


def _is_clustered(distances: Distances, neighbours: np.ndarray, spacing: float) -> bool:
    customers = np.arange(1, len(neighbours))
    anywhere = 1 + customers * 7919 % len(customers)
    across = _mean_of_open(distances.between(customers, anywhere), spacing)
    even_gap = 2.4 * across / math.sqrt(len(customers))  # As it is in a square.
    return even_gap > TIGHT_CLUSTERS * mean_gap(distances, neighbours, spacing)


def _mean_of_open(legs: np.ndarray, spacing: float) -> float:
    return math.fsum(legs[legs < CLOSED_ROAD * spacing]) / max(1, legs.size)
