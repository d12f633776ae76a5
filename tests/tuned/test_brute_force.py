"""On up to eight customers, the search must equal an exhaustive one in every variant."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import cvrp
from cvrp.model.checker import distance

FLEETS = ["free", "at most", "exactly", "full"]
DISTANCES = ["integer", "real", "asymmetric", "sphere"]
SEEDS = range(8)


def shortest_routes(instance):
    """The length of the best order of each set of customers that one vehicle may serve."""
    nodes = range(instance.size)
    legs = [[distance(instance, start, end) for end in nodes] for start in nodes]
    paths, routes = {}, {}
    for size in nodes[1:]:
        for members in map(frozenset, itertools.combinations(nodes[1:], size)):
            for last in members:
                rest = members - {last}
                ways = [paths[rest, before] + legs[before][last] for before in rest]
                paths[members, last] = min(ways, default=legs[0][last])
            length = min(paths[members, last] + legs[last][0] for last in members)
            if keeps_limits(instance, list(members), length):
                routes[members] = length
    return routes


def keeps_limits(instance, members, length):
    if instance.demands[members].sum() > instance.capacity:
        return False
    limit = instance.max_route_length
    return limit is None or length + instance.service_times[members].sum() <= limit


def partitions(customers):
    if not customers:
        yield []
        return
    for blocks in partitions(customers[1:]):
        yield [frozenset(customers[:1]), *blocks]
        for index, block in enumerate(blocks):
            yield [*blocks[:index], block | {customers[0]}, *blocks[index + 1 :]]


def optimum(instance):
    routes, most = shortest_routes(instance), instance.vehicles or instance.size
    fewest = most if instance.exact_fleet else 1
    return min(
        (
            sum(routes.get(block, math.inf) for block in blocks)
            for blocks in partitions(list(range(1, instance.size)))
            if fewest <= len(blocks) <= most
        ),
        default=math.inf,
    )


def random_instance(fleet, distances, limited, seed):
    rng = np.random.default_rng([seed, FLEETS.index(fleet), DISTANCES.index(distances), limited])
    customers = int(rng.integers(1, 9)) if seed % 4 == 0 else 8
    fields = {**random_fleet(fleet, customers, rng), **random_distances(distances, customers, rng)}
    if limited:
        plain = cvrp.Instance(**fields)
        trips = [distance(plain, 0, stop) + distance(plain, stop, 0) for stop in range(plain.size)]
        fields["service_times"] = np.r_[0, rng.uniform(0, 0.1 * max(trips), customers)]
        fields["max_route_length"] = rng.uniform(1.1, 1.7) * max(trips)
    return cvrp.Instance(**fields)


def random_fleet(fleet, customers, rng):
    vehicles = int(rng.integers(1, min(customers, 4) + 1))
    if fleet == "full":
        sizes = [len(part) for part in np.array_split(range(customers), vehicles)]
        loads = np.concatenate(
            [1 + rng.multinomial(40 - size, [1 / size] * size) for size in sizes]
        )
        return {"demands": np.r_[0, rng.permutation(loads)], "capacity": 40, "vehicles": vehicles}
    demands = np.r_[0, rng.integers(0, 20, customers)]
    capacity = max(1, demands.max(), math.ceil(rng.uniform(1, 1.8) * demands.sum() / vehicles))
    vehicles = None if fleet == "free" else vehicles
    exact = fleet == "exactly"
    return {"demands": demands, "capacity": capacity, "vehicles": vehicles, "exact_fleet": exact}


def random_distances(distances, customers, rng):
    if distances == "asymmetric":  # and far from the triangle inequality
        matrix = rng.integers(1, 100, (customers + 1, customers + 1))
        np.fill_diagonal(matrix, 0)
        return {"matrix": matrix}
    coordinates = rng.uniform(0, 60, (customers + 1, 2))
    if distances == "sphere":
        return {"coordinates": coordinates, "metric": "great-circle"}
    return {"coordinates": coordinates, "rounding": "nearest" if distances == "integer" else "none"}


def found(instance, seed, best):
    """The cost of the search, or infinity if it proves or reports that it has no solution."""
    target = best if best < math.inf else None
    try:
        result = cvrp.solve(instance, seed=seed, iterations=60_000, target=target)
    except cvrp.InputError:
        return math.inf
    return result.cost if result.feasible else math.inf


@pytest.mark.parametrize("limited", [False, True], ids=["unlimited", "length limit"])
@pytest.mark.parametrize("distances", DISTANCES)
@pytest.mark.parametrize("fleet", FLEETS)
def test_search_equals_brute_force(fleet, distances, limited):
    instances = [random_instance(fleet, distances, limited, seed) for seed in SEEDS]
    optima = [optimum(instance) for instance in instances]
    assert min(optima) < math.inf
    costs = [found(*case) for case in zip(instances, SEEDS, optima, strict=True)]
    assert costs == pytest.approx(optima, rel=1e-9)


@pytest.mark.parametrize("fleet", FLEETS)
def test_closed_roads_are_used_only_where_they_must_be(fleet):
    optima = []
    for seed in range(1, 8):
        instance = random_instance(fleet, "asymmetric", False, seed)
        closed = np.random.default_rng(seed).random(instance.matrix.shape) < 0.2 + seed / 20
        np.fill_diagonal(closed, False)
        instance = dataclasses.replace(instance, matrix=np.where(closed, 1e12, instance.matrix))
        optima.append(best := optimum(instance))
        # A target has a slack of one part in 1e12, which here would be whole units.
        assert found(instance, seed, best * (1 - 1e-12)) == best
    assert any(1e12 < best < math.inf for best in optima)
