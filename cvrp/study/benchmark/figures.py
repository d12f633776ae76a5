"""Figures of the stored benchmark."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import cvrp
from cvrp.show import style
from cvrp.study.benchmark import shapes, stored
from cvrp.study.benchmark.suites import RIVALS, STEP_TITLES, STEPS

LOOKS: dict[str, dict[str, Any]] = {
    "tuned": {"color": style.GREEN, "marker": "D", "label": "Tuned"},
    "HGS-CVRP": {"color": style.PURPLE, "marker": "s", "label": "HGS-CVRP"},
    "PyVRP": {"color": style.SKY, "marker": "^", "label": "PyVRP"},
    "AILS-II": {"color": style.RED, "marker": "o", "label": "AILS-II"},
}
GAP = "Mean gap to the best known (%)"


def time_to_optimum(trials: pd.DataFrame) -> Figure:
    """The share of runs that have reached the optimum. A miss keeps the line below 100%."""
    runs = stored.suite(trials, "optima")
    seconds = np.sort(runs.loc[runs["optimal"], "seconds"])
    figure, ax = plt.subplots(figsize=(style.WIDTH, 3.4))
    shares = 100 * np.arange(1, len(seconds) + 1) / len(runs)
    ax.step(seconds, shares, where="post", color=style.GREEN)
    ax.set(xscale="log", xlabel="Search time (s)", ylabel="Runs at the optimum (%)", ylim=(0, 103))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid()
    return figure


def curves(trials: pd.DataFrame) -> Figure:
    """The mean gap on the held-out instances, from a separate run at each budget."""
    gaps, used = stored.curves(trials), stored.curves(trials, "used")
    figure, ax = plt.subplots()
    for solver in RIVALS:
        ax.plot(100 * used[solver], gaps[solver], **LOOKS[solver])
    ax.set(xscale="log", xlabel="Time used (s for every 100 stops)", ylabel=GAP, ylim=(0, None))
    ax.set_xticks(100 * gaps.index, [f"{100 * rate:g}" for rate in gaps.index])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.grid(axis="y")
    ax.legend()
    return figure


def by_size(trials: pd.DataFrame) -> Figure:
    """Each X instance's mean gap at the full budget."""
    gaps = stored.mean_gaps(stored.suite(trials, "equal-time"), ["nodes", "solver"]).unstack()
    figure, ax = plt.subplots()
    for solver in RIVALS:
        ax.plot(gaps.index, gaps[solver], linestyle="none", markersize=5, **LOOKS[solver])
    ax.set(xlabel="Stops", ylabel=GAP)
    ax.grid(axis="y")
    figure.legend(loc="outside upper center", ncols=len(RIVALS), handletextpad=0)
    return figure


def steps(trials: pd.DataFrame) -> Figure:
    """The mean gap as parts are added, with a dot for each instance."""
    runs = stored.steps(trials)
    gaps = stored.mean_gaps(runs, ["instance", "solver"]).unstack()[list(STEPS)]
    gaps = gaps.rename(columns=STEP_TITLES)
    figure, ax = plt.subplots(figsize=(style.WIDTH, 3.6))
    ax.barh(gaps.columns, gaps.mean(), color=style.GREEN, alpha=0.45)
    for row, step in enumerate(gaps):
        ax.plot(gaps[step], row + np.linspace(-0.25, 0.25, len(gaps)), ".", color=style.INK)
    ax.set(xlabel=GAP, ylim=(len(gaps.columns) - 0.4, -0.6))
    ax.grid(axis="x")
    return figure


def rounds(iterations: int = 200_000) -> Figure:
    """The routes of a short search on each delivery shape, made now."""
    figure, axes = plt.subplots(2, 3, figsize=(style.WIDTH, 5.2))
    for name, ax in zip(shapes.names(), axes.flat, strict=True):
        instance = shapes.read(name)
        assert instance.coordinates is not None
        places, routes = instance.coordinates, cvrp.solve(instance, iterations=iterations).routes
        for route in routes:
            ax.plot(*places[[0, *route, 0]].T, linewidth=0.8)
        ax.plot(*places[1:].T, ".", markersize=1.2, color=style.INK)
        ax.plot(*places[0], "s", markersize=5, color=style.INK)
        ax.set_title(f"{name}\n{instance.size - 1:,} stops, {len(routes)} routes", fontsize="small")
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_axis_off()
    return figure
