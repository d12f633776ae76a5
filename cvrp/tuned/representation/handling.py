"""Take the time spent at each stop out of a matrix that has it in its rows or its columns.

Every solution pays it alike. But it makes near stops look far apart, and the search too hot.
"""

import numpy as np

from cvrp.tuned.representation.distances import Table
from cvrp.tuned.representation.neighbours import nearest_neighbours

FEWEST_NODES = 50
"""With fewer, a stop seldom lies on the way between two others, and any search will do."""
NOTICEABLE = 0.25
"""Of the legs to the nearest neighbours. Handling below this share is left in."""
SAMPLE, SMOOTHINGS = 200, 3


def take_out_handling(matrix: np.ndarray) -> np.ndarray:
    """Change the matrix so that a route is shorter by its stops' handling, which is returned."""
    handling = np.zeros(len(matrix))
    if len(matrix) >= FEWEST_NODES:
        near = nearest_neighbours(Table(matrix, matrix.T))
        detours = _least_detours(matrix, near)
        stops, nearest = near[1:, :2].T
        legs = np.minimum(matrix[stops, nearest], matrix[nearest, stops])
        if detours.sum() > NOTICEABLE * legs.sum():
            handling = detours
            matrix -= handling[:, None] / 2
            matrix -= handling / 2
            _level(matrix, 2 * handling.max())
            np.fill_diagonal(matrix, 0)
    return handling


def _least_detours(matrix: np.ndarray, near: np.ndarray) -> np.ndarray:
    """What a customer adds even when it lies on the way between two others is its handling."""
    handling = np.zeros(len(matrix))
    for stop, others in enumerate(near[1:, 1:], start=1):
        detours = matrix[others, stop][:, None] + matrix[stop, others]
        most = detours.min()  # which holds even if every way round the stop is closed
        detours -= matrix[np.ix_(others, others)]
        handling[stop] = detours[detours >= 0].min(initial=most)
    return handling


def _level(matrix: np.ndarray, most: float) -> None:
    """Shift length between a stop's row and its column until legs are as long there as back.

    No round trip changes. On uneven roads, far stops give only a rough measure of the shift.
    """
    nodes = np.arange(len(matrix))[:, None]
    others = np.linspace(1, len(matrix) - 1, SAMPLE).astype(int)[None, :]
    for smoothing in range(1 + SMOOTHINGS):
        # A greater difference is a road that is closed one way.
        differences = np.clip(matrix[others, nodes] - matrix[nodes, others], -most, most)
        shifts = np.median(differences, axis=1) / 2
        matrix += shifts[:, None]
        matrix -= shifts
        if smoothing == 0:
            others = nearest_neighbours(Table(matrix, matrix.T))[:, :9]
