"""Each move against plain Python: it states its true change, and `undo` takes all of it back."""

import re

import numba
import numpy as np
import pytest

import cvrp
from cvrp.resources import shipped
from cvrp.search.jit import inlined
from cvrp.search.problem import Problem
from cvrp.search.rng import below, new_state
from cvrp.tuned.local_search.plan import commit, empty_plan, read_tour, undo, write_tour
from cvrp.tuned.local_search.recipes import CHOICES, ORDER, TRIED
from cvrp.tuned.local_search.recreate import recreate, sort_waiting
from cvrp.tuned.local_search.ruin import ruin
from cvrp.tuned.local_search.two_opt import two_opt
from cvrp.tuned.representation.harmony import to_routes, to_tour
from cvrp.tuned.representation.model import build_model

CUSTOMERS, VEHICLES, LOAD_PRICE, LENGTH_PRICE, RENT = 70, 6, 7.0, 0.5, 0.25


@inlined
def ruin_and_recreate(model, plan, customer, most_added, rng):
    recipe = CHOICES[:, below(rng, CHOICES.shape[1])]
    change = ruin(model, plan, customer, recipe, rng)
    sort_waiting(model, plan, recipe[ORDER], rng)
    return change + recreate(model, plan, recipe[TRIED], most_added, rng)


def move_in_the_manual():
    page = shipped("notebooks/reference/maintaining.md").read_text(encoding="utf-8")
    names = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names["swap"]


MOVES = [two_opt, ruin_and_recreate, move_in_the_manual()]


def filled_plan(model, tour):
    plan = empty_plan(CUSTOMERS + 1, VEHICLES)
    plan.tally["load_price"], plan.tally["length_price"] = LOAD_PRICE, LENGTH_PRICE
    plan.routes["rent"][1] = RENT
    read_tour(model, plan, tour, tour[:0])
    finish(model, plan, True)
    return plan


@numba.njit(boundscheck=True)
def finish(model, plan, keep):
    if keep:
        commit(model, plan)
    else:
        undo(plan)


def routes_of(model, plan):
    tour = np.zeros(CUSTOMERS + VEHICLES, np.uint32)
    write_tour(model, plan, tour)
    return [route for route in to_routes(tour) if route]


def priced(instance, model, plan):
    """The routes' length and what they pay, from the instance alone."""
    routes, total = routes_of(model, plan), 0.0
    assert sorted(stop for route in routes for stop in route) == instance.customers
    for route in routes:
        length, load = (
            instance.matrix[[0, *route], [*route, 0]].sum(),
            instance.demands[route].sum(),
        )
        overtime = length + instance.service_times[route].sum() - instance.max_route_length
        total += length + LOAD_PRICE * max(0, load - instance.capacity)
        total += LENGTH_PRICE * max(0, overtime)
        if plan.nodes[route[0]]["route"] == 1:
            total += RENT * (load + model.mean_demand * len(route))
    return total


@pytest.mark.parametrize("move", MOVES, ids=lambda move: move.__name__)
def test_a_move_states_its_change_and_can_be_undone(move):
    make = numba.njit(boundscheck=True)(lambda m, p, at, rng: move(m, p, at, np.inf, rng))
    draws, rng = np.random.default_rng(1), new_state(1)
    instance = cvrp.Instance(
        demands=np.r_[0, draws.integers(1, 9, CUSTOMERS)],
        capacity=130,
        matrix=draws.integers(1, 100, (CUSTOMERS + 1, CUSTOMERS + 1)),
        service_times=np.r_[0, draws.integers(0, 9, CUSTOMERS)],
        max_route_length=900,
    )
    model = build_model(Problem.of(instance))[0]
    routes = np.split(1 + draws.permutation(CUSTOMERS), [1, 3, 10, 30])
    plan, changed = filled_plan(model, to_tour([route.tolist() for route in routes])), 0
    for _ in range(1000):
        before, nodes = priced(instance, model, plan), plan.nodes.copy()
        change = make(model, plan, np.uint32(draws.integers(1, CUSTOMERS + 1)), rng)
        assert change == pytest.approx(priced(instance, model, plan) - before, abs=1e-5)
        changed += change != 0
        keep = draws.random() < 0.5
        finish(model, plan, keep)
        assert keep or (plan.nodes == nodes).all()
        routes = routes_of(model, plan)
        assert plan.tally[0]["empty_routes"] == VEHICLES - len(routes)
        length = cvrp.check(instance, routes).cost + instance.service_times.sum()
        assert plan.tally[0]["length"] == pytest.approx(length)
        for route in routes:
            if plan.routes[plan.nodes[route[0]]["route"]]["indexed"]:
                assert (plan.positions["load"][route] == instance.demands[route].cumsum()).all()
    assert changed > 200
