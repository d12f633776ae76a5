"""Fill the memory: anneal whole tours from hot to cold, on one worker or several."""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from cvrp.tuned.districts import district_count, divide, shares_of_fleet
from cvrp.tuned.evolution.chain import Chain, Slice
from cvrp.tuned.local_search.improve import Improved, Learnt
from cvrp.tuned.local_search.recipes import first_recipes
from cvrp.tuned.representation.harmony import Harmony, mean_leg, mean_stops, route_count
from cvrp.tuned.run import Job, Run

LONGEST_SLICE = 16_000
"""Iterations between two looks at the clock and at Ctrl-C."""
SHORTEST_SLICE, FEWEST_SLICES = 2_000, 20
SLICE_EFFORT = 4
"""Iterations for each customer of a large tour, to repay the time that reading it in takes."""
LARGEST_WHOLE = 1_500
"""Past this many customers, workers do better on districts of one tour than on a tour each."""
MANY_ROUTES = 45
"""Among more, some route is always overloaded whatever the price, so limits are hard."""
LONG_ROUTE = 50
"""In stops. Such routes need more heat, and smaller ruins."""
TIGHTER_EVERY = 4
"""Every so many harmonies, one tries to do with a vehicle fewer."""
HARD_TURNS = (1, 2)
"""Among those, the ones with hard limits even if routes are few: neither rule suits every case."""
PRICE_IF_CLUSTERED = 30.0
"""In mean legs, to start with. At a price in spacings, one vehicle would take a whole village."""
HEATS = (1.0, 2.0, 0.5)
"""Harmonies take turns to start at these multiples of the heat, and so end up less alike."""


def annealed_harmonies(
    run: Run, start: Harmony, count: int, span: float, hot: float, cold: float
) -> list[Harmony]:
    """Make at least `count` harmonies from `start`, in `span` iterations altogether."""
    divisible = district_count(start.tour, run.workers) > 1
    if divisible and (count < run.workers or run.customers > LARGEST_WHOLE):
        chains = [_chain(run, start, number, hot, cold) for number in range(count)]
        for chain in chains:
            _in_districts(run, chain, span / count)
    else:
        count, chains = max(count, run.workers), []
        for numbers in np.array_split(range(count), max(1, count // run.queue_length)):
            batch = [_chain(run, start, number, hot, cold) for number in numbers.tolist()]
            _side_by_side(run, batch, span * len(batch) / count)
            chains += batch
    return [chain.best if chain.best and run.fits(chain.best) else run.best for chain in chains]


def _chain(run: Run, start: Harmony, number: int, hot: float, cold: float) -> Chain:
    fleet = run.fleet if (number + 1) % TIGHTER_EVERY else _tighter_fleet(run)
    # Under hard limits, a customer who fits nowhere needs a spare vehicle.
    hard = number % TIGHTER_EVERY in HARD_TURNS and run.fleet is None
    many = route_count(start.tour) > MANY_ROUTES and not run.model.exact_fleet
    hard = hard or many or run.customers > LARGEST_WHOLE
    learnt = run.learnt._replace(recipes=first_recipes(mean_stops(start.tour) >= LONG_ROUTE))
    if run.model.clustered:
        leg = mean_leg(run.model, start.tour) / run.model.spacing
        learnt = learnt._replace(load_price=max(learnt.load_price, PRICE_IF_CLUSTERED * leg))
    return Chain(hot * HEATS[number % len(HEATS)], cold, fleet, hard, learnt, start)


def _tighter_fleet(run: Run) -> int | None:
    """One vehicle fewer than the best tour uses, if the loads allow: annealing seldom saves one."""
    model, fewer = run.model, route_count(run.best.tour) - 1
    enough = fewer > 0 and fewer * model.capacity >= int(model.customers["demand"].sum())
    return fewer if enough and not model.exact_fleet else run.fleet


def _slices(run: Run, span: float, jobs: int, customers: int) -> Iterator[Slice]:
    """Cut `span` iterations into slices. Each is given out `jobs` times, for so many customers."""
    spent = run.stopwatch(span)
    each = max(1.0, min(span, run.horizon() - run.given_out) / jobs)
    shortest = max(SHORTEST_SLICE, SLICE_EFFORT * customers / 2)
    longest = max(LONGEST_SLICE, SLICE_EFFORT * customers)
    iterations = math.ceil(min(max(each / FEWEST_SLICES, shortest), longest, each))
    while run.going_on and (begin := spent(0)) < 1:
        yield Slice(iterations, begin, spent(jobs * iterations))


def _side_by_side(run: Run, chains: list[Chain], span: float) -> None:
    """The chains take turns, and a worker that ends one's slice goes straight on to another's."""

    def jobs() -> Iterator[Job]:
        for step in _slices(run, span, len(chains), run.customers):
            for chain in chains:
                chain.pack_if_late(run, step)
                yield chain.job(run, step, chain.last.tour, chain.fleet_in(run, step))

    for chain, improved in zip(cycle(chains), run.results(jobs(), len(chains))):
        _advance(run, chain, improved)


def _in_districts(run: Run, chain: Chain, span: float) -> None:
    """The workers share one chain, and each anneals a different district of its tour."""
    model, count = run.model, district_count(chain.last.tour, run.workers)
    for step in _slices(run, span, count, run.customers // count):
        chain.pack_if_late(run, step)
        tours = divide(model, chain.last.tour, count, run.rng)
        fleets = shares_of_fleet(model, tours, chain.fleet_in(run, step))
        jobs = [chain.job(run, step, *share) for share in zip(tours, fleets, strict=True)]
        # The whole is feasible only if all its districts are, at the same moment.
        jobs = [job._replace(schedule=job.schedule._replace(settle=True)) for job in jobs]
        for index, improved in enumerate(run.results(jobs, len(jobs))):
            chain.learnt = improved.learnt
            tours[index] = min(improved.last, improved.best, key=lambda part: part.excess).tour
        whole = Harmony.of(model, np.concatenate(tours))
        _advance(run, chain, Improved(whole, whole, chain.learnt))


def _advance(run: Run, chain: Chain, improved: Improved) -> None:
    chain.advance(improved)
    # A tighter fleet's prices would be too high, and hard limits learn none.
    if chain.fleet == run.fleet and not chain.hard:
        run.learnt = Learnt(chain.learnt.load_price, chain.learnt.length_price)
    run.offer(improved.best)
