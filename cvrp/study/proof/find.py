"""Find the certificates and store them. Nothing here has to be trusted, since `check` verifies it.

The duals are those of a linear programme that chooses fractions of routes. It starts with a few
routes, and takes in a route of negative reduced cost, or a broken cut, for as long as there is one.
"""

import sys
from collections.abc import Collection, Iterator
from itertools import pairwise, product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from cvrp.files.raw.atomic import write_atomically
from cvrp.files.reader import read
from cvrp.files.vrplib import catalogue
from cvrp.model.errors import InputError
from cvrp.show.display import say
from cvrp.study.proof import certificates, check
from cvrp.study.proof.check import Certificate, Problem, WayHome

SCALE = 1_000_000
TOLERANCE = 1e-3
"""Of a cut's crossings, and of a length: less than this is rounding."""
ROOMS_TRIED = 4
ROUTES_KEPT = 1000
GROWTHS = 12
"""Sets grown from each customer in search of a broken cut, each with more chance in it."""

Route = tuple[int, ...]
"""With the depot at both ends. It may visit a customer twice."""


def certificate_for(problem: Problem, optimum: int) -> Certificate:
    """Raises `ProofError` if `optimum` is not the least cost."""
    programme, home = Programme(problem), WayHome(problem, problem.distances)
    highest = 0.0
    while True:
        found, driven = programme.solve()
        reduced, bound = check.reduced_costs(problem, SCALE, found["duals"], found["cuts"])
        home.fill(reduced)
        if programme.add_routes(_negative_routes(home, reduced)):
            continue
        if bound > highest + TOLERANCE * SCALE:  # only after progress, or it might go in circles
            highest = bound
            programme.keep_only_useful(found, reduced)
        if not programme.add_cuts(driven):
            break
    # Rounding leaves some routes a little below zero, and every route has two ends at the depot.
    stops = range(1, len(reduced))
    least = min(reduced[0][j] + int(home.least[-1 - home.demands[j], j, 0]) for j in stops)
    found["duals"][0] += min(0, least) // 2
    found = {"optimum": optimum, "scale": SCALE} | found
    return check.consequences(problem, found) | found


class Programme:
    """A row for each node and each cut, and a column for each route. Edge (i, j) is i * n + j."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, len(problem.demands)
        self.routes: dict[Route, None] = {(0, stop, 0): None for stop in range(1, self.size)}
        self.cuts: dict[frozenset[int], int] = {}

    def solve(self) -> tuple[Certificate, np.ndarray]:
        """The duals and cuts as a certificate has them, and how often each edge is driven."""
        n, edges, lengths = self.size, self._edges(), np.ravel(self.problem.distances)
        borders = [self._border(each) for each in [*([node] for node in range(n)), *self.cuts]]
        rows = sparse.vstack(borders) @ edges
        # At a forbidding price, a row can be met without routes, so there is always a solution.
        rows = sparse.hstack([rows, sparse.eye(len(borders))], format="csr")
        answer = linprog(
            np.r_[lengths @ edges, np.full(len(borders), n * lengths.max())],
            A_ub=-rows[n:],
            b_ub=[-2 * vehicles for vehicles in self.cuts.values()],
            A_eq=rows[:n],
            b_eq=[2 * self.problem.vehicles] + [2] * (n - 1),
        )
        cuts = [
            {"customers": sorted(inside), "vehicles": vehicles, "dual": round(-SCALE * dual)}
            for (inside, vehicles), dual in zip(
                self.cuts.items(), answer.ineqlin.marginals, strict=True
            )
            if round(-SCALE * dual) > 0
        ]
        duals = [round(SCALE * dual) for dual in answer.eqlin.marginals]
        driven = (edges @ answer.x[: len(self.routes)]).reshape(n, n)
        return {"duals": duals, "cuts": cuts}, driven + driven.T

    def keep_only_useful(self, found: Certificate, reduced: list[list[int]]) -> None:
        """Every solve starts afresh, so its time grows with the size of the programme."""
        self.cuts = {frozenset(cut["customers"]): cut["vehicles"] for cut in found["cuts"]}
        ranked = sorted(self.routes, key=lambda r: sum(reduced[i][j] for i, j in pairwise(r)))
        self.routes = dict.fromkeys(ranked[:ROUTES_KEPT])

    def add_routes(self, routes: Iterator[Route]) -> bool:
        before = len(self.routes)
        self.routes |= dict.fromkeys(routes)
        return len(self.routes) > before

    def add_cuts(self, driven: np.ndarray) -> bool:
        before = len(self.cuts)
        draws, shares = (
            np.random.default_rng(before),
            np.divide(self.problem.demands, self.problem.capacity),
        )
        for first, attempt in product(range(1, self.size), range(GROWTHS)):
            liking = attempt * (shares + 0.3 * draws.random(self.size)) / GROWTHS
            self.cuts |= _most_broken_cut(self.problem, driven, first, liking)
        return len(self.cuts) > before

    def _edges(self) -> sparse.csr_array:
        n = self.size
        cells = [
            (i * n + j, at) for at, route in enumerate(self.routes) for i, j in pairwise(route)
        ]
        shape = n * n, len(self.routes)
        return sparse.csr_array((np.ones(len(cells)), tuple(np.array(cells).T)), shape)

    def _border(self, nodes: Collection[int]) -> sparse.csr_array:
        inside = np.isin(np.arange(self.size), [*nodes])
        return sparse.csr_array((inside[:, None] != inside).reshape(1, -1), dtype=float)


def _most_broken_cut(
    problem: Problem, driven: np.ndarray, first: int, liking: np.ndarray
) -> dict[frozenset[int], int]:
    """Grow a set by the customer most tied to it, and liked. Return its most broken stage."""
    inside, ties, crossings = [first], driven[first].copy(), 2.0
    worst, found = TOLERANCE, {}
    while len(inside) < len(driven) - 1:
        ties[[0, *inside]] = -np.inf
        inside.append(int((ties + liking).argmax()))
        crossings += 2 - 2 * ties[inside[-1]]
        ties += driven[inside[-1]]
        vehicles = check.vehicles_for(problem, inside)
        if 2 * vehicles - crossings > worst:
            worst, found = 2 * vehicles - crossings, {frozenset(inside): vehicles}
    return found


def _negative_routes(home: WayHome, reduced: list[list[int]]) -> Iterator[Route]:
    """From each first customer, the cheapest way home for a full vehicle and for smaller ones."""
    for first in range(1, len(reduced)):
        for smaller in range(ROOMS_TRIED):
            room = home.capacity - smaller * home.capacity // 10 - home.demands[first]
            if room >= 0 and reduced[0][first] + home.least[room, first, 0] < -TOLERANCE * SCALE:
                yield (0, *_follow(home, first, room), 0)


def _follow(home: WayHome, here: int, room: int) -> Iterator[int]:
    """The stops by which the table reaches its figure."""
    memory = 0
    while here:
        yield here
        stop = int(home.by_way_of(here, memory, room).argmin())
        here, memory, room = stop, home.after[here, memory, stop], room - home.demands[stop]


def main() -> int:
    try:
        for name in certificates.NAMES:
            problem = certificates.problem_of(read(name))
            found = certificate_for(problem, int(catalogue.entry(name).best_known))
            write_atomically(certificates.path(name), certificates.as_text(found))
            say(f"{name}: bound {found['bound'] / SCALE:.2f}, loads {found['loads']}.")
    except InputError as error:
        say(str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
