"""The first tour: Clarke and Wright's savings, over near neighbours, in rounds."""

import numpy as np

from cvrp.search.jit import hot_kernel, inlined
from cvrp.tuned.representation.distances import among, is_symmetric
from cvrp.tuned.representation.model import Model
from cvrp.tuned.representation.neighbours import nearest_neighbours

LEAST_SHRINKING = 0.9
"""A round that leaves more than this share of its ends open is the last."""
END = np.dtype(
    [("links", "i8", (2,)), ("other_end", "i8"), ("load", "i8"), ("length", "f8")], align=True
)
"""A customer's two neighbours (0 is the depot) and, while it ends a route, that route's totals."""


def savings_tour(model: Model) -> np.ndarray:
    """Join routes end to end, the greatest saving first, wherever the limits allow.

    Each later round looks only at the ends of the routes so far. Their neighbours lie farther
    away, so it joins villages that the first round could not see from each other.
    """
    nodes, depot = np.arange(len(model.customers)), np.zeros(1, np.int64)
    out, back = model.distances.between(depot, nodes), model.distances.between(nodes, depot)
    ends = np.zeros(len(nodes), END)
    ends["other_end"], ends["load"] = nodes, model.customers["demand"]
    ends["length"] = out + back + model.customers["service"]
    reversible, neighbours = is_symmetric(model.distances), model.neighbours
    while True:
        firsts = np.repeat(nodes[1:], neighbours.shape[1] - 1)
        seconds = nodes[neighbours[1:, 1:]].ravel()
        savings = back[firsts] + out[seconds] - model.distances.between(firsts, seconds)
        order = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings > 0)]
        _join(model, ends, firsts[order], seconds[order], savings[order], reversible)
        saw_all, before = neighbours.shape[1] == len(nodes) - 1, len(nodes)
        nodes = _open_ends(model, ends)
        if saw_all or not 2 < len(nodes) <= LEAST_SHRINKING * before:
            break
        neighbours = nearest_neighbours(among(model.distances, nodes))
    tour = np.zeros(2 * len(ends), np.uint32)
    return tour[: _walk(ends, reversible, tour)]


def _open_ends(model: Model, ends: np.ndarray) -> np.ndarray:
    """The depot, and the ends of the routes that have room for the lightest route."""
    customers = 1 + np.flatnonzero((ends["links"][1:] == 0).any(axis=1))
    loads = ends["load"][customers]
    return np.r_[0, customers[loads + loads.min() <= model.capacity]]


@hot_kernel
def _join(
    model: Model,
    ends: np.ndarray,
    firsts: np.ndarray,
    seconds: np.ndarray,
    savings: np.ndarray,
    reversible: bool,
) -> None:
    for index in range(len(savings)):
        first, second = ends[firsts[index]], ends[seconds[index]]
        way_out, way_in = _free_link(first, 1, reversible), _free_link(second, 0, reversible)
        if way_out < 0 or way_in < 0 or first.other_end == seconds[index]:
            continue
        load, length = first.load + second.load, first.length + second.length - savings[index]
        if load <= model.capacity and length <= model.max_length:
            first.links[way_out], second.links[way_in] = seconds[index], firsts[index]
            head, tail = first.other_end, second.other_end
            ends[head].other_end, ends[tail].other_end = tail, head
            ends[head].load = ends[tail].load = load
            ends[head].length = ends[tail].length = length


@inlined
def _free_link(end: np.record, wanted: int, reversible: bool) -> int:
    if end.links[wanted] == 0:
        return wanted
    return 1 - wanted if reversible and end.links[1 - wanted] == 0 else -1


@hot_kernel
def _walk(ends: np.ndarray, reversible: bool, tour: np.ndarray) -> int:
    """Write each route once into a tour of zeros, and return the length used."""
    count = 0
    for head in range(1, len(ends)):
        if _free_link(ends[head], 0, reversible) < 0 or (
            reversible and ends[head].other_end < head
        ):
            continue
        previous, customer = 0, head
        while customer:
            tour[count] = customer
            count += 1
            links = ends[customer].links
            previous, customer = customer, links[0] + links[1] - previous
        count += 1
    return count
