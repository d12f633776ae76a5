"""Single steps of the tuned algorithm, taken with its own functions, for the book to draw."""

import matplotlib.pyplot as plt
import numpy as np

from cvrp import paper
from cvrp.model.instance import Instance
from cvrp.search.budget import Budget
from cvrp.search.problem import Problem, Routes
from cvrp.search.rng import new_state
from cvrp.show import style
from cvrp.tuned import algorithm
from cvrp.tuned.districts import divide
from cvrp.tuned.evolution.memory import Remembered
from cvrp.tuned.local_search.fleet import NOBODY, fitted
from cvrp.tuned.local_search.improve import Learnt, Schedule, improve
from cvrp.tuned.options import Options
from cvrp.tuned.representation.harmony import Harmony, to_routes, to_tour
from cvrp.tuned.representation.model import build_model
from cvrp.tuned.run import Run


def improvisation(
    instance: Instance, base: Routes, donor: Routes, seed: int
) -> tuple[Routes, Routes]:
    """The routes after memory consideration, with some customers missing, and after adjustment."""
    problem = Problem.of(instance)
    model, order = build_model(problem)
    harmonies = (Harmony.of(model, to_tour(problem.to_nodes(r), order)) for r in (base, donor))
    first, second = (Remembered.of(harmony, problem.size) for harmony in harmonies)
    run = Run(model, Options(), problem.vehicles, Budget(), seed, workers=1)
    job = algorithm.improvisation(run, first, second, random_rate=0.0)
    tours = job.draft.tour, next(run.results([job], 1)).best.tour
    mixed, mended = (problem.to_positions(to_routes(tour, order)) for tour in tours)
    return mixed, mended


def cooling(instance: Instance, routes: Routes, steps: int = 400) -> dict[str, float]:
    """Draw a run with annealing and one without, a few iterations at a time. Gives their ends."""
    problem, stride, ends = Problem.of(instance), 50, {}
    model, order = build_model(problem)
    _, ax = plt.subplots(figsize=(style.WIDTH, 3.3))
    for name, color in ("Annealing", style.GREEN), ("Only improvements", style.INK):
        options = Options(annealing=name == "Annealing", soft_limits=False, reconnect=False)
        walk = [Harmony.of(model, to_tour(problem.to_nodes(routes), order))]
        for step, heat in enumerate(np.geomspace(algorithm.HOT, algorithm.SEAM_COLD, steps)):
            tour, schedule = walk[-1].tour, Schedule(stride, heat, heat, settle=False)
            draft = fitted(model, tour, NOBODY, tour[tour != 0], None)
            walk.append(improve(model, options, draft, schedule, Learnt(), 0.0, step).last)
        ax.plot(stride * np.arange(len(walk)), [h.cost for h in walk], color=color, label=name)
        ends[name] = walk[-1].cost
    ax.set(
        xlabel="Iteration (hot on the left, cold on the right)", ylabel="Length (distance units)"
    )
    ax.legend()
    plt.show()
    return ends


def districts(instance: Instance, routes: Routes, count: int) -> list[Routes]:
    """The routes, shared out among that many workers."""
    problem = Problem.of(instance)
    model, order = build_model(problem)
    tours = divide(model, to_tour(problem.to_nodes(routes), order), count, new_state(1))
    return [problem.to_positions(to_routes(tour, order)) for tour in tours]


def improvised_lengths(instance: Instance, routes: Routes, count: int) -> np.ndarray:
    """Lengths of the paper's improvisations from a memory that holds nothing but `routes`."""
    model, options, rng = paper.Model.of(instance), paper.Options(), new_state(1)
    good = paper.Harmony.of(model, Problem.of(instance).to_nodes(routes))
    memory = paper.Memory.of([good] * options.hms, options.rules)
    vectors = (paper.improvise(model, memory, options.rules, rng)[0] for _ in range(count))
    return np.array([paper.cut(model, vector, False).length for vector in vectors])


def rebuilt_lengths(instance: Instance, routes: Routes, count: int) -> np.ndarray:
    """Lengths after one ruin and recreate of `routes`, within the limits but however long."""
    problem = Problem.of(instance)
    model, order = build_model(problem)
    tour = to_tour(problem.to_nodes(routes), order)
    draft = fitted(model, tour, NOBODY, tour[tour != 0], None)
    # The first iteration only reads the tour in, and at this heat the second is hardly ever undone.
    schedule = Schedule(iterations=2, hot=1e3, cold=1e3, settle=False)
    options = Options(soft_limits=False, reconnect=False)
    rebuilt = (
        improve(model, options, draft, schedule, Learnt(), 0.0, seed) for seed in range(count)
    )
    return np.array([improved.last.cost for improved in rebuilt])
