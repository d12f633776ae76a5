"""Quality on each shape of problem, against a cost that is known without this search."""

from dataclasses import replace

import numpy as np
import pytest

import cvrp
from cvrp.model.geometry import EARTH_RADIUS_KM
from cvrp.study.benchmark import shapes


def gap(instance, reference, **settings):
    result = cvrp.solve(instance, **settings)
    assert result.feasible
    return 100 * (result.cost / reference - 1)


@pytest.mark.parametrize("name", shapes.names())
def test_delivery_rounds(name):
    assert gap(shapes.read(name), shapes.reference(name), iterations=400_000) < 1.5


@pytest.mark.parametrize("name", ["villages", "uneven-villages"], ids=["table", "no table"])
def test_villages_in_latitude_and_longitude(name):
    """A unit becomes a metre at the equator, where the globe is as good as flat."""
    flat = shapes.read(name)
    degrees = np.degrees(flat.coordinates / 1000 / EARTH_RADIUS_KM)
    instance = replace(flat, coordinates=degrees, metric="great-circle", rounding="none")
    assert abs(gap(instance, shapes.reference(name) / 1000, iterations=300_000)) < 1.5


@pytest.mark.parametrize("name", ["villages", "towers"])
def test_clusters_from_an_asymmetric_matrix(name):
    """A wind makes legs eastward dearer and westward cheaper, and so no round trip."""
    flat = shapes.read(name)
    east, north = (axis - axis[:, None] for axis in flat.coordinates.T)
    matrix = np.hypot(east, north) + 0.4 * east
    instance = cvrp.Instance(demands=flat.demands, capacity=flat.capacity, matrix=matrix)
    assert abs(gap(instance, shapes.reference(name), iterations=300_000)) < 1.5


def test_short_routes_come_near_a_planted_solution():
    """Each four stops in a row lie together and fill a vehicle exactly."""
    rng, routes = np.random.default_rng(1), 400
    places = np.repeat(rng.uniform(0, 1000, (routes, 2)), 4, axis=0) + rng.normal(0, 25, (1600, 2))
    demands = (1 + rng.multinomial(96, rng.dirichlet([1] * 4, routes))).ravel()
    instance = cvrp.Instance(
        demands=np.r_[0, demands], capacity=100, coordinates=np.r_[[[0, 0]], places]
    )
    planted = cvrp.check(instance, np.arange(1, 1601).reshape(-1, 4).tolist())
    assert planted.feasible
    assert gap(instance, planted.cost, iterations=600_000) < 0.0


def test_one_long_route_through_a_grid():
    """A shortest tour of a grid with an even side makes only steps of length 1."""
    places = np.random.default_rng(1).permutation(np.argwhere(np.ones((40, 25))))
    instance = cvrp.Instance(demands=np.zeros(1000), capacity=1, coordinates=places)
    assert gap(instance, 1000, iterations=300_000) < 0.5


def with_shifts(customers):
    rng = np.random.default_rng(customers)
    return cvrp.Instance(
        demands=np.r_[0, rng.integers(1, 101, customers)],
        capacity=10**6,
        coordinates=np.r_[[[500, 500]], rng.uniform(0, 1000, (customers, 2))],
        service_times=np.r_[0, np.full(customers, 25)],
        max_route_length=1900,
    )


@pytest.mark.parametrize(("customers", "workers"), [(100, 1), (400, 1), (1600, 1), (1600, 2)])
def test_a_limited_fleet_does_as_well_as_a_free_one(customers, workers):
    instance, budget = with_shifts(customers), {"iterations": 300 * customers, "workers": workers}
    free = cvrp.solve(instance, **budget)
    assert gap(replace(instance, vehicles=len(free.routes)), free.cost, **budget) < 1
    fewest = cvrp.solve(replace(instance, fewest_vehicles=True), **budget)
    assert fewest.feasible
    assert len(fewest.routes) <= len(free.routes)


def test_districts_do_the_work_of_the_whole(generated):
    instance = generated(1800, 100)
    alone = cvrp.solve(instance, iterations=500_000)
    assert gap(instance, alone.cost, iterations=500_000, workers=2) < 0.5


@pytest.mark.parametrize("limit", [None, 2500.0])
def test_a_start_of_one_overloaded_route_is_split(generated, limit):
    instance = generated(1500, 50, max_route_length=limit)
    driven = [stop for route in cvrp.solve(instance, iterations=30_000).routes for stop in route]
    afresh = cvrp.solve(instance, iterations=1).cost
    assert gap(instance, afresh, iterations=1, initial=[driven]) < 0.01
