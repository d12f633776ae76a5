"""One harmony in the making: a long annealing, which is done a slice at a time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cvrp.tuned.local_search.fleet import NOBODY, draining, fitted, gathering
from cvrp.tuned.local_search.improve import Improved, Learnt, Schedule, power
from cvrp.tuned.representation.harmony import Harmony, mean_leg, mean_stops, route_count
from cvrp.tuned.representation.model import Model
from cvrp.tuned.run import Job, Run

QUENCH_SHARE, QUENCH_TO = 0.1, 0.15
"""In the last share of a cooling the temperature drops fast, to this part of the cold one."""
FIRST_RENT, RENT_RISE = 0.2, 100.0
"""For each customer on a surplus route, in mean legs; and the factor by which it grows."""
RENT_RISE_IF_LIMITED = 15.0
"""A higher rent causes detours, which use up the very length that the customers need."""
SHORT_DRAINING, LONG_DRAINING = 0.3, 0.95
"""Shares of the cooling. What is then left of those routes is forced into the others. A price
mends the overload well, but hard limits seldom do, and nor does a price on length."""
GATHERING_SHARE = 0.6
"""Of the cooling, in which many routes through clusters are pushed to fill up. Among few routes,
that spoils a good layout more often than it saves a vehicle."""
TIGHT_FILL = 0.99
"""A fleet so full can hardly be reached without overloads on the way."""
MENDING_PRICE = 10.0
"""In mean legs. At much less, overloads drift far from the depot, and the room stays near it."""
SHRINKING, SHRINKING_IF_TIGHT = 0.85, 0.6
"""Shares of the cooling in which to save ever more vehicles, if the fewest are sought."""
LATE_IN_COOLING, LATE_IN_RUN = 0.75, 0.3
LEARNING = 8.0
"""Over the stops on a route. On long routes, recipes would evolve into idle little changes."""


class Slice(NamedTuple):
    """One worker's iterations, and the shares of a whole cooling before and after them."""

    iterations: int
    begin: float
    end: float


@dataclass
class Chain:
    """Its slices must follow each other, on whichever worker."""

    hot: float
    cold: float
    fleet: int | None
    hard: bool
    learnt: Learnt
    last: Harmony
    best: Harmony | None = None

    def fleet_in(self, run: Run, step: Slice) -> int | None:
        """The most routes that it should end a slice with."""
        if run.fewest_routes is not None and run.fleet is not None:
            self.fleet = min(self.fleet or run.fleet, run.fleet)
        # A chain that has a tighter fleet of its own keeps to that.
        aim = run.fleet_to_aim_at() if self.fleet == run.fleet else None
        until = SHRINKING_IF_TIGHT if _is_tight(run.model, aim) else SHRINKING
        return aim if aim and step.begin < until else self.fleet

    def job(self, run: Run, step: Slice, tour: np.ndarray, fleet: int | None) -> Job:
        """The next slice of work on `tour`, which is the last one or a district of it."""
        model, focus, whole_fleet = run.model, np.sort(tour[tour != 0]), self.fleet_in(run, step)
        tight = _is_tight(model, whole_fleet)
        drained = self._drained(model, step, tight, optional=whole_fleet != self.fleet)
        schedule, leg = self._schedule(step, tour), max(mean_leg(model, tour), model.spacing)
        if fleet is not None and route_count(tour) > fleet and drained <= 1:
            rise = RENT_RISE if model.max_length == math.inf else RENT_RISE_IF_LIMITED
            rent = FIRST_RENT * leg * power(rise, drained)
            return Job(draining(model, tour, focus, fleet, rent), schedule, self.learnt)
        draft = fitted(model, tour, NOBODY, focus, fleet)
        gathers = model.clustered and self.hard and not model.exact_fleet
        if gathers and step.end < GATHERING_SHARE and not len(draft.missing):
            draft = gathering(model, draft)
        if self.hard and tight and (len(draft.missing) or self.last.excess):
            price = max(self.learnt.load_price, MENDING_PRICE * leg / model.spacing)
            return Job(draft, schedule._replace(hard=False), self.learnt._replace(load_price=price))
        return Job(draft, schedule, self.learnt)

    def pack_if_late(self, run: Run, step: Slice) -> None:
        """Give up mending the overloads while there is still time to shorten a packed tour."""
        late = step.begin >= LATE_IN_COOLING and run.done >= LATE_IN_RUN * run.horizon()
        if late and (found := run.pack(self.last)):
            self.last = self.best = found
            self.hard = True

    def _drained(self, model: Model, step: Slice, tight: bool, optional: bool) -> float:
        """How much of the time for draining surplus routes will have passed after a slice."""
        if optional and not tight:
            return min(1.0, step.end / SHRINKING)
        mends = tight or (not self.hard and model.max_length == math.inf)
        return step.end / (SHORT_DRAINING if mends else LONG_DRAINING)

    def _schedule(self, step: Slice, tour: np.ndarray) -> Schedule:
        hot, cold = self._temperature(step.begin), self._temperature(step.end)
        learning = LEARNING / mean_stops(tour)
        return Schedule(step.iterations, hot, cold, step.end == 1, self.hard, learning)

    def _temperature(self, share: float) -> float:
        quench = min(1.0, QUENCH_TO + (1 - QUENCH_TO) * (1 - share) / QUENCH_SHARE)
        return self.hot * power(self.cold / self.hot, share) * quench

    def advance(self, improved: Improved) -> None:
        self.last, self.learnt = improved.last, improved.learnt
        for harmony in improved.best, improved.last:
            if self.best is None or self._rank(harmony) < self._rank(self.best):
                self.best = harmony

    def _rank(self, harmony: Harmony) -> tuple[float, ...]:
        return max(0, route_count(harmony.tour) - (self.fleet or len(harmony.tour))), *harmony.rank


def _is_tight(model: Model, fleet: int | None) -> bool:
    if fleet is None or model.max_length < math.inf:
        return False
    return model.mean_demand * (len(model.customers) - 1) > TIGHT_FILL * fleet * model.capacity
