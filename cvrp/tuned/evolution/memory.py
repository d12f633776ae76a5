"""The harmony memory: sorted by cost, drawn from on a wheel, and kept diverse."""

import math
from bisect import insort
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cvrp.search.jit import hot_kernel
from cvrp.search.rng import below
from cvrp.tuned.representation.harmony import Harmony


class Remembered(NamedTuple):
    harmony: Harmony
    adjacency: np.ndarray
    """For each customer, one number that names its two neighbours in either direction."""
    route_of: np.ndarray
    """Routes are numbered from 0. The depot's entry is the last number."""

    @classmethod
    def of(cls, harmony: Harmony, size: int) -> "Remembered":
        remembered = cls(harmony, np.zeros(size, np.int64), np.zeros(size, np.uint32))
        _index(harmony.tour, remembered.adjacency, remembered.route_of)
        return remembered

    def distance(self, other: "Remembered") -> int:
        """The number of customers whose neighbours differ."""
        return int(np.count_nonzero(self.adjacency != other.adjacency))


class Memory:
    def __init__(self, harmonies: list[Harmony], size: int) -> None:
        """`size` is the number of nodes. The memory never holds more harmonies than at first."""
        self.size, self.capacity = size, len(harmonies)
        self.members = sorted((Remembered.of(harmony, size) for harmony in harmonies), key=_rank)

    def spread(self) -> float:
        """The mean distance between two of the best few harmonies."""
        distances = [first.distance(second) for first, second in combinations(self.members[:16], 2)]
        return sum(distances) / max(1, len(distances))

    def draw_pair(self, rng: np.ndarray) -> tuple[Remembered, Remembered]:
        """A base, on a wheel whose sectors shrink linearly with rank, and any other as donor."""
        count = len(self.members)
        base = min(below(rng, count), below(rng, count))
        return self.members[base], self.members[(base + 1 + below(rng, count - 1)) % count]

    def thin_out(self, radius: float) -> None:
        """Drop each harmony that lies within `radius` of a better one."""
        members, self.members = self.members, []
        for member in members:
            if all(member.distance(kept) > radius for kept in self.members):
                self.members.append(member)

    def holds(self, harmony: Harmony) -> bool:
        """Whether a member has the same cost, and so is almost surely the same."""
        return any(math.isclose(m.harmony.cost, harmony.cost, rel_tol=1e-12) for m in self.members)

    def update(self, harmony: Harmony, radius: float) -> None:
        """Admit a harmony that beats all within `radius` of it, in their place or the worst's."""
        full = len(self.members) == self.capacity
        if (full or harmony.excess) and harmony.rank >= _rank(self.members[-1]):
            return
        new, others = Remembered.of(harmony, self.size), []
        for member in self.members:
            if new.distance(member) > radius:
                others.append(member)
            elif _rank(member) <= harmony.rank:
                return
        self.members = others[: self.capacity - 1]
        insort(self.members, new, key=_rank)


def _rank(member: Remembered) -> tuple[float, float]:
    """What the memory is sorted by: how far a harmony breaks the limits, and then its cost."""
    return member.harmony.rank


@hot_kernel
def _index(tour: np.ndarray, adjacency: np.ndarray, route_of: np.ndarray) -> None:
    route = before = 0
    for position in range(len(tour) - 1):
        stop, after = tour[position], tour[position + 1]
        if stop == 0:
            route += 1
        else:
            adjacency[stop] = min(before, after) * len(adjacency) + max(before, after)
            route_of[stop] = route
        before = stop
    route_of[0] = route
