"""Several workers: the order in which their results are taken, and the prices that they pass on."""

import threading
from contextlib import closing

import pytest

from cvrp.search.budget import Budget
from cvrp.search.problem import Problem
from cvrp.tuned import Options, run
from cvrp.tuned.construction.savings import savings_tour
from cvrp.tuned.evolution.initialization import annealed_harmonies
from cvrp.tuned.local_search.improve import Improved, Learnt, Schedule
from cvrp.tuned.representation.harmony import Harmony
from cvrp.tuned.representation.model import build_model


@pytest.mark.parametrize(("in_order", "expected"), [(True, [0, 1, 2, 3]), (False, [1, 2, 3, 0])])
def test_a_stalled_job_holds_up_the_others_only_if_order_is_kept(
    generated, monkeypatch, in_order, expected
):
    begun, released, taken = threading.Event(), threading.Event(), []

    def stall_the_first(model, options, number, *_):
        if number == 0:
            begun.set()
            released.wait(0.1 if in_order else 60)
        return Improved(number, number, Learnt())

    monkeypatch.setattr(run, "improve", stall_the_first)
    model = build_model(Problem.of(generated(10, 2)))[0]

    def jobs():
        for number in range(4):
            yield run.Job(number, Schedule(1, 1.0, 1.0, False), Learnt())
            assert begun.wait(60)  # So that the caller's own thread is not the one to stall.

    with closing(run.Run(model, Options(), None, Budget(), 1, workers=2)) as team:
        for improved in team.results(jobs(), 2, in_order):
            taken.append(improved.best)
            if len(taken) == 3:
                released.set()
    assert taken == expected


@pytest.mark.parametrize("harmonies", [1, 3], ids=["in districts", "beside hard limits"])
def test_two_workers_learn_the_price_of_an_overload(generated, harmonies):
    model, budget = build_model(Problem.of(generated(120, 30)))[0], Budget(iterations=20_000)
    start = Harmony.of(model, savings_tour(model))
    with budget.running(), closing(run.Run(model, Options(), None, budget, 1, 2)) as team:
        team.offer(start)
        annealed_harmonies(team, start, harmonies, 20_000, hot=1.0, cold=0.1)
    assert team.learnt.load_price != Learnt().load_price
