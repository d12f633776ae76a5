"""For each customer, the few others that a move considers: near ones, and far ones on its way."""

import numpy as np

from cvrp.tuned.representation.distances import Distances, Table

NEIGHBOURS = 40
PARTNERS = 16
SAMPLES, SAMPLES_IF_CLUSTERED = (48,), (3, 6, 12, 24)
"""Each partner is the best of so many customers. The best of many is in the same village."""
ON_THE_WAY = 0.9
"""How much of a trip is free because it leads towards the depot, or straight away from it."""
FILLING = 0.3
"""How much it counts that a partner would help to fill a vehicle."""
_GOLDEN = np.array([0.8191725134, 0.6710436067, 0.5497004779])
"""Multiples of these, modulo 1, spread evenly in up to three dimensions."""


def nearest_neighbours(distances: Distances) -> np.ndarray:
    """(n, k): each customer itself, then the other customers from the nearest outwards."""
    if isinstance(distances, Table):
        return _nearest_in_table(distances)
    from scipy.spatial import KDTree

    points = _nudged(distances.points)
    ranks = range(1, min(NEIGHBOURS, len(points) - 1) + 1)
    neighbours = 1 + KDTree(points[1:]).query(points, list(ranks))[1]
    neighbours[1:, 0] = np.arange(1, len(points))
    return neighbours.astype(np.uint32)


def spatial_order(points: np.ndarray) -> np.ndarray:
    """The depot, then the customers so that those near on the map are near in memory."""
    from scipy.spatial import KDTree

    return np.r_[0, 1 + KDTree(_nudged(points)[1:], leafsize=4).indices]


def far_partners(
    distances: Distances, demands: np.ndarray, capacity: int, clustered: bool
) -> np.ndarray:
    """(n, k): customers, however far away, that each could share a route with at little cost."""
    samples = SAMPLES_IF_CLUSTERED if clustered else SAMPLES
    count = PARTNERS // len(samples)
    return np.hstack([_partners(distances, demands, capacity, count, each) for each in samples])


def _partners(
    distances: Distances, demands: np.ndarray, capacity: int, count: int, sample: int
) -> np.ndarray:
    size = len(demands)
    nodes, shares = np.arange(size), demands / capacity
    from_depot = distances.between(np.zeros_like(nodes), nodes)
    wheel = np.cumsum(shares[1:] + 1e-9)
    partners = np.empty((size, count), np.uint32)
    for rows in np.array_split(nodes, 1 + size // 16):
        spins = (rows[0] * count * sample + np.arange(count * sample)) * _GOLDEN[0] % 1
        drawn = 1 + np.searchsorted(wheel, spins * wheel[-1])
        row = rows[:, None]
        detours = distances.between(row, drawn)
        detours -= ON_THE_WAY * np.abs(from_depot[row] - from_depot[drawn])
        fits = shares[row] + shares[drawn] <= 1
        detours -= 2 * FILLING * from_depot[row] * shares[drawn] * fits
        best = detours.reshape(len(rows), count, sample).argmin(axis=2)
        partners[rows] = drawn[best + sample * np.arange(count)]
    return partners


def least(values: np.ndarray, count: int) -> np.ndarray:
    """Where the smallest values are. Unlike `argpartition`, it breaks ties alike on any machine."""
    candidates = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return candidates[np.argsort(values[candidates], kind="stable")[:count]]


def _nearest_in_table(table: Table) -> np.ndarray:
    count = len(table.outbound) - 1
    neighbours = np.empty((count + 1, min(NEIGHBOURS, count)), np.uint32)
    for node in range(count + 1):
        closeness = np.minimum(table.outbound[node], table.inbound[node])
        closeness[node] = -np.inf
        # Ties go to the next numbers, so that stops at one address do not all list the same few.
        rotated = np.concatenate([closeness[node + 1 :], closeness[1 : node + 1]])
        neighbours[node] = 1 + (node + least(rotated, neighbours.shape[1])) % count
    return neighbours


def _nudged(points: np.ndarray) -> np.ndarray:
    """Stops at one address are set a hair apart, or they would all list the same few."""
    hair = 1e-10 * (np.abs(points).max() or 1.0)
    return points + hair * (np.arange(len(points))[:, None] * _GOLDEN[: points.shape[1]] % 1)
