"""Refuse an instance that provably has no solution, before any search is spent on it."""

import numpy as np

from cvrp.model import limits
from cvrp.model.bounds import crowds, total_demand
from cvrp.model.checker import LENGTH_TOLERANCE, distance, exact
from cvrp.model.errors import InputError, quoted
from cvrp.model.instance import Instance
from cvrp.search.problem import Problem


def refuse_impossible(instance: Instance) -> None:
    """Raise with the proof, if a simple one exists. Passing does not promise a solution."""
    heaviest = max(instance.customers, key=instance.demands.__getitem__)
    if instance.demands[heaviest] > instance.capacity:
        raise InputError(
            f"Stop {quoted(instance.label(heaviest))} has a demand of "
            f"{instance.demands[heaviest]:.15g}, above the capacity of {instance.capacity:.15g}."
        )
    if instance.vehicles is not None:
        _refuse_unfit_fleet(instance, instance.vehicles)
    if instance.max_route_length is not None:
        _refuse_out_of_reach(instance, instance.max_route_length)


def _refuse_unfit_fleet(instance: Instance, vehicles: int) -> None:
    capacity, total = exact(instance.capacity), total_demand(instance)
    fleet = f"{vehicles} vehicle{'s' * (vehicles != 1)} of capacity {instance.capacity:.15g}"
    if total > vehicles * capacity:
        raise InputError(
            f"The total demand of {float(total):.15g} exceeds the {float(vehicles * capacity):.15g}"
            f" that a fleet of {fleet} can carry. At least {-(-total // capacity)} are needed."
        )
    if instance.exact_fleet and vehicles > (customers := instance.size - 1):
        raise InputError(
            f"Exactly {vehicles} vehicles cannot all be used on {customers} customers."
        )
    for count, together, demand in crowds(instance):
        if count > vehicles * together:
            raise InputError(
                f"A fleet of {fleet} is too small: {count} stops have a demand of "
                f"{demand:.15g} or more, and no {together + 1} of them fit together."
            )


def _refuse_out_of_reach(instance: Instance, limit: float) -> None:
    depot, customers = instance.depot, instance.customers
    service = np.zeros(instance.size) if instance.service_times is None else instance.service_times
    trips = service[customers] + [
        instance.duration(distance(instance, depot, stop) + distance(instance, stop, depot))
        for stop in customers
    ]
    allowed = limit * (1 + LENGTH_TOLERANCE)
    # In a matrix, or under rounding, a detour can be shorter than the direct leg.
    if trips.max() > allowed and (instance.matrix is not None or instance.rounding != "none"):
        if len(customers) > limits.CUSTOMERS["a matrix"]:
            return
        problem = Problem.of(instance)
        matrix, stay = problem.distance_matrix(), problem.service_times
        out, back = _shortest_from_depot(matrix, stay), _shortest_from_depot(matrix.T, stay)
        trips = np.array([instance.duration(trip) for trip in (out + stay + back)[1:]])
    if trips.max() > allowed:
        raise InputError(
            f"Stop {quoted(instance.label(customers[trips.argmax()]))} is out of reach: the trip "
            f"there and back, with any service, takes at least {trips.max():.10g}"
            f"{' minutes' if instance.speed else ''}, above the route-length limit of {limit:.10g}."
        )


def _shortest_from_depot(matrix: np.ndarray, service: np.ndarray) -> np.ndarray:
    """Dijkstra's algorithm from node 0, with service paid at each stop on the way."""
    reach, waiting = matrix[0].copy(), np.ones(len(matrix), dtype=bool)
    for _ in matrix:
        node = np.where(waiting, reach, np.inf).argmin()
        waiting[node] = False
        reach = np.minimum(reach, reach[node] + service[node] + matrix[node])
    return reach
