"""Complete a tour, and anneal it around chosen customers."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cvrp.tuned.local_search.anneal import HIGHEST_PRICE, STATE, anneal
from cvrp.tuned.local_search.plan import Plan, empty_plan, private_zeros, read_tour, write_tour
from cvrp.tuned.local_search.recipes import first_recipes
from cvrp.tuned.options import Options
from cvrp.tuned.representation.harmony import Harmony, mean_stops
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
    plan = _filled_plan(model, draft, Learnt(HIGHEST_PRICE, HIGHEST_PRICE) if hard else learnt)
    states = _first_state(model, options, draft, schedule, hard, 0.0 if hard else price_step)
    rng, recipes = private_zeros(1, np.uint64), learnt.recipes.copy()
    rng[0] = seed
    stops = len(draft.tour) + len(draft.missing) + draft.vehicles
    last, best = private_zeros(stops, np.uint32), private_zeros(stops, np.uint32)
    run = partial(anneal, model, plan, states, recipes, draft.focus, best)
    settling = int(SETTLING_SHARE * schedule.iterations) if schedule.settle else 0
    run(schedule.iterations - settling, rng)
    learnt = Learnt(*(learnt[:2] if hard else _prices(model, plan)), recipes)
    if settling:
        states["price_rise"], states["price_fall"] = 1 + SETTLING_RISE / settling, 1.0
        run(settling, rng)
    ended = Harmony.of(model, last[: write_tour(model, plan, last)])
    best_end = states["best_end"].item()
    return Improved(ended, Harmony.of(model, best[:best_end]) if best_end else ended, learnt)


def power(base: float, exponent: float) -> float:
    """Rounded, because the last bit of a power differs between processors."""
    return float(f"{base**exponent:.9g}")


def _filled_plan(model: Model, draft: Draft, learnt: Learnt) -> Plan:
    plan = empty_plan(len(model.customers), draft.vehicles)
    plan.tally["load_price"] = learnt.load_price * model.spacing / model.mean_demand
    plan.tally["length_price"] = learnt.length_price
    if len(draft.rents):  # Half of a rent is for the stop, and half for its load.
        plan.routes["rent"][1 : 1 + len(draft.rents)] = draft.rents / (2 * model.mean_demand)
    read_tour(model, plan, draft.tour, draft.missing)
    return plan


def _prices(model: Model, plan: Plan) -> tuple[float, float]:
    load_price = plan.tally["load_price"].item() * model.mean_demand / model.spacing
    return load_price, plan.tally["length_price"].item()


def _first_state(
    model: Model, options: Options, draft: Draft, schedule: Schedule, hard: bool, price_step: float
) -> np.ndarray:
    states = private_zeros(1, STATE)
    state = states[0]
    if options.annealing:
        state["temperature"], state["learning"] = schedule.hot * model.spacing, schedule.learning
    if options.reconnect and len(model.customers) > 2:
        state["tries"] = min(2 + int(mean_stops(draft.tour) / STOPS_PER_TRY), MOST_TRIES)
    state["cooling"] = power(schedule.cold / schedule.hot, 1 / schedule.iterations)
    state["price_rise"] = 1 + price_step * FEASIBLE_SHARE
    state["price_fall"] = 1 - price_step * (1 - FEASIBLE_SHARE)
    state["urgency"] = URGENCY if hard else 0
    # While rent is charged, the shortest tour is no aim.
    watched = len(draft.focus) <= LARGEST_WATCHED and len(draft.rents) == 0
    state["best_length"] = np.inf if watched else -np.inf
    return states
