"""What an instance's page shows."""

from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, NullLocator

from cvrp.files.vrplib import catalogue
from cvrp.model.result import Result
from cvrp.show import display, plots, style
from cvrp.solver import ALGORITHMS
from cvrp.study.analysis import names, tables
from cvrp.study.analysis.report import compact
from cvrp.study.design.subjects import Subject


def describe(subject: Subject) -> Any:
    """The instance's size, conventions and best known cost, in words."""
    instance = subject.instance
    fleet = f"{'exactly' if instance.exact_fleet else 'at most'} {instance.vehicles}"
    text = (
        f"{instance.size - 1} customers are served by "
        f"{fleet if instance.vehicles else 'any number of'} vehicles "
        f"of capacity {instance.capacity:g}. "
        f"Rounding of distances: {display.ROUNDINGS[instance.rounding]}."
    )
    if subject.best_known:
        proven = catalogue.entry(instance.name).proven
        text += f" The {'optimum' if proven else 'best known cost'} is **{subject.best_known:g}**."
    return _words(text)


def outcomes(runs: pd.DataFrame, labels: Iterable[str], caption: str) -> Any:
    """A table of some algorithms on one instance, or nothing if there are none."""
    chosen = runs[runs["algorithm"].isin(list(labels))]
    if chosen.empty:
        return None
    cells = tables.outcomes(chosen).droplevel("instance").rename(index=names.title)
    return tables.show(cells, caption, "Algorithm")


def routes(runs: pd.DataFrame, shown: dict[str, Result]) -> Any:
    """A map for each first seed, and the cost of every seed."""
    if not shown:
        return _words("No first seed gave routes to draw.")
    rows = len(shown) // 2 + 1
    figure, grid = plt.subplots(rows, 2, figsize=(style.WIDTH, 3.1 * rows))
    for ax, (label, result) in zip(grid.flat, shown.items(), strict=False):
        size = result.instance.size  # a reader's function may name stops that do not exist
        real = [[stop for stop in route if 0 <= stop < size] for route in result.routes]
        plots.routes(result.instance, real, ax, labels=False)
        state = "" if result.feasible else ", infeasible"
        ax.set_title(f"{_wrapped(label)}: {result.cost:.7g}{state}", size="small")
        ax.set_axis_off()
    _draw_seeds(runs, list(shown), grid.flat[len(shown)])
    for ax in grid.flat[len(shown) + 1 :]:
        ax.set_axis_off()
    return compact(figure)


def convergence(shown: dict[str, Result], best_known: float | None) -> Any:
    """The memory of the paper's algorithm, and beside it the tuned search, by iteration."""
    shown = {label: result for label, result in shown.items() if result.algorithm in ALGORITHMS}
    if not shown:
        return _words("Only the routes of these runs are known, so there is no curve.")
    algorithms = list(dict.fromkeys(result.algorithm for result in shown.values()))
    figure, grid = plt.subplots(1, len(algorithms), figsize=(style.WIDTH, 3.4), squeeze=False)
    axes = dict(zip(algorithms, grid.flat, strict=True))
    for label, result in shown.items():
        ax, look = axes[result.algorithm], {"color": names.color(label), "drawstyle": "steps-post"}
        if result.algorithm == "paper":
            ax.plot(result.trace.best, label=names.title(label), **look)
            ax.plot(result.trace.worst, linestyle=":", **look)
            ax.set(title="Best and worst harmony", xlabel="Improvisation")
            ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        elif result.history:
            moments = [*(state.iterations for state in result.history), result.iterations]
            costs = [*(state.cost for state in result.history), result.cost]
            ax.plot(moments, costs, label=names.title(label), **look)
            ax.set(title="Best feasible solution", xlabel="Iteration")
            ax.set_xscale("symlog", linthresh=1000)  # most of the gain comes early
            ax.xaxis.set_major_locator(FixedLocator([0, *10 ** np.arange(3, 13)]))
            ax.xaxis.set_minor_locator(NullLocator())
    for ax in axes.values():
        if best_known:
            ax.axhline(best_known, color=style.GREY, linestyle="--", linewidth=1, zorder=0)
        ax.set_ylabel(f"Length ({result.instance.unit})")
        ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    if any(ax.get_legend_handles_labels()[0] for ax in axes.values()):
        figure.legend(loc="outside lower center", ncols=1 if "[" in "".join(shown) else 3)
    return compact(figure)


def _words(text: str) -> Any:
    from IPython.display import Markdown

    return Markdown(text)


def _draw_seeds(runs: pd.DataFrame, labels: list[str], ax: Axes) -> None:
    for place, label in enumerate(labels):
        own = runs[runs["algorithm"] == label]
        spread = place + np.linspace(-0.3, 0.3, len(own) + 2)[1:-1]
        for feasible, marker in (True, names.marker(label)), (False, "x"):
            kept = (own["feasible"] == feasible).to_numpy()
            ax.plot(spread[kept], own["cost"][kept], marker, color=names.color(label), ms=4)
    if (best_known := runs["best_known"].dropna()).size:
        ax.axhline(best_known.iloc[0], color=style.GREY, linestyle="--", linewidth=1, zorder=0)
    ax.set_xticks(range(len(labels)), [_wrapped(k).replace(" ", "\n") for k in labels], size=9)
    ax.set(xlim=(-0.5, len(labels) - 0.5), ylabel="Cost (distance units)")
    ax.set_title("Every seed", size="small")


def _wrapped(label: str) -> str:
    return names.title(label).replace(", ", "\n")
