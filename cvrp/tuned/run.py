"""Run annealings on one thread or several, keep the best tour, and watch the budget.

With an iteration budget, results are taken in the order that the work was given out, so a run
depends on the seed, that budget and the number of workers alone.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cvrp.search.budget import Budget
from cvrp.search.rng import bits, new_state
from cvrp.tuned.construction.packing import packed
from cvrp.tuned.local_search.improve import Draft, Improved, Learnt, Schedule, improve
from cvrp.tuned.options import Options
from cvrp.tuned.representation.harmony import Harmony, route_count
from cvrp.tuned.representation.model import Model

PRICE_STEP = 2e-4
"""The relative change of a price in one iteration. Much more, and prices oscillate."""
FIRST_PRICE_STEP, PRICE_WARM_UP = 1e-3, 8_000
PRICE_CEILING = 1e4
"""On what one annealing hands the next, so that a spell stuck past a limit is soon forgotten."""
ROUTES_PER_SAVING = 200
"""A large fleet tries to do without one more vehicle, at a time, for every so many."""
QUEUED_PER_WORKER = 2
"""More jobs than threads are given out, so that none waits behind a slow one."""


class Job(NamedTuple):
    draft: Draft
    schedule: Schedule
    learnt: Learnt


@dataclass(eq=False)
class _Pending:
    job: Job
    task: Callable[[], Improved]
    future: Future[Improved]


class Run:
    def __init__(
        self,
        model: Model,
        options: Options,
        fleet: int | None,
        budget: Budget,
        seed: int,
        workers: int,
        fewest_routes: int | None = None,
    ) -> None:
        self.model, self.options, self.fleet, self.budget = model, options, fleet, budget
        self.workers, self.rng = workers, new_state(seed)
        self.queue_length = QUEUED_PER_WORKER * workers if workers > 1 else 1
        # The caller is a worker too. A thread that only handed out work would wake for each job.
        self._pool = ThreadPoolExecutor(workers - 1) if workers > 1 else None
        self.customers = len(model.customers) - 1
        self.learnt = Learnt()
        self.best = Harmony(np.zeros(0, np.uint32), math.inf, math.inf)
        self.improvements: list[tuple[int, Harmony]] = []
        self.given_out = self.done = 0
        self.going_on = True
        self.fewest_routes, self._target = fewest_routes, budget.target
        """With this bound, the fleet shrinks to fit each feasible tour."""
        self.start_timing()

    def start_timing(self) -> None:
        """Measure the pace from here on, so that what was done before does not count."""
        self._began, self._done_before = self.budget.elapsed(), self.done

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def part(self, model: Model, share: float, most_iterations: int) -> "Run":
        """A search of another model, on a share of this one's budget. It reports to this one."""
        seconds, iterations = self.budget.time_limit, self.budget.iterations
        budget = _Part(
            time_limit=None if seconds is None else self._began + share * (seconds - self._began),
            iterations=math.ceil(min(most_iterations, share * (iterations or math.inf))),
            whole=self,
        )
        seed = int(bits(self.rng))
        return Run(model, self.options, self.fleet, budget, seed, self.workers, self.fewest_routes)

    def horizon(self) -> float:
        """The iterations that the whole search will have: its limit, or what the time allows."""
        limit, elapsed = self.budget.time_limit, self.budget.elapsed()
        horizon = math.inf if self.budget.iterations is None else self.budget.iterations
        if limit is None or self.done == self._done_before:
            return horizon
        pace = (self.done - self._done_before) / max(elapsed - self._began, 1e-9)
        return min(horizon, self.done + pace * (limit - elapsed))

    def stopwatch(self, span: float) -> Callable[[int], float]:
        """A function: how much of the next `span` iterations will be spent, after so many more."""
        start = self.given_out

        def spent(more: int) -> float:
            length = max(1.0, min(span, self.horizon() - start))
            return min(1.0, (self.given_out + more - start) / length)

        return spent

    def fits(self, harmony: Harmony) -> bool:
        spare = (self.fleet or math.inf) - route_count(harmony.tour)
        return spare == 0 if self.model.exact_fleet else spare >= 0

    def offer(self, harmony: Harmony) -> None:
        """Keep a complete tour if it fits the fleet and is the best so far, and report."""
        saves = route_count(harmony.tour) < (self.fleet or math.inf) and not harmony.excess
        if saves and self.fewest_routes is not None:
            self._shrink_fleet(harmony)
        if self.fits(harmony) and harmony.rank < self.best.rank:
            self.best = harmony
            if self.options.trace and not harmony.excess:
                self.improvements.append((self.done, harmony))
        # A cheap solution with a vehicle too many has not met the target.
        self.budget.target = self._target if self.fleet_to_aim_at() is None else None
        cost = math.inf if self.best.excess else self.best.cost + self.model.handling
        going_on = self.budget.report(self.done, cost)
        self.going_on = self.going_on and going_on

    def pack(self, harmony: Harmony) -> Harmony | None:
        """If nothing feasible is known, make a tour so by packing, and offer it."""
        # A coarse search does better to hand on good routes with overloads.
        if not self.best.excess or self.fleet is None or isinstance(self.budget, _Part):
            return None
        if found := packed(self.model, harmony.tour, self.fleet):
            self.offer(found)
        return found

    def fleet_to_aim_at(self) -> int | None:
        """A smaller fleet than the best tour's, if the fewest vehicles are still being sought."""
        if self.fewest_routes is None or self.fleet is None or self.fleet <= self.fewest_routes:
            return None
        return max(self.fewest_routes, self.fleet - 1 - self.fleet // ROUTES_PER_SAVING)

    def keep_fleet(self) -> None:
        """Stop looking for a smaller one."""
        self.fewest_routes = None

    def _shrink_fleet(self, harmony: Harmony) -> None:
        self.fleet = route_count(harmony.tour)
        if harmony.rank >= self.best.rank:
            self.best = self.best._replace(excess=math.inf)
            self.improvements.clear()
            self.budget.forget_costs()

    def results(
        self, jobs: Iterable[Job], at_once: int, in_order: bool = True
    ) -> Iterator[Improved]:
        """Do the jobs while iterations last, with at most `at_once` drawn and not yet yielded."""
        pending: list[_Pending] = []
        for job in map(self._within_budget, jobs):
            if job.schedule.iterations == 0:
                break
            pending.append(self._start(job))
            if len(pending) >= at_once:
                yield self._finish(_take_next(pending, in_order))
        while pending:
            yield self._finish(_take_next(pending, in_order))

    def _within_budget(self, job: Job) -> Job:
        limit = self.budget.iterations
        if limit is None or self.given_out + job.schedule.iterations <= limit:
            return job
        return job._replace(schedule=job.schedule._replace(iterations=limit - self.given_out))

    def _start(self, job: Job) -> _Pending:
        step = FIRST_PRICE_STEP if self.given_out < PRICE_WARM_UP else PRICE_STEP
        work = partial(improve, self.model, self.options)
        task = partial(work, job.draft, job.schedule, job.learnt, step, int(bits(self.rng)))
        self.given_out += job.schedule.iterations
        return _Pending(job, task, self._pool.submit(task) if self._pool else Future())

    def _finish(self, done: _Pending) -> Improved:
        """A job's result, with the prices that a job which follows on from it should have."""
        job, improved = done.job, done.future.result()
        self.done += job.schedule.iterations
        # Once a feasible tour exists, a price that climbed in vain is not worth passing on.
        in_vain = job.schedule.settle and improved.best.excess and not self.best.excess
        prices = (job.learnt if in_vain else improved.learnt)[:2]
        load_price, length_price = (min(price, PRICE_CEILING) for price in prices)
        return improved._replace(learnt=Learnt(load_price, length_price, improved.learnt.recipes))


@dataclass(kw_only=True)
class _Part(Budget):
    """It runs on the clock of the whole search, and its iterations count there."""

    whole: Run

    def elapsed(self) -> float:
        return self.whole.budget.elapsed()

    def report(self, iterations: int, cost: float) -> bool:
        whole = self.whole
        whole.given_out = whole.done = whole.done + iterations - self.latest.iterations
        whole.offer(whole.best)
        return super().report(iterations, cost) and whole.going_on


def _take_next(pending: list[_Pending], in_order: bool) -> _Pending:
    """Remove the first job, or any, once it is done. Work meanwhile, or wait if none is left."""
    awaited = pending[:1] if in_order else pending
    while (done := next((each for each in awaited if each.future.done()), None)) is None:
        if not _do_shortest(pending):
            wait([each.future for each in awaited], return_when=FIRST_COMPLETED)
    pending.remove(done)
    return done


def _do_shortest(pending: list[_Pending]) -> bool:
    """Do a job that no thread has begun: the shortest, to be back before the others run dry."""
    for each in sorted(pending, key=lambda each: each.job.schedule.iterations):
        if each.future.cancel():
            each.future = Future()
            each.future.set_result(each.task())
            return True
    return False
