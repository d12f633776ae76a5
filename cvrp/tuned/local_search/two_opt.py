"""2-opt and 2-opt*: the long-range changes that moving a few customers cannot make.

Each makes a customer adjacent to one of its neighbours. A ruin follows on the same spot, so a move
that is a little too long or too heavy can still be mended.
"""

import numpy as np

from cvrp.search.jit import inlined, int64, uint32
from cvrp.search.rng import below
from cvrp.tuned.local_search.plan import NOWHERE, Plan, depot_of, place_of
from cvrp.tuned.local_search.stretches import beyond, index_route, put, step, take
from cvrp.tuned.representation.distances import leaving
from cvrp.tuned.representation.model import Model

NEIGHBOURS_TRIED = 8
MOST_OVERLOAD = 2.5
"""In mean demands: a ruin seldom mends more."""
MOST_MOVED = 1000
"""Bounds the time of one iteration, however long the routes."""


@inlined
def two_opt(model: Model, plan: Plan, customer: int, most_added: float, rng: np.ndarray) -> float:
    """Draw a move, and make it if it adds little length. Return the change in cost."""
    draw = below(rng, 4 * min(NEIGHBOURS_TRIED, model.neighbours.shape[1] - 1))
    other = model.neighbours[customer, uint32(1 + (draw >> 2))]
    route, other_route = plan.nodes[customer].route, plan.nodes[other].route
    if other_route == NOWHERE:
        return 0.0
    forward = draw & 1 == 0
    other_forward = forward if route == other_route else draw & 2 == 0
    if _length_change(model, plan, customer, forward, other, other_forward) > most_added:
        return 0.0
    for number in route, other_route:
        index_route(model, plan, number)
    if route == other_route:
        return _reverse(model, plan, customer, forward, other)
    return _exchange_tails(model, plan, customer, forward, other, other_forward)


@inlined
def _reverse(model: Model, plan: Plan, customer: int, forward: bool, other: int) -> float:
    """2-opt: reverse the stretch between two customers of one route."""
    apart = plan.positions[other].stops - plan.positions[customer].stops
    if not 1 < abs(apart) < MOST_MOVED:
        return 0.0
    start, last = (customer, other) if (apart > 0) == forward else (other, customer)
    end = step(plan, last, forward)
    count, change = take(model, plan, start, forward, end, int64(0))
    return change + put(model, plan, end, not forward, plan.waiting[:count])


@inlined
def _exchange_tails(
    model: Model, plan: Plan, customer: int, forward: bool, other: int, other_forward: bool
) -> float:
    """2-opt*: trade what lies beyond `customer` for `other` and what lies behind that."""
    route, other_route = plan.nodes[customer].route, plan.nodes[other].route
    totals, other_totals = plan.routes[route], plan.routes[other_route]
    load, stops = beyond(model, plan, customer, forward)
    other_load, other_stops = beyond(model, plan, other, other_forward)
    heavier = max(load + other_load, totals.load + other_totals.load - load - other_load)
    overload = heavier - max(model.capacity, totals.load, other_totals.load)
    moved, mirrored = stops + other_totals.size - other_stops, other_stops + totals.size - stops
    if overload > MOST_OVERLOAD * model.mean_demand or min(moved, mirrored) > MOST_MOVED:
        return 0.0
    if mirrored < moved:  # The same two routes result, for less work.
        customer, forward, other, other_forward = other, other_forward, customer, forward
        route, other_route = other_route, route
    anchor = step(plan, other, other_forward)
    count, change = take(model, plan, customer, forward, depot_of(model, route), int64(0))
    total, more = take(model, plan, anchor, not other_forward, depot_of(model, other_route), count)
    change += more + put(model, plan, customer, forward, plan.waiting[count:total])
    return change + put(model, plan, anchor, not other_forward, plan.waiting[:count])


@inlined
def _length_change(
    model: Model, plan: Plan, customer: int, forward: bool, other: int, other_forward: bool
) -> float:
    """Exact where distances are symmetric; elsewhere it only decides what is tried."""
    node, other_node = plan.nodes[customer], plan.nodes[other]
    following = place_of(model, step(plan, customer, forward))
    other_following = place_of(model, step(plan, other, other_forward))
    change = leaving(model.distances, customer, other)
    change += leaving(model.distances, following, other_following)
    change -= node.leg_out if forward else node.leg_in
    return change - (other_node.leg_out if other_forward else other_node.leg_in)
