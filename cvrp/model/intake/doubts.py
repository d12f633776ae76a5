"""Signs in an instance's numbers that it is not the problem that its owner meant."""

import math
import re
from collections.abc import Iterator

import numpy as np

from cvrp.model.errors import Doubt, listed, quoted
from cvrp.model.geometry import in_space
from cvrp.model.intake.noise import BELOW_ZERO, SAMPLE, some_legs
from cvrp.model.intake.places import far_in_matrix, far_in_space, look_like_degrees
from cvrp.model.intake.validation import Unchecked

DEPOT_ALONE = re.compile(r"(the|main|central)?(depot|warehouse|hub|dc|distributioncent(er|re))")
"""A whole name that no customer would have."""


class Measured(str):
    """A warning that follows from the distances alone, so a changed copy looks for it afresh."""


def distance_doubts(instance: Unchecked) -> list[Measured]:
    """What is doubted however the instance was made."""
    return [Measured(doubt) for doubt in (*_far_stops(instance), *_free_legs(instance))]


def array_doubts(instance: Unchecked) -> Iterator[str]:
    """What a reader settles by headings and options, which arrays do not have."""
    names = [re.sub(r"[\W_]", "", name.casefold()) for name in instance.ids or ()]
    called = [at for at, name in enumerate(names) if DEPOT_ALONE.fullmatch(name)]
    if instance.depot == 0 and 0 not in called:
        taken = f"The first stop, {quoted(instance.label(0))}, is taken as the depot and not served"
        if called:
            yield (
                f"{taken}, though there is a {quoted(instance.label(called[0]))}. Give "
                f"depot={called[0]}, and see that the demands are in the order of the labels."
            )
        elif instance.demands[0] > 0:
            yield (
                f"{taken}, though it has a demand. Put a row for the depot first, with a demand "
                "of 0, or give the depot's position with depot=."
            )
    flat = instance.matrix is None and not instance.on_globe
    if flat and look_like_degrees(instance.coordinates):
        yield (
            "The coordinates look like degrees, but are measured as a flat plane. For kilometres, "
            "put latitude first and give metric='great-circle'; warnings=() says it is a plane."
        )
    yield from rounding_doubts(instance, asked_for=True)


def rounding_doubts(instance: Unchecked, asked_for: bool) -> list[Doubt]:
    """Rounding that leaves little of the distances, or nothing if it was `asked_for`."""
    metric = instance.metric if instance.matrix is None else "euclidean"
    if metric in ("att", "geo") or (instance.rounding == "none" and metric != "ceiling"):
        return []
    plane = instance.coordinates if instance.matrix is None and metric != "great-circle" else None
    if plane is not None and not asked_for and look_like_degrees(plane):
        return [
            Doubt(
                "The coordinates look like degrees of latitude and longitude, and distances are "
                "rounded to whole degrees. Give --rounding none; or, for kilometres, put latitude "
                "first and set EDGE_WEIGHT_TYPE to GREAT_CIRCLE."
            )
        ]
    if plane is not None and np.array_equal(plane, plane.round()):
        return []
    if (leg := _typical_leg(instance)) >= (0.5 if asked_for or plane is None else 3):
        return []
    return [
        Doubt(
            f"Distances are rounded to whole numbers, but a typical one is only {leg:.2g}, so "
            "little is left of them. Give --rounding none."
        )
    ]


def _typical_leg(instance: Unchecked) -> float:
    """Between stops that are far apart in the input, since neighbours there may be near."""
    starts = np.arange(0, instance.size, 1 + instance.size // SAMPLE)
    ends = (starts + instance.size // 2) % instance.size
    if instance.matrix is None:
        points = in_space(instance.coordinates) if instance.on_globe else instance.coordinates
        legs = np.linalg.norm(points[starts] - points[ends], axis=1)
    else:
        legs = instance.matrix[starts, ends]
    ordered = sorted(legs[legs > 0]) or [math.inf]
    return float(ordered[len(ordered) // 2])


def _far_stops(instance: Unchecked) -> Iterator[str]:
    far, where = [], ""
    if (points := instance.coordinates) is not None:
        far = far_in_space(points, instance.depot, instance.on_globe)
        where = f", at {points[far[0], 0]:.10g}, {points[far[0], 1]:.10g}" if far else ""
    if not far and instance.matrix is not None:
        far, where = far_in_matrix(instance.matrix, instance.depot), " in the matrix"
    if far:
        first, *others = map(instance.label, far)
        more = f" So {'are' if others[1:] else 'is'} {listed(others)}." if others else ""
        yield (
            f"Stop {quoted(first)} is implausibly far from the others{where}, as after an address "
            f"look-up that failed.{more} Correct or remove each such stop."
        )


def _free_legs(instance: Unchecked) -> Iterator[str]:
    matrix, points = instance.matrix, instance.coordinates
    if not (matrix if matrix is not None else points - points[0]).any():
        if instance.size > 2:
            yield "Every distance is zero, so all routes cost nothing. Give the real distances."
    elif matrix is not None and (leg := _free_leg(matrix, BELOW_ZERO in instance.notes)):
        start, end = (quoted(instance.label(stop)) for stop in leg)
        yield (
            f"The distance from {start} to {end} is zero, though the other distances show that "
            "they are not one place. Every zero is a free road: where there is no road, write a "
            "large number, and leave a chart's unused triangle empty (in an array, nan)."
        )


def _free_leg(matrix: np.ndarray, one_way_excused: bool) -> tuple[int, int] | None:
    """A leg of no length whose way back is long, or that is a short cut to some third stop."""
    zero = matrix == 0
    np.fill_diagonal(zero, False)
    if not zero.any():
        return None
    if one_way_excused:
        zero &= zero.T
    legs, sums = some_legs(matrix), matrix.sum(axis=1)
    long = np.median(legs) / 2
    # Rounded distances differ by a step even between next-door neighbours.
    slack = min(long, 2 * np.diff(np.unique(legs), prepend=0).min())
    for start in np.flatnonzero(zero.any(axis=1)):
        # Trying only the least alike of a stop's partners keeps this linear in the matrix's size.
        ends = np.flatnonzero(zero[start])
        end = ends[np.argmax(abs(sums[ends] - sums[start]) + len(matrix) * matrix[ends, start])]
        if matrix[end, start] > long or (matrix[start] > 1.5 * matrix[end] + slack).any():
            return int(start), int(end)
    return None
