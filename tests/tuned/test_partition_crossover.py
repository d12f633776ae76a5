"""Splicing a child with the memory, against the checker and every mixture of their routes."""

from itertools import chain, product

import numpy as np
import pytest

import cvrp
from cvrp.search.problem import Problem
from cvrp.tuned.evolution.memory import Memory
from cvrp.tuned.evolution.partition_crossover import spliced
from cvrp.tuned.representation.harmony import Harmony, to_routes, to_tour
from cvrp.tuned.representation.model import build_model


def splice(instance, child, members, fleet=None):
    model = build_model(Problem.of(instance))[0]
    child, *members = (Harmony.of(model, to_tour(routes)) for routes in (child, *members))
    return to_routes(spliced(model, child, Memory(members, instance.size), fleet).tour)


def on_a_line(customers, capacity):
    places = [[stop, 0] for stop in range(customers + 1)]
    return cvrp.Instance(demands=[0] + [1] * customers, capacity=capacity, coordinates=places)


def test_two_improvements_of_one_base_are_both_kept():
    near_mended, far_mended = [[1, 2], [3, 4], [5, 7], [6, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]
    unlike = [[1, 8], [2, 7], [3, 6], [4, 5]]
    routes = splice(on_a_line(8, 2), near_mended, [unlike, far_mended])
    assert sorted(routes) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_a_shorter_route_that_is_overloaded_is_left_out():
    child, member = [[1, 2], [3, 4], [5, 6, 7, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]
    assert sorted(splice(on_a_line(8, 2), child, [member])) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_a_fleet_keeps_its_number_of_routes():
    child, member = [[1, 2], [3], [4]], [[1], [2], [3, 4]]
    assert sorted(splice(on_a_line(4, 2), child, [member])) == [[1, 2], [3, 4]]
    assert splice(on_a_line(4, 2), child, [member], fleet=3) == child


@pytest.mark.parametrize("seed", range(20))
def test_no_mixture_of_the_routes_is_shorter(generated, seed):
    instance = generated(12, 3, seed, demands=[0] + [1] * 12, capacity=4)
    rng = np.random.default_rng(seed)
    regions = 1 + rng.permutation(12).reshape(3, 4)
    # In each region one tour has a single route, and so the region cannot be divided.
    whole = [[rng.permutation(region).tolist()] for region in regions]
    cut = [[part.tolist() for part in np.split(rng.permutation(row), [1])] for row in regions]
    pairs = [pair[:: rng.choice([1, -1])] for pair in zip(whole, cut, strict=True)]
    mixtures = [list(chain(*choice)) for choice in product(*pairs)]
    child, member = mixtures[0], mixtures[-1]
    least = min(cvrp.check(instance, routes).cost for routes in mixtures)
    report = cvrp.check(instance, splice(instance, child, [member]))
    gains = least < cvrp.check(instance, member).cost
    assert report.feasible
    assert report.cost == (least if gains else cvrp.check(instance, child).cost)
