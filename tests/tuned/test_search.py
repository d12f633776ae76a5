"""Budgets, warm starts, workers and interruptions."""

import dataclasses
import signal

import pytest

import cvrp
from cvrp.files.vrplib import catalogue
from cvrp.tuned import Options
from cvrp.tuned.algorithm import memory_size

SWITCHES = ["annealing", "soft_limits", "reconnect", "diversity"]


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize("memory_size", [1, 4])
def test_a_seed_and_a_budget_fix_the_run(generated, workers, memory_size):
    instance = generated(200, 26)
    first, again, other = (
        cvrp.solve(instance, seed=seed, iterations=30_001, workers=workers, memory_size=memory_size)
        for seed in (5, 5, 6)
    )
    assert first.feasible
    assert (first.iterations, first.stopped_by) == (30_001, "iterations")
    assert first.routes == again.routes != other.routes


def test_the_run_is_the_same_on_every_machine():
    """Pins one trajectory. A deliberate change to the search changes it, and the stored results."""
    result = cvrp.solve(cvrp.read("clustered-100"), iterations=200_000, memory_size=3)
    assert [(step.iterations, step.cost) for step in result.history][-2:] == [
        (23077, 849),
        (85387, 847),
    ]


@pytest.mark.parametrize("iterations", [0, 1, 2, 7, 100])
@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("memory_size", [None, 5])
def test_tiny_budgets_are_kept_exactly(generated, iterations, workers, memory_size):
    instance = generated(30, 4)
    result = cvrp.solve(instance, iterations=iterations, workers=workers, memory_size=memory_size)
    assert result.feasible
    assert result.iterations == iterations


def test_a_time_limit_that_is_not_reached_changes_nothing(generated):
    instance = generated(80, 8)
    limited = cvrp.solve(instance, iterations=40_000, time_limit=1e6)
    assert limited.routes == cvrp.solve(instance, iterations=40_000).routes


@pytest.mark.parametrize("seconds", [1e-9, 0.2])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_time_limit_stops_the_search(generated, seconds, workers):
    result = cvrp.solve(generated(80, 8), time_limit=seconds, workers=workers)
    assert result.feasible
    assert result.stopped_by == "time"


def test_a_target_stops_the_same_run_early(generated):
    instance = generated(80, 8)
    whole = cvrp.solve(instance, iterations=100_000)
    middle = whole.history[len(whole.history) // 2]
    result = cvrp.solve(instance, iterations=100_000, target=middle.cost)
    assert result.stopped_by == "target"
    assert (result.iterations, result.cost) == (middle.iterations, middle.cost)


@pytest.mark.parametrize("customers", [60, 400])
@pytest.mark.parametrize("iterations", [0, 50, 5_000])
def test_a_warm_start_never_comes_back_worse(generated, customers, iterations):
    instance = generated(customers, 8, depot=3, demands=[1] * (customers + 1), capacity=20)
    good = cvrp.solve(instance, iterations=60_000)
    assert good.cost < cvrp.solve(instance, iterations=0).cost
    assert cvrp.solve(instance, seed=2, iterations=iterations, initial=good).cost <= good.cost


@pytest.mark.parametrize("exact_fleet", [False, True])
@pytest.mark.parametrize("start", [[list(range(1, 41))], [[stop] for stop in range(1, 41)]])
def test_an_infeasible_start_is_mended(generated, start, exact_fleet):
    instance = generated(40, 5, vehicles=6, exact_fleet=exact_fleet)
    assert cvrp.solve(instance, iterations=30_000, initial=start).feasible


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_returns_the_best_so_far(generated, workers):
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == 4:
            signal.raise_signal(signal.SIGINT)

    result = cvrp.solve(generated(80, 8), iterations=10**9, workers=workers, progress=interrupt)
    assert result.stopped_by == "interrupt"
    assert result.iterations - seen[3].iterations <= 50_000
    assert result.cost == seen[-1].cost == min(progress.cost for progress in seen)


def test_the_trace_holds_checked_improvements(generated):
    instance = generated(320, 20, depot=7, demands=[1] * 321, capacity=17)
    result = cvrp.solve(instance, iterations=40_000, trace=True)
    costs = [cost for _, cost, _ in result.trace]
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)
    assert costs == [cvrp.check(instance, routes).cost for _, _, routes in result.trace]
    assert result.routes == cvrp.solve(instance, iterations=40_000).routes


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_changes_the_search(generated, switch):
    instance, settings = generated(150, 14), {"iterations": 150_000, "memory_size": 4}
    without = cvrp.solve(instance, **settings, **{switch: False})
    assert without.feasible
    assert without.parameters[switch] is False
    assert without.routes != cvrp.solve(instance, **settings).routes


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"memory_sise": 3}, "Did you mean 'memory_size'"),
        ({"memory_size": 0}, "memory_size must be a whole number from 1"),
        ({"annealing": "no"}, "annealing must be true or false"),
    ],
)
def test_bad_options_are_refused(generated, option, message):
    with pytest.raises(cvrp.InputError, match=message):
        cvrp.solve(generated(10, 2), **option)


def test_parameters_list_every_option(generated):
    result = cvrp.solve(generated(10, 2), iterations=0)
    assert result.parameters == dataclasses.asdict(Options())


@pytest.mark.parametrize("name", ["A-n32-k5", "B-n51-k7", "E-n30-k3", "P-n22-k8", "F-n72-k4"])
def test_published_optima_are_reached(benchmark_folder, name):
    optimum = catalogue.entry(name).best_known
    result = cvrp.solve(cvrp.read(name), iterations=3_000_000, target=optimum)
    assert result.feasible
    assert result.cost == optimum


def test_workers_share_one_harmony_only_when_the_budget_or_the_size_forces_it():
    assert memory_size(3_000_000, 1_000, workers=1) == 1
    assert memory_size(3_000_000, 1_000, workers=2) == 3
    assert memory_size(500_000, 1_000, workers=2) == 1
    assert memory_size(30_000_000, 10_000, workers=2) == 1


def test_a_start_may_have_the_depot_at_both_ends():
    instance = cvrp.read("scattered-15")
    routes = cvrp.solve(instance, iterations=1000).routes
    started = cvrp.solve(instance, iterations=0, initial=[[0, *route, 0] for route in routes])
    assert started.cost == cvrp.check(instance, routes).cost
