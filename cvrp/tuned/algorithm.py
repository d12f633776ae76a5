"""The tuned harmony search: fill a memory, then improvise from it until the budget is spent.

An "effort" is a number of iterations for each customer. Temperatures are in spacings.
"""

import math
from collections.abc import Iterator

from cvrp.search.rng import uniform
from cvrp.tuned.evolution.initialization import (
    LARGEST_WHOLE,
    LONG_ROUTE,
    SLICE_EFFORT,
    annealed_harmonies,
)
from cvrp.tuned.evolution.memory import Memory, Remembered
from cvrp.tuned.evolution.partition_crossover import spliced
from cvrp.tuned.evolution.route_exchange import forget, inherit, seam
from cvrp.tuned.local_search.fleet import fitted
from cvrp.tuned.local_search.improve import Schedule
from cvrp.tuned.representation.harmony import Harmony, mean_leg, mean_stops
from cvrp.tuned.run import Job, Run

FIRST_EFFORT, LONGEST_FIRST, PILOT_GROWTH = 100, 16_000, 3
FILLING_SHARE, LEAST_FILLING_EFFORT = 0.4, 120
MEMORY_FACTOR, SMALLEST_MEMORY, LARGEST_MEMORY = 1.3, 3, 100
HOT, HOT_IF_LONG, COLD = 2.0, 3.5, 0.14
HOT_PER_LEG, USUAL_LEG = 0.6, 5.0
"""Short routes far from the depot drive many spacings for each stop. Repacking them takes heat."""
HOT_FROM_A_START = 0.15
"""A single harmony from the caller's own tour should improve on it, not melt it."""
SEAM_HOT, SEAM_COLD, SEAM_EFFORT, LONGEST_IMPROVISATION = 0.28, 0.035, 40, 16_000
QUENCH_HOT, QUENCH_EFFORT = 0.08, 15
"""After random selection the seam is cooled fast, or it would anneal back to what is known."""
RADIUS_OF_SPREAD, LEAST_RADIUS_SHARE, MOST_RADIUS = 0.55, 0.4, 150
REPETITION_WINDOW, RANDOM_PER_REPETITION = 20, 3


def search_in_rounds(run: Run, start: Harmony, warm: bool) -> None:
    """Make small pilot searches, for early answers and to learn the pace; then use the rest."""
    span = min(FIRST_EFFORT * run.customers, max(LONGEST_FIRST, SLICE_EFFORT * run.customers))
    span *= run.workers
    run.start_timing()
    share = _pilot_share(run.customers)
    while run.going_on and run.done + span <= share * run.horizon():
        harmony_search(run, start, warm, span)
        span *= PILOT_GROWTH
    while run.going_on:
        harmony_search(run, start, warm, math.inf)


def harmony_search(run: Run, start: Harmony, warm: bool, span: float) -> None:
    """One whole search, of `span` iterations or of all that are left."""
    end = run.given_out + span
    iterations = max(1.0, min(span, run.horizon() - run.given_out))
    size = run.options.memory_size
    size = size or memory_size(iterations, run.customers, run.workers)
    if size == 1:
        hot = _hot(run, start, iterations / run.customers)
        annealed_harmonies(run, start, 1, span, min(hot, HOT_FROM_A_START) if warm else hot, COLD)
        return
    filling = FILLING_SHARE * iterations
    hot = _hot(run, start, filling / size / run.customers)
    harmonies = annealed_harmonies(run, start, size, filling, hot, COLD)
    if span == math.inf:
        run.keep_fleet()
    if warm and run.fits(start):
        harmonies.append(start)
    if run.going_on:
        improvise(run, Memory(harmonies, run.customers + 1), end - run.given_out)


def improvise(run: Run, memory: Memory, span: float) -> None:
    """Inherit routes from two harmonies, improve the seam, and offer the result to the memory."""
    spent = run.stopwatch(span)
    radius = _first_radius(memory) if run.options.diversity else 0.0
    memory.thin_out(radius)
    repetition = 0.0  # The recent share of improvisations that the memory already held.

    def jobs() -> Iterator[Job]:
        while run.going_on and spent(0) < 1:
            pair = memory.draw_pair(run.rng)
            yield improvisation(run, *pair, random_rate=RANDOM_PER_REPETITION * repetition)

    # A run on time alone cannot be repeated anyway, so no result need wait for a slower one.
    repeatable = run.budget.iterations is not None
    for improved in run.results(jobs(), run.queue_length, in_order=repeatable):
        child, run.learnt = improved.best, improved.learnt
        repetition += (memory.holds(child) - repetition) / REPETITION_WINDOW
        child = spliced(run.model, child, memory, run.fleet)
        left = 1 - spent(0)
        memory.update(child, radius * left * math.sqrt(left))
        run.offer(child)


def memory_size(iterations: float, customers: int, workers: int = 1) -> int:
    """More harmonies as the budget grows, and fewer as they take longer to agree."""
    wanted = MEMORY_FACTOR * math.sqrt(iterations) / customers
    if workers > 1 and customers <= LARGEST_WHOLE:
        wanted = max(wanted, workers + 1)  # Workers do better on a harmony each than on districts.
    affordable = FILLING_SHARE * iterations / customers / LEAST_FILLING_EFFORT
    size = int(min(wanted, affordable, LARGEST_MEMORY))
    return size if size >= SMALLEST_MEMORY else 1


def improvisation(run: Run, base: Remembered, donor: Remembered, random_rate: float) -> Job:
    """Mix two parents, and give the child with the brief annealing that is to mend it."""
    model, rng = run.model, run.rng
    mixture = inherit(base, donor, rng)
    hot, effort = SEAM_HOT, SEAM_EFFORT
    if uniform(rng) < random_rate:
        mixture, hot, effort = forget(mixture, model.neighbours, rng), QUENCH_HOT, QUENCH_EFFORT
    focus = seam(mixture.displaced, model.neighbours)
    draft = fitted(model, mixture.tour, mixture.missing, focus, run.fleet)
    iterations = min(effort * len(draft.focus), LONGEST_IMPROVISATION)
    return Job(draft, Schedule(iterations, hot, SEAM_COLD, settle=True), run.learnt)


def _first_radius(memory: Memory) -> float:
    """How many customers must have other neighbours for two harmonies to count as different."""
    radius = max(RADIUS_OF_SPREAD * memory.spread(), LEAST_RADIUS_SHARE * memory.size)
    return min(radius, MOST_RADIUS)


def _pilot_share(customers: int) -> float:
    """Small problems gain from fresh starts; large ones need nearly all their budget at once."""
    return min(max(2500 / (customers * customers), 0.02), 0.4)


def _hot(run: Run, start: Harmony, effort: float) -> float:
    """A very short cooling starts cooler: it has no time to rebuild what heat would melt."""
    usual = HOT_IF_LONG if mean_stops(start.tour) >= LONG_ROUTE else HOT
    leg = mean_leg(run.model, start.tour) / run.model.spacing
    hot = max(usual, HOT_PER_LEG * (leg - USUAL_LEG))
    return max(COLD, hot * math.sqrt(min(1.0, effort / 250)))
