"""Single steps of the tuned algorithm, taken with its own functions, for the book to draw."""

import numpy as np

from cvrp import paper
from cvrp.instance import Instance
from cvrp.problem import Problem, Routes
from cvrp.rng import new_state
from cvrp.tuned.adjustment import Prices, Schedule, adjust
from cvrp.tuned.algorithm import SEAM_COLD, SEAM_EFFORT, SEAM_HOT
from cvrp.tuned.fleet import NOBODY, fitted
from cvrp.tuned.harmony import Harmony, to_routes, to_tour
from cvrp.tuned.inheritance import inherit, seam
from cvrp.tuned.memory import Remembered
from cvrp.tuned.model import build_model, renumbered
from cvrp.tuned.options import Options


def improvisation(
    instance: Instance, base: Routes, donor: Routes, seed: int
) -> tuple[Routes, Routes]:
    """The routes after memory consideration, with some customers missing, and after adjustment."""
    problem = Problem.of(instance)
    model, order = build_model(problem)
    pair = (
        Remembered.of(Harmony.of(model, _tour(problem, order, routes)), problem.size)
        for routes in (base, donor)
    )
    mixture = inherit(next(pair), next(pair), new_state(seed))
    focus = seam(mixture.displaced, model.neighbours)
    draft = fitted(model, mixture.tour, mixture.missing, focus, problem.vehicles)
    schedule = Schedule(SEAM_EFFORT * len(draft.focus), SEAM_HOT, SEAM_COLD, settle=True)
    adjusted = adjust(model, Options(), draft, schedule, Prices(), 1e-3, seed).best
    mixed, mended = (to_routes(order[tour]) for tour in (mixture.tour, adjusted.tour))
    return problem.to_positions(mixed), problem.to_positions(mended)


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
    tour = _tour(problem, order, routes)
    draft = fitted(model, tour, NOBODY, tour[tour != 0], None)
    # The first iteration only reads the tour in, and at this heat the second is hardly ever undone.
    schedule = Schedule(iterations=2, hot=1e3, cold=1e3, settle=False)
    options = Options(soft_limits=False, reconnect=False)
    rebuilt = (
        adjust(model, options, draft, schedule, Prices(), 0.0, seed) for seed in range(count)
    )
    return np.array([adjusted.last.cost for adjusted in rebuilt])


def _tour(problem: Problem, order: np.ndarray, routes: Routes) -> np.ndarray:
    return renumbered(to_tour(problem.to_nodes(routes)), order)
