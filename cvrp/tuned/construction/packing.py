"""The last resort of a full fleet: pack the vehicles by load alone, the heaviest customer first."""

import numpy as np

from cvrp.tuned.representation.harmony import Harmony, route_numbers, to_routes, to_tour
from cvrp.tuned.representation.model import Model


def vehicles_to_pack(model: Model) -> int:
    """So many surely suffice for the loads."""
    demands = model.customers["demand"][1:]
    return 1 + int(_vehicles(demands, model.capacity).max())


def packed(model: Model, tour: np.ndarray, fleet: int) -> Harmony | None:
    """A feasible tour, if packing gives one. As many routes as can be stay as they are."""
    routes, demands = to_routes(tour), model.customers["demand"]
    loads = np.bincount(route_numbers(tour), demands[tour])
    # The overloaded must go, and the emptiest have the most room to give.
    order = np.argsort(np.where(loads > model.capacity, -1, loads), kind="stable")
    count = max(1, int((loads > model.capacity).sum()), len(routes) - fleet + 1)
    while True:
        kept = [routes[index] for index in order[count:]]
        loose = np.concatenate([routes[index] for index in np.sort(order[:count])])
        vehicles = _vehicles(demands[loose], model.capacity)
        if len(kept) + vehicles.max() < fleet:
            kept += [loose[vehicles == each].tolist() for each in range(vehicles.max() + 1)]
            break
        if not kept:
            return None
        count += 1 + count // 2
    while model.exact_fleet and len(kept) < fleet:
        kept.append([max(kept, key=len).pop()])
    harmony = Harmony.of(model, to_tour(kept))
    return None if harmony.excess else harmony


def _vehicles(demands: np.ndarray, capacity: int) -> np.ndarray:
    """Each customer's vehicle, by the first that has room or by the fullest: whichever is fewer."""
    return min((_fit(demands, capacity, fullest) for fullest in (False, True)), key=np.max)


def _fit(demands: np.ndarray, capacity: int, fullest: bool) -> np.ndarray:
    vehicles, rooms, used = np.zeros(len(demands), int), np.full(len(demands), capacity), 0
    for customer in np.argsort(-demands, kind="stable"):
        fitting = np.flatnonzero(rooms[: used + 1] >= min(demands[customer], capacity))
        vehicles[customer] = chosen = fitting[rooms[fitting].argmin() if fullest else 0]
        rooms[chosen] -= demands[customer]
        used = max(used, chosen + 1)
    return vehicles
