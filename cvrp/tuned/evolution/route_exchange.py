"""Crossover: replace some neighbouring routes of one harmony by another's.

This is selective route exchange (Nagata and Kobayashi, 2010), with the two sets of routes grown
side by side so that they cover nearly the same customers.
"""

from typing import NamedTuple

import numpy as np

from cvrp.search.jit import inlined, kernel
from cvrp.search.rng import below
from cvrp.tuned.evolution.memory import Remembered
from cvrp.tuned.representation.harmony import joined

MOST_ROUTES = 16
SEAM_WIDTH = 8
"""Annealing works on each customer that the exchange displaced, and on its neighbours."""

Pair = tuple[np.ndarray, np.ndarray]
"""One array for the base and one for the donor."""


class Mixture(NamedTuple):
    tour: np.ndarray
    missing: np.ndarray
    """The customers that the tour lacks."""
    displaced: np.ndarray
    """Marks those, and the others around which the tour is likely to be poor."""


@kernel
def inherit(base: Remembered, donor: Remembered, rng: np.ndarray) -> Mixture:
    """Give `base` the routes that `donor` has around a customer on which the two disagree."""
    size, routes = len(base.route_of), base.route_of[0] + 1
    count = 1 + below(rng, max(2, min(routes // 2, MOST_ROUTES)))
    centre = _disputed_customer(base, donor, rng)
    given_up, inherited = _matching_regions(base, donor, centre, count)
    kept, missing, displaced = _unmarked(size), _unmarked(size), _unmarked(size)
    for customer in range(1, size):
        kept[customer] = not (given_up[customer] or inherited[customer])
        missing[customer] = given_up[customer] and not inherited[customer]
        displaced[customer] = given_up[customer] != inherited[customer] or customer == centre
    tour = joined(base.harmony.tour, kept, donor.harmony.tour, inherited)
    return Mixture(tour, _marked(missing), displaced)


@kernel
def forget(mixture: Mixture, neighbours: np.ndarray, rng: np.ndarray) -> Mixture:
    """Random selection: the customers around a random one go back in, in random order."""
    size, centre = len(neighbours), 1 + below(rng, len(neighbours) - 1)
    forgotten, kept, displaced = _unmarked(size), _unmarked(size), _unmarked(size)
    for rank in range(1 + below(rng, neighbours.shape[1])):
        forgotten[neighbours[centre, rank]] = True
    for customer in mixture.missing:
        forgotten[customer] = True
    for customer in range(1, size):
        kept[customer] = not forgotten[customer]
        displaced[customer] = forgotten[customer] or mixture.displaced[customer]
    missing = _marked(forgotten)
    _shuffle(missing, rng)
    return Mixture(joined(mixture.tour, kept, mixture.tour[:0], kept), missing, displaced)


@kernel
def seam(displaced: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """The customers that are displaced, or near one that is."""
    near = _unmarked(len(displaced))
    for customer in _marked(displaced):
        for rank in range(min(SEAM_WIDTH, neighbours.shape[1])):
            near[neighbours[customer, rank]] = True
    return _marked(near)


@kernel
def _unmarked(size: int) -> np.ndarray:
    return np.zeros(size, np.bool_)


@kernel
def _marked(marks: np.ndarray) -> np.ndarray:
    """Numba takes several times as long to compile `np.flatnonzero`."""
    customers, count = np.zeros(len(marks), np.uint32), 0
    for customer in range(1, len(marks)):
        customers[count] = customer
        count += marks[customer]
    return customers[:count]


@inlined
def _shuffle(customers: np.ndarray, rng: np.ndarray) -> None:
    for index in range(1, len(customers)):
        other = below(rng, index + 1)
        customers[index], customers[other] = customers[other], customers[index]


@inlined
def _disputed_customer(base: Remembered, donor: Remembered, rng: np.ndarray) -> int:
    """One whose neighbours differ between the two harmonies, or any if they are the same."""
    chosen, disputed = 1 + below(rng, len(base.adjacency) - 1), 0
    for customer in range(1, len(base.adjacency)):
        if base.adjacency[customer] != donor.adjacency[customer]:
            disputed += 1
            chosen = customer if below(rng, disputed) == 0 else chosen
    return chosen


@kernel
def _matching_regions(base: Remembered, donor: Remembered, centre: int, count: int) -> Pair:
    """Mark the customers of up to `count` routes of each harmony around `centre`."""
    size, routes = len(base.route_of), (base.route_of, donor.route_of)
    shape = 2, 1 + max(base.route_of[0], donor.route_of[0])
    entered, votes = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    steps = _grow(routes, entered, votes, centre, count)
    marks = _unmarked(size), _unmarked(size)
    for side in range(2):
        for customer in range(1, size):
            marks[side][customer] = 0 < entered[side, routes[side][customer]] <= steps
    return marks


@inlined
def _grow(routes: Pair, entered: np.ndarray, votes: np.ndarray, centre: int, count: int) -> int:
    """Note in `entered` the step at which each route joins; return the step that matches best."""
    entered[0, routes[0][centre]] = entered[1, routes[1][centre]] = 1
    best_step, fewest = 1, len(routes[0])
    for step in range(1, count + 2):
        unmatched = _vote(routes, entered, votes)
        if unmatched == 0:
            return step
        if 2 * step > count and unmatched <= fewest:
            best_step, fewest = step, unmatched
        for side in range(2):
            _admit_favourite(entered, votes, side, step + 1)
    return best_step


@inlined
def _vote(routes: Pair, entered: np.ndarray, votes: np.ndarray) -> int:
    """Each customer that only one side covers votes for its route on the other side."""
    unmatched = 0
    for customer in range(1, len(routes[0])):
        in_base, in_donor = entered[0, routes[0][customer]] > 0, entered[1, routes[1][customer]] > 0
        if in_base != in_donor:
            side = 1 if in_base else 0
            votes[side, routes[side][customer]] += 1
            unmatched += 1
    return unmatched


@inlined
def _admit_favourite(entered: np.ndarray, votes: np.ndarray, side: int, step: int) -> None:
    favourite, most = 0, 0
    for route in range(votes.shape[1]):
        if votes[side, route] > most:
            favourite, most = route, votes[side, route]
        votes[side, route] = 0
    if most:
        entered[side, favourite] = step
