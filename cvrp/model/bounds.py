"""How few routes an instance could have. Fewer are impossible; so many may not be enough."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from cvrp.model.checker import LENGTH_TOLERANCE, exact
from cvrp.model.instance import Instance


def fewest_routes(instance: Instance) -> int:
    """A lower bound, from the total load, the largest loads, and the time spent in service."""
    bound = max(1, math.ceil(total_demand(instance) / exact(instance.capacity)))
    bound = max(bound, *(math.ceil(count / together) for count, together, _ in crowds(instance)))
    if instance.max_route_length is not None and instance.service_times is not None:
        shifts = math.fsum(instance.service_times[instance.customers]) / instance.max_route_length
        bound = max(bound, math.ceil(min(shifts / (1 + LENGTH_TOLERANCE), instance.size - 1)))
    return bound


def total_demand(instance: Instance) -> Fraction:
    return sum(map(exact, instance.demands[instance.customers]), Fraction(0))


def crowds(instance: Instance) -> Iterator[tuple[int, int, float]]:
    """For each count of the heaviest stops: it, the most that fit together, and the last demand."""
    demands = sorted(instance.demands[instance.customers], reverse=True)
    running = list(accumulate(map(exact, demands), initial=exact(0)))
    capacity, together = exact(instance.capacity), 1
    for count, demand in enumerate(demands, start=1):
        if together < count and running[count] - running[count - together - 1] <= capacity:
            together += 1
        yield count, together, demand
