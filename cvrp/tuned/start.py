"""Find the tour that the annealing starts from, and hand it to the main search."""

from contextlib import closing

import numpy as np

from cvrp.tuned.algorithm import search_in_rounds
from cvrp.tuned.construction.bundles import bundle, coarse_model, expanded
from cvrp.tuned.construction.savings import savings_tour
from cvrp.tuned.construction.split import split
from cvrp.tuned.local_search.fleet import NOBODY, fitted
from cvrp.tuned.local_search.improve import Learnt, Schedule, improve
from cvrp.tuned.representation.distances import Table
from cvrp.tuned.representation.harmony import Harmony, route_count
from cvrp.tuned.representation.model import CLOSED_ROAD
from cvrp.tuned.run import Run

COARSE_SHARE, COARSE_EFFORT = 0.3, 10_000
"""The most that a search at a coarser scale gets: of the budget, and iterations for each node."""


def search_from(run: Run, given: np.ndarray | None) -> None:
    """Start from the caller's tour, if there is one and savings do not beat it at once."""
    with closing(run):
        if given is not None:
            run.offer(_within_fleet(run, given))
            if not run.going_on:
                return
        start = savings = Harmony.of(run.model, savings_tour(run.model))
        if given is not None:
            start = _better_start(run, Harmony.of(run.model, split(run.model, given)), savings)
        warm = start is not savings
        run.offer(_within_fleet(run, start.tour))
        if run.going_on and not warm:
            start = _from_bundles(run, start)
        if run.going_on:
            start = _around_closed_roads(run, start)
        search_in_rounds(run, start, warm)


def _better_start(run: Run, given: Harmony, savings: Harmony) -> Harmony:
    """The shorter, unless only the caller's has few enough routes."""
    packs_better = route_count(given.tour) < route_count(savings.tour) and not run.fits(savings)
    return given if packs_better or given.cost <= savings.cost else savings


def _from_bundles(run: Run, start: Harmony) -> Harmony:
    """Where stops lie in clusters, first search a coarser problem for the shape of the routes."""
    model, bundles = run.model, bundle(run.model, start.tour)
    too_few = model.exact_fleet and len(bundles) <= 2 * (run.fleet or 0)
    if too_few or (smaller := coarse_model(model, bundles)) is None:
        return start
    coarse = run.part(smaller, COARSE_SHARE, COARSE_EFFORT * len(bundles))
    search_from(coarse, None)
    tour = expanded(model, bundles, coarse.best.tour)
    run.offer(start := Harmony.of(model, tour if model.exact_fleet else split(model, tour)))
    return start


def _around_closed_roads(run: Run, start: Harmony) -> Harmony:
    """Beside a prohibitive leg, heat and prices are as nothing. So first search at its scale."""
    model, closed = run.model, CLOSED_ROAD * run.model.spacing
    longest = model.distances.outbound.max() if isinstance(model.distances, Table) else 0.0
    if longest < closed or (run.best.cost < closed and not run.best.excess):
        return start
    model = model._replace(spacing=float(longest) / 4)
    with closing(run.part(model, COARSE_SHARE, COARSE_EFFORT * run.customers)) as coarse:
        coarse.offer(run.best)
        search_in_rounds(coarse, start, warm=False)
    run.offer(coarse.best)
    return coarse.best


def _within_fleet(run: Run, tour: np.ndarray) -> Harmony:
    """Dissolve or open routes until their number is allowed, and change nothing else."""
    model, options = run.model, run.options
    draft = fitted(model, tour, NOBODY, tour[:1], run.fleet)
    if len(draft.missing) == 0 and not model.exact_fleet:
        return Harmony.of(model, tour)
    insertion_only = Schedule(iterations=1, hot=1.0, cold=1.0, settle=False)
    return improve(model, options, draft, insertion_only, Learnt(), 0.0, seed=0).last
