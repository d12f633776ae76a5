"""Fit a tour to the number of vehicles: at once, or by charging rent on routes that should go."""

import numpy as np

from cvrp.tuned.local_search.improve import Draft
from cvrp.tuned.representation.harmony import legs_of, route_count, route_numbers
from cvrp.tuned.representation.model import NEAREST, Model

SPARE_VEHICLES = 2
"""Offered to each annealing, where the fleet allows, so that it can open routes."""
GATHERING_RENT = 3.0
"""At most, as a multiple of a customer's share of its route's length."""
NOBODY = np.zeros(0, np.uint32)


def fitted(
    model: Model, tour: np.ndarray, missing: np.ndarray, focus: np.ndarray, fleet: int | None
) -> Draft:
    """A draft that will be completed with at most, or exactly, `fleet` routes."""
    routes = route_count(tour)
    if fleet is None:
        return Draft(tour, missing, focus, routes + SPARE_VEHICLES)
    if routes > fleet:
        leaving = in_emptiest_routes(model, tour, routes - fleet)
    elif model.exact_fleet and routes + len(missing) < fleet:
        leaving = _nearest_the_depot(model, tour, fleet - routes - len(missing))
    else:
        leaving = np.zeros(len(tour), bool)
    if leaving.any():
        freed = tour[leaving & (tour != 0)]
        tour, missing, focus = tour[~leaving], np.r_[missing, freed], np.union1d(focus, freed)
    vehicles = fleet if model.exact_fleet else min(fleet, routes + SPARE_VEHICLES)
    return Draft(tour, missing, focus, vehicles)


def draining(model: Model, tour: np.ndarray, focus: np.ndarray, fleet: int, rent: float) -> Draft:
    """A draft with all its routes, of which those beyond `fleet` pay rent for each customer."""
    routes = route_count(tour)
    rented = in_emptiest_routes(model, tour, routes - fleet)
    rents = np.full(routes - fleet, rent)
    return Draft(np.r_[tour[rented], tour[~rented]], NOBODY, focus, routes, rents)


def gathering(model: Model, draft: Draft) -> Draft:
    """Emptier routes charge more. Within a cluster, nothing else gathers the room in one route."""
    tour, numbers = draft.tour, route_numbers(draft.tour)
    lengths = np.bincount(numbers, legs_of(model, tour))
    room = 1 - np.bincount(numbers, model.customers["demand"][tour]) / model.capacity
    fares = lengths * model.mean_demand / model.capacity
    return draft._replace(rents=GATHERING_RENT * fares * np.sqrt(np.maximum(room, 1e-9)))


def in_emptiest_routes(model: Model, tour: np.ndarray, count: int) -> np.ndarray:
    """Mark the positions of the routes that use least of their limits."""
    numbers = route_numbers(tour)
    used = np.bincount(numbers, model.customers["demand"][tour]) / model.capacity
    if model.max_length < np.inf:
        legs = legs_of(model, tour) + model.customers["service"][tour]
        used = used + np.bincount(numbers, legs) / model.max_length
    return np.isin(numbers, np.argsort(used, kind="stable")[:count])


def _nearest_the_depot(model: Model, tour: np.ndarray, count: int) -> np.ndarray:
    """Customers to open new routes with. Each old route keeps its first, and so stays in use."""
    positions = 1 + np.flatnonzero((tour[1:] != 0) & (tour[:-1] != 0))
    nearness = model.customers["priority"][tour[positions], NEAREST]
    return np.isin(np.arange(len(tour)), positions[np.argsort(nearness, kind="stable")[:count]])
