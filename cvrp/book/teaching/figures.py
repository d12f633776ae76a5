"""Harmony vectors, wheels and maps, drawn with matplotlib."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from cvrp.files.reader import read
from cvrp.model.instance import Instance
from cvrp.paper import Harmony
from cvrp.resources import shipped
from cvrp.search.problem import Routes
from cvrp.show import plots, style
from cvrp.study.analysis import results

PALE, HIGHLIGHT = "#D9D9D9", "#FFF0A0"
FRONT = "scattered-60"


def vectors(
    ax: Axes,
    rows: Sequence[Sequence[Any]],
    colors: Sequence[Sequence[str]],
    columns: Sequence[Any],
    values: Sequence[str],
    names: Sequence[str] | None = None,
) -> None:
    """Draw vectors as rows of tinted boxes, with a name to the left and a value to the right."""
    for y, (row, tints, value) in enumerate(zip(rows, colors, values, strict=True)):
        for x, (note, tint) in enumerate(zip(row, tints, strict=True)):
            box = Rectangle((x - 0.46, y - 0.42), 0.92, 0.84, fc=to_rgba(tint, 0.25), ec=tint)
            ax.add_patch(box)
            ax.text(x, y, str(note), ha="center", va="center")
        ax.text(len(row) - 0.4, y, value, va="center")
    ax.set_xticks(range(len(columns)), map(str, columns))
    ax.set_yticks(range(len(rows)), names or [str(y + 1) for y in range(len(rows))])
    ax.set(xlim=(-0.5, 1.45 * len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)


def harmonies(rows: Sequence[Harmony], names: Sequence[str] | None = None) -> Axes:
    """Short vectors, with a colour for each route, and their lengths."""
    _, ax = plt.subplots(figsize=(5.2, 0.9 + 0.4 * len(rows)))
    notes = [row.notes.tolist() for row in rows]
    colors = [route_colors(row.starts) for row in rows]
    lengths = [f"length {row.length:.2f}" for row in rows]
    vectors(ax, notes, colors, range(1, len(notes[0]) + 1), lengths, names)
    ax.set_title("Place in the sequence", x=0.34, weight="normal")
    return ax


def route_colors(starts: np.ndarray) -> list[str]:
    """For each note of a harmony, the colour that its route has on a map."""
    return [style.COLORS[route % len(style.COLORS)] for route in np.cumsum(starts) - 1]


def wheel(
    ax: Axes, chances: Mapping[Any, float], title: str, chosen: Any = None, color: str = style.BLUE
) -> None:
    """Draw a roulette wheel clockwise from the top, with the chosen slot filled in."""
    ax.pie(
        list(chances.values()),
        labels=[f"{slot}\n{chance:.0%}" for slot, chance in chances.items()],
        colors=[color if slot == chosen else PALE for slot in chances],
        labeldistance=1.36,
        startangle=90,
        counterclock=False,
        wedgeprops={"edgecolor": "white", "linewidth": 1.5, "width": 0.7},
        textprops={"ha": "center", "fontsize": 11},
    )
    ax.set(title=title, xlim=(-1.7, 1.7), ylim=(-1.7, 1.7))


def problem_and_answer() -> Figure:
    """An example's customers, and beside them the best routes that the stored study has for it."""
    instance, runs = read(FRONT), results.load(shipped("data/results/examples.csv"))
    best = runs.query("instance == @FRONT and feasible").sort_values("cost").iloc[0]
    figure, row = plt.subplots(1, 2, figsize=(style.WIDTH, 3.3))
    panels = {"The problem": [], "An answer": json.loads(best["routes"])}
    for ax, (title, routes) in zip(row, panels.items(), strict=True):
        plots.routes(instance, routes, ax, labels=False).set_axis_off()
        ax.set_title(title)
    return figure


def maps(
    instance: Instance,
    panels: Mapping[str, Routes],
    labels: bool = False,
    marked: Sequence[list[int]] = (),
) -> None:
    """Show solutions side by side, each under its title, with a band along any `marked` route."""
    columns = 3 if len(panels) == 3 else 2
    rows = -(-len(panels) // columns)
    _, axes = plt.subplots(rows, columns, figsize=(style.WIDTH, 0.4 + 5.8 / columns * rows))
    for ax, (title, routes) in zip(np.ravel(axes), panels.items(), strict=True):
        plots.routes(instance, routes, ax, labels=labels).set_title(title)
        for route in filter(marked.__contains__, routes):
            points = np.asarray(instance.coordinates)[[instance.depot, *route, instance.depot]]
            ax.plot(*points.T, color=HIGHLIGHT, linewidth=9, solid_joinstyle="round", zorder=0)
        ax.label_outer()
        ax.axison = columns == 2
    plt.show()
