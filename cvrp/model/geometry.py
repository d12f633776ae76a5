"""Distances from coordinates, in arithmetic that gives the same bits on every processor."""

import math
from typing import Literal, NamedTuple

import numpy as np

Rounding = Literal["nearest", "half-even", "none"]
Metric = Literal["euclidean", "ceiling", "att", "geo", "great-circle"]
GLOBE_METRICS = ("geo", "great-circle")

EARTH_RADIUS_KM = 6371.0088
TSPLIB_RADIUS_KM = 6378.388
TSPLIB_PI = 3.141592

UNROUNDED, NEAREST, HALF_EVEN, UP, NEXT_INTEGER = range(5)
ROUNDING_RULES = {"none": UNROUNDED, "nearest": NEAREST, "half-even": HALF_EVEN}


class Geometry(NamedTuple):
    """Every metric as points in space, where a shorter straight line is a shorter trip."""

    points: np.ndarray
    """(n, 3): on the plane z = 0, or on the unit sphere."""
    divisor: float
    """Divides a squared distance: 10 for TSPLIB's ATT, otherwise 1."""
    radius: float
    """Of the globe, or 0 on the plane."""
    rule: int
    """How a distance is rounded."""

    def between(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Many distances at once. The two arrays of nodes broadcast."""
        squared = sum(np.square(axis[starts] - axis[ends]) for axis in self.points.T)
        lengths = np.sqrt(squared / self.divisor)
        if self.radius:
            lengths = self.radius * central_angle(lengths)
        return np.where(starts == ends, 0.0, rounded(lengths, self.rule))


def embed(coordinates: np.ndarray, metric: Metric, rounding: Rounding) -> Geometry:
    """Place the stops in space. TSPLIB's ceiling, ATT and GEO bring their own rounding."""
    rule = ROUNDING_RULES[rounding]
    if metric == "great-circle":
        return Geometry(_on_sphere(coordinates * (math.pi / 180)), 1.0, EARTH_RADIUS_KM, rule)
    if metric == "geo":
        degrees = np.trunc(coordinates)  # TSPLIB writes degrees.minutes
        radians = TSPLIB_PI * (degrees + 5 * (coordinates - degrees) / 3) / 180
        return Geometry(_on_sphere(radians), 1.0, TSPLIB_RADIUS_KM, NEXT_INTEGER)
    points = np.column_stack([coordinates, np.zeros(len(coordinates))])
    divisor = 10.0 if metric == "att" else 1.0
    return Geometry(points, divisor, 0.0, rule if metric == "euclidean" else UP)


def in_space(degrees: np.ndarray) -> np.ndarray:
    """Latitudes and longitudes as points in km, for rough straight lines that know no date line."""
    return EARTH_RADIUS_KM * _on_sphere(np.radians(degrees))


def rounded(distances: np.ndarray, rule: int) -> np.ndarray:
    """Apply a rounding rule. Also compiled for single numbers, as `central_angle` is."""
    if rule == NEAREST:
        return np.floor(distances + 0.5)
    if rule == HALF_EVEN:
        return np.rint(distances)
    if rule == UP:
        return np.ceil(distances)
    if rule == NEXT_INTEGER:
        return np.floor(distances + 1.0)
    return distances


def central_angle(chord: np.ndarray) -> np.ndarray:
    """The angle under a chord of the unit sphere: 2 arcsin(chord / 2)."""
    # A library's arcsin differs in the last bit between processors; square roots do not.
    sine = np.minimum(chord / 2, 1.0)
    tangent = sine / (1 + np.sqrt((1 - sine) * (1 + sine)))
    for _ in range(2):
        tangent = tangent / (1 + np.sqrt(1 + tangent * tangent))
    series = tangent * 0.0
    for odd in range(23, 0, -2):
        series = 1 / odd - tangent * tangent * series
    return 16 * tangent * series


def _on_sphere(radians: np.ndarray) -> np.ndarray:
    sine, cosine = _sine(radians), _sine(math.pi / 2 - radians)
    return np.column_stack([cosine[:, 0] * cosine[:, 1], cosine[:, 0] * sine[:, 1], sine[:, 0]])


def _sine(radians: np.ndarray) -> np.ndarray:
    """Taylor's series, for the reason given in `central_angle`."""
    angle = radians - 2 * math.pi * np.rint(radians / (2 * math.pi))
    series = np.ones_like(angle)
    for even in range(30, 0, -2):
        series = 1 - angle * angle * series / (even * (even + 1))
    return angle * series
