"""The ladder's stored runs, as a table and as a figure."""

from itertools import pairwise

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from cvrp.experiment.report import names, statistics
from cvrp.resources import shipped
from cvrp.show import style
from cvrp.study.analysis import results, tables
from cvrp.study.design import studies
from cvrp.study.ladder.rungs import FRESH_SEEDS, KNOCKOUTS, STEPS, TRIED_ON

TOP = list(STEPS)[-1]
HELD_OUT = [name for name in studies.ALL if name not in studies.ALL[TRIED_ON]]


def load() -> pd.DataFrame:
    """The rungs, the top one with a part taken out, and the top one whole on fresh seeds."""
    files = (shipped(f"data/results/{name}.csv") for name in ("ladder", "controls"))
    return pd.concat(map(results.load, files), ignore_index=True)


def knockouts(runs: pd.DataFrame) -> pd.DataFrame:
    """The top rung's runs, then those of each knockout, all on the same seeds."""
    return results.select(runs, [TOP, *KNOCKOUTS])


def knockout_table(runs: pd.DataFrame) -> pd.DataFrame:
    both = knockouts(runs)
    compared = tables.comparison(statistics.compare(both, TOP, KNOCKOUTS))
    cells = (
        _cells(scores(both)).drop(columns="Held out").join(compared[["Better", "Worse"]].map(str))
    )
    titles = ["Nothing: the top rung", *(title for title, _ in KNOCKOUTS.values())]
    return cells.fillna("").set_axis(titles)


def fresh_optima() -> int:
    """The instances that the top rung solves in ten seeds that played no part before."""
    runs = load()
    return int(
        results.by_algorithm(runs[runs["seed"].isin(FRESH_SEEDS)]).loc[TOP, "optimal_instances"]
    )


def scores(runs: pd.DataFrame) -> pd.DataFrame:
    """`results.by_algorithm` on the seeds that all have, with the held-out instances apart."""
    runs = results.select(runs, runs["algorithm"].unique())
    held = runs["instance"].where(runs["instance"].isin(HELD_OUT))
    solved = held.where(results.is_optimal(runs)).groupby(runs["algorithm"]).nunique()
    median = runs.groupby("algorithm")["seconds"].median()
    more = {"held_out": solved, "held_out_instances": held.nunique(), "median_seconds": median}
    return results.by_algorithm(runs).assign(**more)


def table(runs: pd.DataFrame) -> pd.DataFrame:
    return _cells(scores(results.only(runs, STEPS))).set_axis(_titles())


def _cells(each: pd.DataFrame) -> pd.DataFrame:
    cells = {
        "Optimal": tables.share(each["optimal_instances"], each["instances"]),
        "Held out": tables.share(each["held_out"], each["held_out_instances"]),
        "Feasible runs": tables.share(each["feasible_runs"], each["runs"]),
        "Mean gap (%)": each["mean_best_gap"].map(tables.number),
        "Seconds": each["median_seconds"].map(tables.number),
    }
    return pd.DataFrame(cells)


def steps(runs: pd.DataFrame) -> pd.DataFrame:
    """Each rung against the one below, as one family of tests."""
    compared = pd.concat(statistics.compare(runs, low, [high]) for low, high in pairwise(STEPS))
    compared["p"] = statistics.holm(compared["p"].tolist())
    return tables.comparison(compared).set_axis(_titles()[1:])


def figure(runs: pd.DataFrame) -> Figure:
    """Optima against time, rung by rung, with the tuned search for scale."""
    drawn, ax = plt.subplots(figsize=(style.WIDTH, 5.4))
    each = scores(results.only(runs, STEPS))
    seconds, optima = each["median_seconds"].tolist(), each["optimal_instances"].tolist()
    ax.plot(seconds, optima, color=style.GREY, linewidth=1, zorder=1)
    for height, title in enumerate(_titles()):
        point = seconds[height], optima[height]
        ax.plot(*point, "o", color=style.BLUE)
        side = 10 if height % 2 else -10  # neighbouring rungs may coincide
        ax.annotate(str(height), point, (side, -4), textcoords="offset points", ha="center")
        ax.plot([], [], " ", label=title)
    tuned = scores(results.only(runs, ["tuned"])).loc["tuned"]
    point = tuned["median_seconds"], tuned["optimal_instances"]
    ax.plot(*point, names.marker("tuned"), color=names.color("tuned"), markersize=8)
    ax.annotate(names.title("tuned"), point, (0, 8), textcoords="offset points", ha="center")
    total = runs["instance"].nunique()
    if {*runs["instance"]} == {*studies.ALL}:
        ax.axhline(
            results.REPLICATED_OPTIMA, color=style.INK, linestyle="--", linewidth=1, zorder=0
        )
    ax.set(xscale="log", xlabel="Median time of a run (s)", ylim=(-0.04 * total, 1.11 * total))
    ax.set(ylabel=f"Instances solved to optimality, of {total}", xmargin=0.15)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.xaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)),
        major_formatter=StrMethodFormatter("{x:g}"),
        minor_formatter=NullFormatter(),
    )
    drawn.legend(loc="outside lower center", ncols=2, handlelength=0)
    return drawn


def _titles() -> list[str]:
    return [f"{height}. {title}" for height, (title, _) in enumerate(STEPS.values())]
