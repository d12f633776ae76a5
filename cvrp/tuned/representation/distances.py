"""One distance, looked up in a table or worked out from coordinates."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from cvrp.model.geometry import NEAREST, UNROUNDED, Geometry, central_angle, rounded
from cvrp.search.jit import hot_kernel, inlined

SHORT_CHORD = 0.05
"""About 320 km. Up to here, four terms of the arcsine's series are right to 14 digits."""
_rounded, _central_angle = inlined(rounded), inlined(central_angle)


class Table(NamedTuple):
    """A matrix and its transpose, so that the ways to and from a node each lie in one row."""

    outbound: np.ndarray
    inbound: np.ndarray

    @classmethod
    def of(cls, matrix: np.ndarray) -> "Table":
        matrix = np.ascontiguousarray(matrix)
        return cls(matrix, matrix if np.array_equal(matrix, matrix.T) else matrix.T.copy())

    def between(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return self.outbound[starts, ends]


class Plane(NamedTuple):
    """Straight lines on a flat map: the usual geometry, which is faster in a kernel of its own."""

    points: np.ndarray
    rounds: bool

    def between(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        rule = NEAREST if self.rounds else UNROUNDED
        return Geometry(self.points, 1.0, 0.0, rule).between(starts, ends)


Distances = Table | Plane | Geometry
"""The search is compiled apart for each of these, when it is first needed."""


def computed(geometry: Geometry) -> Plane | Geometry:
    """The fastest way to have a geometry's distances without a table."""
    if geometry.radius or geometry.divisor != 1 or geometry.rule not in (NEAREST, UNROUNDED):
        return geometry
    return Plane(geometry.points[:, :2].copy(), geometry.rule == NEAREST)


def tabulated(geometry: Geometry) -> Table:
    """A few rows at a time, since doing all at once takes several times the table's memory."""
    nodes = np.arange(len(geometry.points))
    matrix = np.empty((len(nodes), len(nodes)))
    for first in range(0, len(nodes), 16):
        matrix[first : first + 16] = geometry.between(nodes[first : first + 16, None], nodes)
    return Table(matrix, matrix)


def among(distances: Distances, nodes: np.ndarray) -> Distances:
    """The distances between some of the nodes, which are numbered anew from 0."""
    if isinstance(distances, Table):
        return Table.of(distances.outbound[np.ix_(nodes, nodes)])
    return distances._replace(points=distances.points[nodes])


def is_symmetric(distances: Distances) -> bool:
    return not isinstance(distances, Table) or distances.outbound is distances.inbound


def leaving(distances: Distances, node: int, other: int) -> float:
    """The distance from `node` to `other`."""
    return float(distances.between(np.array(node), np.array(other)))


def arriving(distances: Distances, node: int, other: int) -> float:
    """The distance to `node` from `other`."""
    return leaving(distances, other, node)


def _outbound(distances: Any, node: int, other: int) -> Any:
    return distances.outbound[node, other]


def _inbound(distances: Any, node: int, other: int) -> Any:
    return distances.inbound[node, other]


def _on_plane(distances: Any, node: int, other: int) -> Any:
    length = np.sqrt(_squared_on_plane(distances.points, node, other))
    return np.floor(length + 0.5) if distances.rounds else length


def _in_space(distances: Any, node: int, other: int) -> Any:
    """Only short trips on the globe are merged into the inner loop, which the rest would bloat."""
    z = distances.points[node, 2] - distances.points[other, 2]
    squared = _squared_on_plane(distances.points, node, other) + z * z
    if distances.radius and distances.rule == UNROUNDED and squared < SHORT_CHORD * SHORT_CHORD:
        series = 1 + squared * (1 / 24 + squared * (3 / 640 + squared * (5 / 7168)))
        return distances.radius * np.sqrt(squared) * series
    return _in_any_metric(distances, squared) if node != other else 0.0


@hot_kernel
def _in_any_metric(distances: Any, squared: float) -> Any:
    length = np.sqrt(squared / distances.divisor)
    if distances.radius:
        length = distances.radius * _central_angle(length)
    return _rounded(length, distances.rule)


@inlined
def _squared_on_plane(points: np.ndarray, node: int, other: int) -> float:
    x = points[node, 0] - points[other, 0]
    y = points[node, 1] - points[other, 1]
    return x * x + y * y


_OPTIONS: Any = {"forceinline": True, "_nrt": False, "error_model": "numpy"}


@overload(leaving, jit_options=_OPTIONS, strict=False)
def _compiled_leaving(distances: Any, node: Any, other: Any) -> Callable[..., float]:
    return {Table: _outbound, Plane: _on_plane, Geometry: _in_space}[distances.instance_class]


@overload(arriving, jit_options=_OPTIONS, strict=False)
def _compiled_arriving(distances: Any, node: Any, other: Any) -> Callable[..., float]:
    return {Table: _inbound, Plane: _on_plane, Geometry: _in_space}[distances.instance_class]
