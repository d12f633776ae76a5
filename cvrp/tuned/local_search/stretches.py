"""Cut a whole stretch out of a route, and put one in. `forward` is the direction of driving."""

import numpy as np

from cvrp.search.jit import hot_kernel, inlined, uint64
from cvrp.tuned.local_search.plan import Plan, depot_of, link, penalty, place_of, touch
from cvrp.tuned.representation.distances import leaving
from cvrp.tuned.representation.model import Model


@inlined
def step(plan: Plan, node: int, forward: bool) -> int:
    return plan.nodes[node].next if forward else plan.nodes[node].previous


@inlined
def leg(plan: Plan, node: int, forward: bool) -> float:
    return plan.nodes[node].leg_out if forward else plan.nodes[node].leg_in


@inlined
def index_route(model: Model, plan: Plan, number: int) -> None:
    """Bring the positions of a route's customers up to date. No edit may be pending."""
    route = plan.routes[number]
    if not route.indexed:
        node, load = plan.nodes[depot_of(model, number)].next, 0
        for stops in range(route.size):
            load += model.customers[node].demand
            plan.positions[node].load, plan.positions[node].stops = load, stops + 1
            node = plan.nodes[node].next
        route.indexed = plan.kept_routes[number].indexed = True


@inlined
def beyond(model: Model, plan: Plan, customer: int, forward: bool) -> tuple[int, int]:
    """The load and the stops between a customer of an indexed route and the depot."""
    route, position = plan.routes[plan.nodes[customer].route], plan.positions[customer]
    if forward:
        return route.load - position.load, route.size - position.stops
    return position.load - model.customers[customer].demand, position.stops - 1


@hot_kernel
def take(
    model: Model, plan: Plan, start: int, forward: bool, end: int, count: int
) -> tuple[int, float]:
    """Cut out what lies between two nodes, and list it in `plan.waiting` from index `count`.

    Return the index after it, and the change in cost. The caller must `put` it all back.
    """
    number, node = plan.nodes[start].route, step(plan, start, forward)
    route = plan.routes[number]
    touch(plan, number, start, end, end)
    before = route.length + penalty(model, plan, route)
    plan.tally[0].empty_routes -= route.size == 0
    route.length -= leg(plan, start, forward)
    while node != end:
        plan.waiting[count] = node
        count += 1
        route.size -= 1
        route.load -= model.customers[node].demand
        route.length -= model.customers[node].service + leg(plan, node, forward)
        node = step(plan, node, forward)
    route.length += _join(model, plan, start, forward, end)
    plan.tally[0].empty_routes += route.size == 0
    return count, route.length + penalty(model, plan, route) - before


@hot_kernel
def put(model: Model, plan: Plan, start: int, forward: bool, stops: np.ndarray) -> float:
    """Lead from a node through `stops` to the node that followed it. Return the change in cost."""
    number, end, tally = plan.nodes[start].route, step(plan, start, forward), plan.tally[0]
    route = plan.routes[number]
    touch(plan, number, start, end, end)
    before = route.length + penalty(model, plan, route)
    tally.empty_routes -= route.size == 0 and len(stops) > 0
    route.size += len(stops)
    route.length -= leg(plan, start, forward)
    for node in stops:
        plan.touched_nodes[tally.touched_nodes] = node
        tally.touched_nodes += uint64(1)
        plan.nodes[node].route = number
        route.load += model.customers[node].demand
        route.length += model.customers[node].service + _join(model, plan, start, forward, node)
        start = node
    route.length += _join(model, plan, start, forward, end)
    return route.length + penalty(model, plan, route) - before


@inlined
def _join(model: Model, plan: Plan, node: int, forward: bool, other: int) -> float:
    start, end = (node, other) if forward else (other, node)
    length = leaving(model.distances, place_of(model, start), place_of(model, end))
    link(model, plan, start, end, length)
    return length
