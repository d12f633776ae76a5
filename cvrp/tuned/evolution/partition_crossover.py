"""Take the best of two harmonies, wherever groups of their routes serve the same customers.

This is partition crossover (Whitley, Hains and Howe, 2009) on whole routes. It lets improvements
that were found apart, in two harmonies or by two workers, end up in one harmony.
"""

import numpy as np

from cvrp.search.jit import hot_kernel, inlined, int64
from cvrp.tuned.evolution.memory import Memory, Remembered
from cvrp.tuned.representation.harmony import Harmony, measure, only, route_count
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


def _best_of_both(model: Model, new: Remembered, old: Remembered) -> np.ndarray:
    """The tour of `old`, but for the groups of routes that are feasible and shorter in `new`."""
    size = len(new.route_of)
    group_of, costs = np.arange(size), np.zeros((2, size))
    for side in new, old:
        _merge_groups(side.harmony.tour, group_of)
    _add_costs(model, new.harmony.tour, group_of, costs[0])
    _add_costs(model, old.harmony.tour, group_of, costs[1])
    from_new = (costs[0] < costs[1])[group_of]
    return np.concatenate([only(old.harmony.tour, ~from_new), only(new.harmony.tour, from_new)])


@hot_kernel
def _merge_groups(tour: np.ndarray, labels: np.ndarray) -> None:
    """Relabel the customers, so that two on one route share a label, as do two that did before."""
    for position in range(1, len(tour)):
        stop, before = int64(tour[position]), int64(tour[position - 1])
        if stop and before:
            labels[_root(labels, stop)] = _root(labels, before)
    for customer in range(len(labels)):
        labels[customer] = _root(labels, customer)


@inlined
def _root(labels: np.ndarray, customer: int) -> int:
    while labels[customer] != customer:
        labels[customer] = labels[labels[customer]]
        customer = labels[customer]
    return customer


@hot_kernel
def _add_costs(model: Model, tour: np.ndarray, group_of: np.ndarray, costs: np.ndarray) -> None:
    """The length of each group's routes, or infinity if one of them breaks a limit."""
    start = 0
    for end in range(len(tour)):
        if tour[end] == 0:
            excess, cost = measure(model, tour[start : end + 1])
            costs[group_of[tour[start]]] += np.inf if excess else cost
            start = end + 1
