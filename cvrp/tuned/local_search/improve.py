"""Complete a tour, and anneal it around chosen customers."""

from typing import NamedTuple

import numpy as np

from cvrp.search.jit import inlined, kernel
from cvrp.tuned.local_search.anneal import HIGHEST_PRICE, STATE, anneal
from cvrp.tuned.local_search.plan import Plan, empty_plan, private_zeros, read_tour, write_tour
from cvrp.tuned.local_search.recipes import first_recipes
from cvrp.tuned.options import Options
from cvrp.tuned.representation.harmony import Harmony, mean_stops, measure
from cvrp.tuned.representation.model import Model

FEASIBLE_SHARE = 0.55
"""Prices drift until this share of the iterations keep their limit."""
SETTLING_SHARE = 0.15
SETTLING_RISE = 4.0
"""While settling, a price may grow by e to this power."""
STOPS_PER_TRY, MOST_TRIES = 40, 24
"""The longer the routes, the more moves of a whole stretch an iteration tries."""
URGENCY = 8
"""Under hard limits, the customers of a route that breaks one get up to so many more turns."""
LARGEST_WATCHED = 1_500
"""Past this many customers in focus, writing down each new best tour takes too long."""


class Learnt(NamedTuple):
    """What one annealing hands to the next."""

    load_price: float = 3.0
    """Of a mean demand of overload, in spacings."""
    length_price: float = 3.0
    """Of a unit of excess length."""
    recipes: np.ndarray = first_recipes()


class Draft(NamedTuple):
    """Some routes, the customers still to be put in them, and where the work is needed."""

    tour: np.ndarray
    missing: np.ndarray
    focus: np.ndarray
    vehicles: int
    rents: np.ndarray = np.zeros(0)
    """What each of the tour's first routes charges for a customer, so that it is emptied."""


class Schedule(NamedTuple):
    iterations: int
    hot: float
    cold: float
    """The first and last temperatures, in spacings."""
    settle: bool
    """Whether to end by driving prices up, for a tour that must come back feasible."""
    hard: bool = False
    """Whether to allow no excess at all. The prices then come back as they were given."""
    learning: float = 0.0
    """How fast the recipes evolve."""


class Improved(NamedTuple):
    last: Harmony
    best: Harmony
    """The best feasible tour on the way, or the last one if none was noted."""
    learnt: Learnt


def improve(
    model: Model,
    options: Options,
    draft: Draft,
    schedule: Schedule,
    learnt: Learnt,
    price_step: float,
    seed: int,
) -> Improved:
    """Anneal a draft. It shares nothing that changes, so several can run at once."""
    hard = schedule.hard or not options.soft_limits
    tries = min(2 + int(mean_stops(draft.tour) / STOPS_PER_TRY), MOST_TRIES)
    course = _Course(
        iterations=schedule.iterations,
        settling=int(SETTLING_SHARE * schedule.iterations) if schedule.settle else 0,
        temperature=schedule.hot * model.spacing if options.annealing else 0.0,
        cooling=power(schedule.cold / schedule.hot, 1 / schedule.iterations),
        price_step=0.0 if hard else price_step,
        tries=tries if options.reconnect and len(model.customers) > 2 else 0,
        urgency=URGENCY if hard else 0,
        learning=schedule.learning if options.annealing else 0.0,
    )
    prices = (HIGHEST_PRICE, HIGHEST_PRICE) if hard else learnt[:2]
    charged = Learnt(*prices, learnt.recipes.copy())
    improved = _improved(model, draft, course, charged, np.uint64(seed))
    return improved._replace(learnt=learnt._replace(recipes=charged.recipes)) if hard else improved


def power(base: float, exponent: float) -> float:
    """Rounded, because the last bit of a power differs between processors."""
    return float(f"{base**exponent:.9g}")


class _Course(NamedTuple):
    """A schedule and the options, as the kernel needs them."""

    iterations: int
    settling: int
    temperature: float
    cooling: float
    price_step: float
    tries: int
    urgency: int
    learning: float


@kernel
def _improved(
    model: Model, draft: Draft, course: _Course, learnt: Learnt, seed: np.uint64
) -> Improved:
    """All in one kernel: threads must take turns at whatever is left to Python."""
    rng, states = private_zeros(1, np.uint64), private_zeros(1, STATE)
    rng[0] = seed
    plan = empty_plan(len(model.customers), draft.vehicles)
    _begin(model, plan, states[0], course, learnt)
    _charge_rents(model, plan, states[0], draft)
    read_tour(model, plan, draft.tour, draft.missing)
    stops = len(draft.tour) + len(draft.missing) + draft.vehicles
    last, best = private_zeros(stops, np.uint32), private_zeros(stops, np.uint32)
    recipes, tally = learnt.recipes, plan.tally[0]
    unsettled = course.iterations - course.settling
    anneal(model, plan, states, recipes, draft.focus, best, unsettled, rng)
    load_price = tally.load_price * model.mean_demand / model.spacing
    learnt = Learnt(load_price, tally.length_price, recipes)
    if course.settling:
        states[0].price_rise, states[0].price_fall = 1 + SETTLING_RISE / course.settling, 1.0
        anneal(model, plan, states, recipes, draft.focus, best, course.settling, rng)
    write_tour(model, plan, last)
    return Improved(_harmony(model, last), _harmony(model, best if best[0] else last), learnt)


@inlined
def _begin(model: Model, plan: Plan, state: np.record, course: _Course, learnt: Learnt) -> None:
    plan.tally[0].load_price = learnt.load_price * model.spacing / model.mean_demand
    plan.tally[0].length_price = learnt.length_price
    state.temperature, state.cooling = course.temperature, course.cooling
    state.price_rise = 1 + course.price_step * FEASIBLE_SHARE
    state.price_fall = 1 - course.price_step * (1 - FEASIBLE_SHARE)
    state.tries, state.urgency, state.learning = course.tries, course.urgency, course.learning


@inlined
def _charge_rents(model: Model, plan: Plan, state: np.record, draft: Draft) -> None:
    """Half of a rent is for the stop, and half for its load. The shortest tour is then no aim."""
    for index in range(len(draft.rents)):
        plan.routes[index + 1].rent = draft.rents[index] / (2 * model.mean_demand)
    watched = len(draft.focus) <= LARGEST_WATCHED and len(draft.rents) == 0
    state.best_length = np.inf if watched else -np.inf


@kernel
def _harmony(model: Model, padded: np.ndarray) -> Harmony:
    end = len(padded)
    while end > 1 and padded[end - 2] == 0:
        end -= 1
    excess, cost = measure(model, padded[:end])
    return Harmony(padded[:end], excess, cost)
