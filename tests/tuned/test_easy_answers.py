"""Problems that a first-year rule solves, or that are another problem in disguise."""

import math
from dataclasses import replace

import numpy as np
import pytest

import cvrp
from cvrp.tuned.representation.handling import take_out_handling


def villages(rng, customers):
    centres = rng.uniform(0, 30_000, (max(4, customers // 50), 2))
    places = centres[rng.integers(0, len(centres), customers)] + rng.normal(0, 60, (customers, 2))
    return np.r_[[[15_000, 15_000]], places]


def distances(places):
    return np.rint(np.hypot(*(places[:, None] - places[None]).transpose(2, 0, 1)))


def first_fit_decreasing(demands, capacity):
    loads = [0] * len(demands)
    for demand in sorted(demands, reverse=True):
        loads[next(van for van, load in enumerate(loads) if load + demand <= capacity)] += demand
    return np.count_nonzero(loads)


def full_vans(seed, customers, stops):
    rng = np.random.default_rng(seed)
    demands, fleet = np.r_[0, rng.integers(10, 51, customers)], customers // stops
    capacity = math.ceil(demands.sum() / fleet / 0.997)
    while first_fit_decreasing(demands[1:], capacity) > fleet:
        capacity += 1
    places = villages(rng, customers)
    return cvrp.Instance(coordinates=places, demands=demands, capacity=capacity, vehicles=fleet)


@pytest.mark.parametrize("stops", [3, 12])
@pytest.mark.parametrize("iterations", [0, 1, 5000])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_fleet_that_packing_fits_is_feasible_on_any_budget(seed, iterations, stops):
    tight = full_vans(seed, 240, stops)
    for instance in tight, replace(tight, exact_fleet=True), replace(tight, vehicles="fewest"):
        result = cvrp.solve(instance, iterations=iterations, workers=seed)
        assert result.feasible and len(result.routes) <= tight.vehicles
        assert result.history[-1].cost == pytest.approx(result.cost)


@pytest.mark.parametrize("seed", [1, 2])
def test_full_vans_drive_no_farther_than_a_free_fleet(seed):
    tight = full_vans(seed, 240, 12)
    fewest, free = (
        cvrp.solve(replace(tight, vehicles=fleet), iterations=400_000) for fleet in ("fewest", None)
    )
    assert len(fewest.routes) <= tight.vehicles and fewest.cost < 1.03 * free.cost


def test_under_a_length_limit_fewest_needs_no_more_than_a_free_fleet():
    rng = np.random.default_rng(1)
    free = cvrp.Instance(
        coordinates=np.r_[[[500, 500]], rng.uniform(0, 1000, (300, 2))],
        demands=np.r_[0, rng.integers(1, 20, 300)],
        capacity=400,
        service_times=np.full(301, 20),
        max_route_length=1800,
    )
    both = (cvrp.solve(k, iterations=150_000) for k in (replace(free, vehicles="fewest"), free))
    assert len(next(both).routes) <= len(next(both).routes)


@pytest.fixture(scope="module")
def driving():
    rng = np.random.default_rng(1)
    matrix = distances(np.r_[[[500, 500]], rng.uniform(0, 1000, (400, 2))])
    instance = cvrp.Instance(
        matrix=matrix, demands=np.r_[0, rng.integers(1, 21, 400)], capacity=400
    )
    return instance, np.r_[0, rng.integers(120, 900, 400)]


@pytest.mark.parametrize("in_rows", [0, 0.5, 1])
def test_handling_time_in_a_matrix_does_not_lengthen_the_driving(driving, in_rows):
    plain, handling = driving
    matrix = plain.matrix + in_rows * handling[:, None] + (1 - in_rows) * handling
    result = cvrp.solve(replace(plain, matrix=matrix), iterations=100_000, trace=True)
    assert result.cost - handling.sum() < 1.015 * cvrp.solve(plain, iterations=100_000).cost
    assert result.history[-1].cost == result.trace[-1][1] == pytest.approx(result.cost)


def test_handling_time_still_counts_towards_a_limit_and_a_target(driving):
    plain, handling = driving
    limited = replace(plain, matrix=plain.matrix + handling, max_route_length=9000)
    result = cvrp.solve(limited, iterations=30_000)
    assert result.feasible and max(cvrp.check(limited, result.routes).lengths) > 8500
    assert cvrp.solve(limited, iterations=30_000, target=result.cost).stopped_by == "target"
    assert cvrp.solve(limited, iterations=30_000, target=result.cost - 1).stopped_by != "target"


def test_taking_handling_out_changes_no_route_of_any_matrix():
    rng = np.random.default_rng(2)
    given = distances(rng.uniform(0, 300, (81, 2))) * rng.uniform(1, 1.4, (81, 81))
    given += rng.uniform(100, 900, 81)
    given[rng.random(given.shape) < 0.1] = 1e9
    np.fill_diagonal(given, 0)
    handling = take_out_handling(changed := given.copy())
    assert handling[0] == 0 < handling[1:].mean()
    for size in range(1, 30):
        route = np.r_[0, 1 + rng.choice(80, size, replace=False)]
        legs = route, np.roll(route, -1)
        assert changed[legs].sum() + handling[route].sum() == pytest.approx(
            given[legs].sum(), 1e-12
        )


def test_a_plain_matrix_is_left_as_it_is(driving):
    matrix = driving[0].matrix.copy()
    assert not take_out_handling(matrix).any() and (matrix == driving[0].matrix).all()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_villages_on_uneven_roads_need_no_long_search(seed):
    rng = np.random.default_rng(seed)
    roads = np.rint(distances(villages(rng, 200)) * rng.uniform(1.1, 1.4, (201, 201)))
    instance = cvrp.Instance(matrix=roads, demands=np.r_[0, rng.integers(1, 21, 200)], capacity=400)
    short, long = (cvrp.solve(instance, iterations=n).cost for n in (200_000, 1_000_000))
    assert short < 1.015 * long
