"""Inheritance, random selection and the update, on random tours."""

from collections import Counter

import numpy as np
import pytest

from cvrp.search.problem import Problem
from cvrp.search.rng import new_state
from cvrp.tuned.evolution.memory import Memory, Remembered
from cvrp.tuned.evolution.route_exchange import forget, inherit
from cvrp.tuned.representation.harmony import Harmony, to_routes, to_tour
from cvrp.tuned.representation.model import build_model

SIZE = 31


def harmony(routes, cost=0.0, excess=0.0):
    return Harmony(to_tour(routes), excess, cost)


def random_routes(seed):
    rng = np.random.default_rng(seed)
    parts = np.array_split(1 + rng.permutation(SIZE - 1), rng.integers(1, 9))
    return [part.tolist() for part in parts]


@pytest.mark.parametrize("seed", range(30))
def test_a_mixture_accounts_for_each_customer_once(generated, seed):
    model, rng = build_model(Problem.of(generated(SIZE - 1, 4)))[0], new_state(seed)
    base, donor = random_routes(seed), random_routes(seed + 100)
    mixture = inherit(*(Remembered.of(harmony(routes), SIZE) for routes in (base, donor)), rng)
    assert any(route in donor for route in to_routes(mixture.tour))
    for tour, missing, displaced in mixture, forget(mixture, model.neighbours, rng):
        assert sorted([*tour[tour != 0], *missing]) == list(range(1, SIZE))
        assert displaced[missing].all()
        assert all(to_routes(tour))


def test_routes_over_the_same_customers_are_exchanged_whole():
    base, donor = [[1, 2], [3, 4], [5, 6]], [[1, 3], [2, 4], [5, 6]]
    mixture = inherit(*(Remembered.of(harmony(r), 7) for r in (base, donor)), new_state(1))
    assert sorted(to_routes(mixture.tour)) == donor


def test_distance_ignores_direction_and_the_order_of_routes():
    first = Remembered.of(harmony([[1, 2, 3], [4, 5]]), 6)
    assert first.distance(Remembered.of(harmony([[5, 4], [3, 2, 1]]), 6)) == 0
    assert first.distance(Remembered.of(harmony([[1, 2], [3, 4, 5]]), 6)) == 3


def costs(memory):
    return [member.harmony.cost for member in memory.members]


def test_a_harmony_competes_with_those_near_it_and_else_with_the_worst():
    memory = Memory([harmony(random_routes(seed), 10.0 * seed) for seed in (3, 1, 2)], SIZE)
    memory.update(harmony(random_routes(1), 15.0), radius=5)
    assert costs(memory) == [10, 20, 30]
    memory.update(harmony(random_routes(2), 5.0), radius=5)
    assert costs(memory) == [5, 10, 30]
    memory.update(harmony(random_routes(4), 25.0), radius=5)
    assert costs(memory) == [5, 10, 25]
    memory.update(harmony(random_routes(5), 1.0, excess=0.1), radius=5)
    assert costs(memory) == [5, 10, 25]


def test_the_wheel_favours_good_ranks():
    memory = Memory([harmony(random_routes(rank), rank) for rank in range(4)], SIZE)
    rng = new_state(1)
    pairs = [memory.draw_pair(rng) for _ in range(8000)]
    assert all(base is not donor for base, donor in pairs)
    drawn = Counter(base.harmony.cost for base, _ in pairs)
    shares = [drawn[rank] / len(pairs) for rank in range(4)]
    assert shares == pytest.approx([7 / 16, 5 / 16, 3 / 16, 1 / 16], abs=0.02)
