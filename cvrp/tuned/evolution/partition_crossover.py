"""Take the best of two harmonies, wherever groups of their routes serve the same customers.

This is partition crossover (Whitley, Hains and Howe, 2009) on whole routes. It lets improvements
that were found apart, in two harmonies or by two workers, end up in one harmony.
"""

import numpy as np

from cvrp.search.jit import inlined, kernel
from cvrp.tuned.evolution.memory import Memory, Remembered
from cvrp.tuned.representation.harmony import Harmony, joined, measure, route_count
from cvrp.tuned.representation.model import Model


def spliced(model: Model, child: Harmony, memory: Memory, fleet: int | None) -> Harmony:
    """The best of a child and the member most like it, if that beats both; or else the child."""
    new = Remembered.of(child, memory.size)
    old = min(memory.members, key=new.distance)
    both = Harmony.of(model, _best_of_both(model, new, old))
    fits = fleet is None or route_count(both.tour) == route_count(child.tour)
    # Sums of real distances differ in their last bits with the order of the routes.
    gains = (both.excess, both.cost * (1 + 1e-12)) < min(child.rank, old.harmony.rank)
    return both if fits and gains else child


@kernel
def _best_of_both(model: Model, new: Remembered, old: Remembered) -> np.ndarray:
    """The tour of `old`, but for the groups of routes that are feasible and shorter in `new`."""
    size, group_of = len(new.route_of), _groups(new.route_of, old.route_of)
    new_costs = _costs(model, new.harmony.tour, group_of)
    old_costs = _costs(model, old.harmony.tour, group_of)
    from_new, from_old = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    for customer in range(1, size):
        from_new[customer] = new_costs[group_of[customer]] < old_costs[group_of[customer]]
        from_old[customer] = not from_new[customer]
    return joined(old.harmony.tour, from_old, new.harmony.tour, from_new)


@kernel
def _groups(first_routes: np.ndarray, second_routes: np.ndarray) -> np.ndarray:
    """Label the customers, so that two on one route of either harmony share a label."""
    size = len(first_routes)
    labels = np.zeros(size, np.int64)
    for customer in range(size):
        labels[customer] = customer
    for route_of in first_routes, second_routes:
        leaders = np.zeros(size, np.int64)
        for customer in range(1, size):
            leaders[route_of[customer]] = leader = leaders[route_of[customer]] or customer
            labels[_root(labels, customer)] = _root(labels, leader)
    for customer in range(size):
        labels[customer] = _root(labels, customer)
    return labels


@inlined
def _root(labels: np.ndarray, customer: int) -> int:
    while labels[customer] != customer:
        labels[customer] = labels[labels[customer]]
        customer = labels[customer]
    return customer


@kernel
def _costs(model: Model, tour: np.ndarray, group_of: np.ndarray) -> np.ndarray:
    """The length of each group's routes, or infinity if one of them breaks a limit."""
    costs, start = np.zeros(len(group_of), np.float64), 0
    for end in range(len(tour)):
        if tour[end] == 0:
            excess, cost = measure(model, tour[start : end + 1])
            costs[group_of[tour[start]]] += np.inf if excess else cost
            start = end + 1
    return costs
