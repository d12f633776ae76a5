"""Draw routes and convergence. Each function takes an axis, or makes one, and returns it."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cvrp.model.instance import Instance
from cvrp.model.result import Result
from cvrp.show import style
from cvrp.show.display import figure, printable

MOST_LABELS, MOST_NUMBERED = 30, 100
STOPS_IN_SIGHT = 128
"""So many around each stop count when its route gets a colour."""
NO_GAP = {"shrinkA": 0, "shrinkB": 0}
CORNERS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])


def routes(
    instance: Instance,
    routes: Sequence[Sequence[int]] = (),
    ax: Axes | None = None,
    labels: bool | None = None,
) -> Axes:
    """Draw the stops, the depot as a square, and each route with its depot legs dashed.

    Stops are labelled with their ids if `labels` is true, or by default where there are few.
    Each route gets its number and arrows, unless `labels` is false or routes are very many.
    """
    ax = ax or _new_axes(5)
    points = _set_up_map(instance, ax)
    ink = matplotlib.rcParams["text.color"]
    dot = float(np.clip(45 / math.sqrt(instance.size), 0.6, 6))
    width = float(np.clip(dot / 3, 0.3, 1.5))
    depot = instance.depot
    unserved = sorted(set(range(instance.size)) - {depot}.union(*routes))
    ax.plot(*points[unserved].T, "o", color="0.5", markersize=dot)
    colors = [style.COLORS[index] for index in palette_indices(points, routes)]
    drawn = [(at + 1, route, colors[at]) for at, route in enumerate(routes) if len(route)]
    for _, route, color in drawn:
        legs = points[[route[0], depot, route[-1]]]
        ax.plot(*legs.T, "--", color=color, linewidth=0.7 * width, alpha=0.7, zorder=1)
        ax.plot(*points[list(route)].T, "o-", color=color, linewidth=width, markersize=dot)
    ax.plot(*points[depot], "s", color=ink, markersize=8, zorder=4)
    badges = np.empty((0, 2))
    if labels or (labels is None and len(drawn) <= MOST_NUMBERED):
        for number, route, color in drawn:
            tour, taken = points[[depot, *route, depot]], np.vstack([points, badges])
            badges = np.vstack([badges, _signpost(ax, tour, number, color, taken)])
    if labels or (labels is None and instance.size <= MOST_LABELS):
        texts = [printable(instance.label(at))[:30] for at in range(instance.size)]
        _label(ax, points, texts, badges)
        ax.margins(0.1)
    return ax


def palette_indices(points: np.ndarray, routes: Sequence[Sequence[int]]) -> list[int]:
    """Each route in turn takes the one of `style.COLORS` whose routes so far lie farthest from it.

    The book's widgets follow the same rule, in ``draw.js``.
    """
    size = len(style.COLORS)
    if len(routes) <= size:  # an unused colour is the farthest
        return list(range(len(routes)))
    from scipy.spatial import KDTree

    tree, chosen = KDTree(points), []
    color_at = np.full(len(points) + 1, size)  # `size` is no colour yet
    for number, route in enumerate(map(list, routes)):
        gaps, others = tree.query(points[route], STOPS_IN_SIGHT)
        away = np.full(size + 1, np.inf)
        np.minimum.at(away, color_at[others], gaps)
        turn = np.roll(range(size), -number)  # colours that are out of sight take turns
        chosen.append(int(turn[away[turn].argmax()]))
        color_at[route] = chosen[-1]
    return chosen


def convergence(
    result: Result,
    ax: Axes | None = None,
    against: Literal["iterations", "seconds"] = "iterations",
) -> Axes:
    """Draw the best feasible cost as the search went on."""
    ax = ax or _new_axes(3.2)
    if result.history:
        moments = [getattr(state, against) for state in (*result.history, result)]
        costs = [state.cost for state in (*result.history, result.history[-1])]
        ax.step(moments, costs, where="post", marker="o", markevery=[0, -2], markersize=4)
    else:
        ax.text(0.5, 0.5, "No feasible solution", ha="center", transform=ax.transAxes)
    ax.set_xlabel("Iteration" if against == "iterations" else "Search time (s)")
    ax.set_ylabel(f"Best feasible cost ({result.instance.unit})")
    return ax


def picture(result: Result, kind: str) -> bytes:
    """The routes under a title, as a "png" or "svg" file. No screen is needed."""
    content = io.BytesIO()
    with matplotlib.rc_context(style.settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the letter is drawn as a box
        sheet = Figure(figsize=(8, 7.5), dpi=150)
        ax = routes(result.instance, result.routes, sheet.add_subplot())
        name = printable(result.instance.name)[:40]
        state = "" if result.feasible else ", NOT feasible"
        ax.set_title(f"{name}: cost {figure(result.cost)}{state}", parse_math=False)
        sheet.savefig(content, format=kind)
    return content.getvalue()


def _signpost(ax: Axes, tour: np.ndarray, number: int, color: str, taken: np.ndarray) -> np.ndarray:
    """Draw a route's number on its clearest leg, and arrows on long ones. Return its place."""
    scale, legs = (1, float(ax.get_aspect())), np.diff(tour, axis=0)
    lengths = np.hypot(*(legs * scale).T)
    shares = np.full(len(legs), 0.5)
    shares[[0, -1]] = 0.75, 0.25  # away from the depot, where all routes meet
    marks, longest = tour[:-1] + shares[:, None] * legs, np.argsort(-lengths, kind="stable")
    inner = [leg for leg in longest if 0 < leg < len(legs) - 1][:8] or [1]
    clearest = max(inner, key=lambda leg: np.hypot(*((taken - marks[leg]) * scale).T).min())
    for leg in {0, len(legs) - 1, *inner[:3]} - {clearest}:
        if lengths[leg]:
            look = {"arrowstyle": "-|>", "color": color, "linewidth": 0, "mutation_scale": 13}
            ax.annotate("", marks[leg], marks[leg] - 1e-3 * legs[leg], arrowprops=look | NO_GAP)
    ring = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": color, "linewidth": 1.5}
    x, y = marks[clearest]
    ax.text(x, y, str(number), bbox=ring, size=8, weight="bold", ha="center", va="center", zorder=5)
    return marks[clearest]


