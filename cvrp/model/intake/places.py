"""What the look of some places tells: that they are degrees, or far from the rest."""

import math

import numpy as np

from cvrp.model.geometry import in_space
from cvrp.model.intake.noise import SAMPLE

FAR_ON_A_PLANE, DEPOT_FAR_ON_A_PLANE, FAR_ON_THE_GLOBE = 20, 200, 10
"""How many times as far from the middle as all the rest. A depot may well be out of town."""
DETOUR_KM, LONG_HAUL_KM, OCEAN_KM = 200, 1000, 4000
"""Far for a stray customer; far for a depot or a whole district; and far whatever the rest."""
OFFSHORE_KM = 500
"""There is no land as near as this to latitude 0, longitude 0."""


def look_like_degrees(points: np.ndarray) -> bool:
    """Whether these are places on the globe: in range, fractional, and bunched far from 0, 0.

    Points on a plane tend to start near its origin. A wider bunch needs more decimals.
    """
    narrower, wider = sorted(np.abs(points).max(axis=0))
    if narrower > 90 or wider > 180:
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    width, offset = (high - low).max(), np.maximum(low, -high).max()
    widest = (min(2, offset / 10), offset / 3, offset)
    return offset > 2 and any(
        width < most and np.mean(points.round(decimals) != points) >= 0.5
        for decimals, most in enumerate(widest)
    )


def far_in_space(coordinates: np.ndarray, depot: int, globe: bool) -> list[int]:
    """The stops that are implausibly far from the rest. Orders at one place count once."""
    points, at_zero = in_space(coordinates) if globe else coordinates, ~coordinates.any(axis=1)
    radii = np.linalg.norm(points - np.median(np.unique(points, axis=0), axis=0), axis=1)
    far = radii > _reach(radii, depot, globe)
    if globe and at_zero.any() and not at_zero.all():
        shore = np.linalg.norm(points[~at_zero] - points[at_zero][0], axis=1).min()
        far |= at_zero & (shore > OFFSHORE_KM)
    return np.flatnonzero(far).tolist()


def far_in_matrix(matrix: np.ndarray, depot: int) -> list[int]:
    middle = np.median(matrix[:, :: 1 + len(matrix) // SAMPLE], axis=1).argmin()
    radii = np.minimum(matrix[middle], matrix[:, middle])
    near = radii <= (reach := _reach(radii, depot, globe=False))
    # A large number may be just one closed road, with a short way in from another stop.
    return [
        int(stop)
        for stop in np.flatnonzero(~near)
        if min(matrix[stop, near].min(), matrix[near, stop].min()) > FAR_ON_A_PLANE / 2 * reach
    ]


def _reach(radii: np.ndarray, depot: int, globe: bool) -> float:
    """How far from the middle most stops lie, if a wide gap follows. Otherwise infinity."""
    steps = np.unique(radii)
    inner, outer, within = steps[:-1], steps[1:], np.arange(1, len(steps))
    few = len(steps) - within <= max(2, len(steps) // 20)
    has_depot = radii[depot] >= outer
    if globe:
        least = np.where(few & ~has_depot, DETOUR_KM, LONG_HAUL_KM)
        wide = (outer > np.maximum(FAR_ON_THE_GLOBE * inner, least)) | (outer - inner > OCEAN_KM)
    else:
        times = np.where(has_depot, DEPOT_FAR_ON_A_PLANE, FAR_ON_A_PLANE)
        wide = few & (within >= 4) & (outer > times * inner)
    return float(inner[wide & (2 * within > len(steps))].min(initial=math.inf))
