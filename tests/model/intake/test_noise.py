from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cvrp

pytestmark = pytest.mark.filterwarnings("error")
SINGLE = np.float32
SPELLINGS = {
    "float32": lambda units, size: SINGLE(units) / SINGLE(size),
    "by the reciprocal": lambda units, size: SINGLE(units) * SINGLE(1 / size),
    "tolist": lambda units, size: (SINGLE(units) / SINGLE(size)).tolist(),
    "printed": lambda units, size: [float(str(each)) for each in SINGLE(units) / SINGLE(size)],
    "series": lambda units, size: pd.Series(units / size, dtype="float32"),
    "float64": lambda units, size: units / size,
}


def on_a_line(demands, capacity):
    places = np.arange(2 * len(demands)).reshape(-1, 2)
    return cvrp.Instance(demands=demands, capacity=capacity, coordinates=places)


def fits(instance, route):
    return not any("carries" in fault for fault in cvrp.check(instance, [route]).violations)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("size", [30, 40, 50, 70, 206, 750])
def test_shares_fit_exactly_where_the_whole_numbers_do(size, spelling):
    draw = np.random.default_rng(size)
    units = np.r_[0, draw.integers(1, 10, 300)]
    instance, full = on_a_line(SPELLINGS[spelling](units, size), 1), 0
    for _ in range(40):
        order = 1 + draw.permutation(300)
        count = np.searchsorted(units[order].cumsum(), size, side="right")
        assert fits(instance, order[:count]) and not fits(instance, order[: count + 1])
        full += units[order[:count]].sum() == size
    assert full and np.array_equal(replace(instance, name="again").demands, instance.demands)


@pytest.mark.parametrize("algorithm", ["tuned", "paper"])
def test_the_search_fills_a_vehicle_with_shares(algorithm):
    instance = on_a_line(SPELLINGS["tolist"](np.array([0, 7, 7, 7, 9]), 30), 1)
    result = cvrp.solve(instance, algorithm, iterations=200)
    assert len(result.routes) == 1 and result.feasible and "total demand of 1\n" in repr(result)


@pytest.mark.parametrize(
    "demands",
    [
        [0.5, 0.50000001],
        [0.5, 0.5000001],
        [0.30000001, 0.7],
        [1.0000001, 1],
        [0.3333333, 0.3333334],
        [0.1234567, 0.7654321],
        [12345.67, 3],
        [1000000.0625, 0.5],
        [2**40, 16777217],
        np.random.default_rng(1).random(50).tolist(),
    ],
)
def test_true_decimals_stay(demands):
    assert on_a_line([0, *demands], 2**41).demands.tolist() == [0, *demands]


def test_float32_decimals_and_capacity():
    instance = on_a_line(SINGLE([0, 0.3, 0.4, 12345.67]).tolist(), SINGLE(0.7))
    assert (instance.demands.tolist(), instance.capacity) == ([0, 0.3, 0.4, 12345.67], 0.7)


def test_a_little_below_zero():
    def made(value):
        matrix = [[0, 500, 501], [500, 0, value], [501, 2, 0]]
        return cvrp.Instance(demands=[0, 1, 1], capacity=2, matrix=matrix)

    assert made(-0.4).matrix[1, 2] == made(-3.1).matrix[1, 2] == 0
    for value in -1, -200.5:
        with pytest.raises(cvrp.InputError, match="negative"):
            made(value)