def _label(ax: Axes, points: np.ndarray, texts: list[str], badges: np.ndarray) -> None:
    """Put each text at the corner of its point where, roughly, it covers least of the others."""
    aspect = np.array([1, float(ax.get_aspect())])
    inches = np.array(ax.get_position().size) * ax.figure.bbox.size / ax.figure.dpi
    scale = aspect * 0.8 * 72 / (max(np.ptp(points * aspect, axis=0) / inches) or 1)  # to points
    centres, signs = points * scale, badges * scale
    boxes = np.block([[centres - 3, centres + 3], [signs - 7, signs + 7]])
    for point, centre, text in zip(points, centres, texts, strict=True):
        size = np.array([6 * len(text), 10])
        starts = centre + 4 * CORNERS - size * (CORNERS < 0)
        shared = np.minimum(starts[:, None] + size, boxes[:, 2:]) - np.maximum(
            starts[:, None], boxes[:, :2]
        )
        best = shared.clip(0).prod(axis=2).sum(axis=1).argmin()
        boxes = np.vstack([boxes, [*starts[best], *starts[best] + size]])
        right, up = CORNERS[best]
        ax.annotate(
            text,
            point,
            (4 * right, 4 * up),
            textcoords="offset points",
            ha="left" if right > 0 else "right",
            va="baseline" if up > 0 else "top",
            size="small",
            parse_math=False,
        )


def _new_axes(height: float) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(5.5, height))[1]


def _set_up_map(instance: Instance, ax: Axes) -> np.ndarray:
    """Label and scale the axes, and return where each stop is drawn."""
    points, aspect = instance.coordinates, 1.0
    names = ("x (distance units)", "y (distance units)")
    if points is None:
        assert instance.matrix is not None
        points, names = _layout(instance.matrix), ("x (fitted to the matrix)", "y (fitted)")
    elif instance.on_globe:
        points, names = points[:, ::-1].copy(), ("Longitude (degrees)", "Latitude (degrees)")
        if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 180:  # astride the date line
            points[:, 0] %= 360
        aspect = 1 / max(0.1, math.cos(math.radians(points[:, 1].mean())))
    elif instance.matrix is not None:
        names = ("x", "y")
    ax.set(xlabel=names[0], ylabel=names[1])
    ax.set_aspect(aspect, adjustable="datalim")
    return points


def _layout(matrix: np.ndarray) -> np.ndarray:
    """Points whose distances resemble the matrix, by classical multidimensional scaling."""
    from scipy.linalg import eigh

    squared = np.square((matrix + matrix.T) / 2)
    means = squared.mean(axis=0)
    gram = (means[:, None] + means - means.mean() - squared) / 2
    values, vectors = eigh(gram, subset_by_index=[len(gram) - 2, len(gram) - 1])
    points = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
    return points * np.where(points[0] < 0, -1, 1)  # an eigenvector's sign is arbitrary
