"""Time limits, on a clock that only iterations move."""

import threading
import time

import pytest

import cvrp
from cvrp.study.benchmark import shapes
from cvrp.tuned import run

PACE = 100_000
"""Iterations in a second of that clock."""


@pytest.fixture
def schedules(monkeypatch):
    done, improve, lock = [], run.improve, threading.Lock()

    def timed(model, options, draft, schedule, *rest):
        improved = improve(model, options, draft, schedule, *rest)
        with lock:
            done.append(schedule)
        return improved

    monkeypatch.setattr(run, "improve", timed)
    monkeypatch.setattr(time, "perf_counter", lambda: sum(s.iterations for s in done) / PACE)
    return done


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("kind", ["memory", "one harmony", "bundles"])
def test_the_search_uses_its_time_ends_cold_and_stops(generated, schedules, kind, workers):
    sizes = {"memory": (80, 8), "one harmony": (1800, 100)}
    instance = generated(*sizes[kind]) if kind in sizes else shapes.read("villages")
    cvrp.solve(instance, iterations=0)  # Loading the kernels runs a search of its own.
    schedules.clear()
    result = cvrp.solve(instance, time_limit=3, workers=workers)
    assert result.stopped_by == "time"
    assert 3 <= result.seconds <= 3 + 0.17 * workers
    assert result.iterations == sum(schedule.iterations for schedule in schedules)
    assert min(schedule.cold for schedule in schedules[-2:]) < 0.1
