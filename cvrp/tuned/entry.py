"""From a problem to the search and back: defaults, compilation and numbering."""

import math
from dataclasses import asdict
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from cvrp.model.geometry import Geometry
from cvrp.model.instance import Instance
from cvrp.search.budget import Budget, Outcome
from cvrp.search.problem import Problem, Routes
from cvrp.tuned.construction.packing import vehicles_to_pack
from cvrp.tuned.options import Options
from cvrp.tuned.representation.distances import Table, computed
from cvrp.tuned.representation.harmony import to_routes, to_tour
from cvrp.tuned.representation.model import SMALLEST_TREE, build_model, kind_of_distances
from cvrp.tuned.run import Run
from cvrp.tuned.start import search_from

DEFAULT_EFFORT, MOST_DEFAULT_ITERATIONS = 20_000, 20_000_000
"""With no limit given: iterations for each customer, and in all."""


def search(
    problem: Problem,
    budget: Budget,
    seed: int,
    workers: int,
    start: Routes | None,
    options: dict[str, Any],
    fewest_routes: int | None = None,
) -> Outcome:
    """Run the tuned harmony search. One iteration is one ruin and recreate, on any worker.

    With `fewest_routes`, a lower bound, fewer routes are better whatever their length.
    """
    settings = Options.of(options)
    if budget.iterations is None and budget.time_limit is None:
        budget.iterations = min(DEFAULT_EFFORT * (problem.size - 1), MOST_DEFAULT_ITERATIONS)
    load_kernels(kind_of_distances(problem))
    if problem.size >= SMALLEST_TREE and isinstance(problem.source, Geometry):
        import_module("scipy.spatial")  # Loading code is no part of the search's time.
    with budget.running():
        model, order = build_model(problem)
        fleet = problem.vehicles
        if fewest_routes is not None and model.max_length == math.inf:
            fleet = min(fleet or problem.size, vehicles_to_pack(model))
        run = Run(model, settings, fleet, budget, seed, workers, fewest_routes)
        search_from(run, None if start is None else to_tour(start, order))
        run.pack(run.best)
    trace = [
        (iteration, each.cost + model.handling, problem.to_positions(to_routes(each.tour, order)))
        for iteration, each in run.improvements
    ]
    routes = to_routes(run.best.tour, order)
    return Outcome(routes, asdict(settings), trace if settings.trace else None)


@cache
def load_kernels(kind: type) -> None:
    """Call every kernel on a tiny problem, so that the clock starts with all of them loaded."""
    corners = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])
    problem = Problem.of(Instance(demands=np.array([0, 1, 1, 1]), capacity=2, coordinates=corners))
    model, _ = build_model(problem)
    if kind is not Table and isinstance(source := problem.source, Geometry):
        model = model._replace(distances=source if kind is Geometry else computed(source))
    # So many improvisations repeat themselves, and call random selection.
    budget = Budget(iterations=6_000)
    search_from(Run(model, Options(memory_size=2), None, budget, seed=0, workers=1), None)
