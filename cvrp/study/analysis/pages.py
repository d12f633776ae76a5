"""What an instance's page shows."""

from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, NullLocator

from cvrp.files.vrplib import catalogue
from cvrp.files.vrplib.sol import format_sol
from cvrp.model.result import Result
from cvrp.show import display, plots, style
from cvrp.solver import ALGORITHMS
from cvrp.study.analysis import names, tables
from cvrp.study.analysis.report import compact
from cvrp.study.analysis.results import VERDICT_SEEDS
from cvrp.study.design import studies
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Plan, configured
from cvrp.study.records import Record

MOST_STOPS_LISTED = 500
TABLE_THREE = "[Table III](../08-results.ipynb#table-iii-again)"


def is_in_book(name: str, plan: Plan) -> bool:
    """Whether this is a page of the stored study, which may link to the book around it."""
    return studies.CONTROL in plan and plan == configured(studies.whole_study().get(name, {}), {})


def leading(found: list[Record], labels: Iterable[str], in_book: bool) -> list[Record]:
    """The runs that a page leads with: those of Table III, or a reader's first algorithms."""
    runs = [run for run in found if not in_book or run["seed"] <= VERDICT_SEEDS]
    labels = studies.TABLE_THREE if in_book else labels
    return [run for label in labels for run in runs if run["algorithm"] == label]


def describe(subject: Subject, in_book: bool = False) -> Any:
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
    if in_book:
        text += f"\n\nThe first table and the maps show this instance's row of {TABLE_THREE}."
        text += " Further seeds, and the other experiments, are at the end of the page."
    return _words(text)


def outcomes(runs: pd.DataFrame, labels: Iterable[str], caption: str) -> Any:
    """A table of some algorithms on one instance, or nothing if there are none."""
    chosen = runs[runs["algorithm"].isin(list(labels))]
    if chosen.empty:
        return None
    cells = tables.outcomes(chosen).droplevel("instance").rename(index=names.title)
    return tables.show(cells, caption, "Algorithm")


def leading_outcomes(runs: pd.DataFrame, in_book: bool) -> Any:
    """The table of the `leading` runs."""
    caption = "Results over the seeds."
    if in_book:
        caption = (
            f"The runs of Table III. Each reading has seeds 1 to {VERDICT_SEEDS}, "
            f"and the tuned search seeds 1 to {studies.MAIN['tuned']}."
        )
    return outcomes(runs, runs["algorithm"], f"{caption} Costs and gaps are of the feasible runs.")


def other_outcomes(runs: pd.DataFrame, first: pd.DataFrame, in_book: bool) -> Any:
    """A table of each algorithm that has runs besides the `first`, over all of its seeds."""
    more = runs["algorithm"].value_counts().sub(first["algorithm"].value_counts(), fill_value=0)
    caption = "Other experiments."
    if in_book:
        caption = (
            "Runs beyond Table III. Here the literal and charitable readings have "
            f"{studies.MANY_SEEDS} seeds, so their best may be better than above. "
            "The other rows come from the experiments of later chapters."
        )
    return outcomes(runs, more.index[more > 0], f"{caption} A dash means that no gap is defined.")


def listing(name: str, best: dict[str, Result], in_book: bool) -> Any:
    """The best routes as a .sol file has them. The book's build writes the files."""
    parts = []
    for label, result in best.items():
        title = f"**{names.title(label)}**" if label in names.TITLES else f"`{label}`"
        if not result.feasible:
            parts.append(f"{title} has no feasible run, and so no routes to publish.")
            continue
        parts.append(f"{title}, seed {result.seed}")
        if in_book:
            address, file = f"../../downloads/solutions/{label}/{name}.sol", f"{name}-{label}.sol"
            parts[-1] += f': <a href="{address}" download="{file}">{file}</a>'
        if result.instance.size <= MOST_STOPS_LISTED:
            parts.append(f"```text\n{format_sol(result.routes, result.cost)}```")
    if not (solved := [label for label in best if best[label].feasible]):
        return _words("\n\n".join(parts)) if parts else None
    where = "`cvrp reproduce` saves the routes in the folder `solutions`."
    if in_book:
        where = f"To check a file that you have saved: `cvrp check {name} {name}-{solved[0]}.sol`."
    opening = f"Each route lists its customers in order, and leaves out the depot. {where}"
    return _words("\n\n".join([opening, *parts]))


def routes(runs: pd.DataFrame, shown: dict[str, Result]) -> Any:
    """A map for each result, and the cost of every seed."""
    if not shown:
        return _words("No first seed gave routes to draw.")
    rows = len(shown) // 2 + 1
    figure = plt.figure(figsize=(style.WIDTH, 3.1 * rows))
    for place, (label, result) in enumerate(shown.items(), start=1):
        ax = figure.add_subplot(rows, 2, place)
        size = result.instance.size  # a reader's function may name stops that do not exist
        real = [[stop for stop in route if 0 <= stop < size] for route in result.routes]
        plots.routes(result.instance, real, ax, labels=False)
        state = "" if result.feasible else ", infeasible"
        ax.set_title(f"{_wrapped(label)}: {result.cost:.7g}{state}", size="small")
        ax.set_axis_off()
    _draw_seeds(runs, list(shown), figure.add_subplot(rows, 2, (len(shown) + 1, 2 * rows)))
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
    ax.set_title("Each seed", size="small")


def _wrapped(label: str) -> str:
    return names.title(label).replace(", ", "\n")
