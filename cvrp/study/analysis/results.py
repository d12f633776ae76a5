"""Load records, sum them up, and give the verdict."""

import io
import json
import os
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from cvrp.resources import shipped
from cvrp.study import records
from cvrp.study.design import studies
from cvrp.study.design.variants import NAMED, Variant

VERDICT_SEEDS = 10
REPLICATED_OPTIMA = 68
PARTLY_MEAN_GAP = 0.5
OPTIMAL_GAP = 1e-9
GOOD_START = 1.5
"""A feasible start counts as good up to this multiple of the optimum."""


def load(path: str | os.PathLike[str] | io.StringIO | None = None) -> pd.DataFrame:
    """The stored study, or another `results.csv`."""
    source = shipped("data/results/results.csv") if path is None else path
    return pd.read_csv(
        source,
        dtype={"instance": str, "feasible": bool, "cost": float, "gap": float},
        keep_default_na=False,  # an instance may be called "NA"
        na_values=[""],
    )


def from_records(found: list[records.Record]) -> pd.DataFrame:
    """What `load` would return from a file of these records."""
    return load(io.StringIO(records.as_file(found)))


def published() -> pd.DataFrame:
    """The stored audit of CVRPLIB's solution files, by instance."""
    return pd.read_csv(shipped("data/results/audit.csv"), index_col="instance", na_filter=False)


def with_later_readings(runs: pd.DataFrame) -> pd.DataFrame:
    """The stored study, with the ceiling of the savings stage and the whole repaired reading.

    The repair acts only on a savings solution beyond the fleet, so the other kindest runs stand.
    """
    others = only(runs, [studies.KINDEST]).query("instance not in @studies.BEYOND_THE_FLEET")
    assert has_good_start(others).all(), "the repair must be run wherever it could act"
    ceiling = load(shipped("data/results/ceiling.csv"))
    return pd.concat([runs, others.assign(algorithm=studies.REPAIRED), ceiling], ignore_index=True)


def paper_table() -> pd.DataFrame:
    """Table III by instance. Deviations are text: "-" is not reported, "?" is illegible."""
    table = pd.read_csv(shipped("data/table3.csv"), dtype=str, index_col="instance")
    return table.astype({"row": int, "paper_optimum": int})


def stored_label(label: str) -> str:
    """A label as records spell it: without the settings that change nothing."""
    name, bracket, _ = label.partition("[")
    return Variant.named(label).label if bracket and name in NAMED else label


def only(runs: pd.DataFrame, labels: Iterable[str]) -> pd.DataFrame:
    """The runs of some algorithms, in the order given."""
    order = {label: place for place, label in enumerate(map(stored_label, labels))}
    runs = runs[runs["algorithm"].isin(order)]
    if missing := order.keys() - set(runs["algorithm"].unique()):
        raise KeyError(f"There are no runs of {sorted(missing)}.")
    return runs.sort_values("algorithm", key=lambda column: column.map(order), kind="stable")


def select(runs: pd.DataFrame, labels: Iterable[str]) -> pd.DataFrame:
    """`only`, on just the instances and seeds that all of the algorithms share."""
    runs = only(runs, labels)
    sharing = runs.groupby(["instance", "seed"])["algorithm"].transform("size")
    return runs[sharing == runs["algorithm"].nunique()]


def verdict_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that a best of ten is taken from. Some readings have further seeds."""
    return runs[runs["seed"] <= VERDICT_SEEDS]


def on_subset(runs: pd.DataFrame, seeds: int) -> pd.DataFrame:
    return runs[runs["instance"].isin(studies.SUBSET) & (runs["seed"] <= seeds)]


def sweep(
    runs: pd.DataFrame, label: str, name: str, values: Iterable[float], seeds: int
) -> pd.DataFrame:
    """Gaps on the subset, with a column for each value of a parameter. Infeasible is infinite."""
    runs = on_subset(runs, seeds).set_index(["instance", "seed"])
    labels = {value: studies.changed([label], [f"{name}={value}"]) for value in values}
    return pd.DataFrame({value: ranked_gap(only(runs, each)) for value, each in labels.items()})


def expand(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """The runs, with each entry of one JSON column as a column of its own."""
    entries = pd.DataFrame([json.loads(text) for text in runs[column]], index=runs.index)
    return runs.drop(columns=entries.columns, errors="ignore").join(entries)


def by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm on each instance, over the seeds. Costs and gaps are of the feasible runs."""
    runs = runs.assign(cost=runs["cost"].where(runs["feasible"]), optimal=is_optimal(runs))
    return runs.groupby(["algorithm", "instance"], sort=False).agg(
        runs=("seed", "size"),
        feasible=("feasible", "sum"),
        optimal=("optimal", "sum"),
        best_known=("best_known", "first"),
        best_cost=("cost", "min"),
        mean_cost=("cost", "mean"),
        best_gap=("gap", "min"),
        mean_gap=("gap", "mean"),
        worst_gap=("gap", "max"),
    )


def by_algorithm(runs: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm over everything. The median takes an infeasible run's gap as infinite."""
    best = by_instance(runs).groupby("algorithm", sort=False)
    each = runs.assign(optimal=is_optimal(runs), ranked=ranked_gap(runs))
    return (
        each.groupby("algorithm", sort=False)
        .agg(
            instances=("instance", "nunique"),
            runs=("seed", "size"),
            feasible_runs=("feasible", "sum"),
            optimal_runs=("optimal", "sum"),
            mean_gap=("gap", "mean"),
            median_gap=("ranked", "median"),
            seconds=("seconds", "mean"),
        )
        .assign(
            feasible_instances=best["best_cost"].count(),
            optimal_instances=best["optimal"].agg(np.count_nonzero),
            mean_best_gap=best["best_gap"].mean(),
            worst_best_gap=best["best_gap"].max(),
        )
    )


def is_optimal(runs: pd.DataFrame) -> pd.Series:
    return runs["gap"] <= OPTIMAL_GAP


def ranked_gap(runs: pd.DataFrame) -> pd.Series:
    return runs["gap"].where(runs["feasible"], np.inf)


def has_good_start(runs: pd.DataFrame) -> pd.Series:
    near = runs["initial_cost"] <= GOOD_START * runs["best_known"]
    return runs["initial_feasible"].eq(True) & near


def improvement(runs: pd.DataFrame) -> pd.DataFrame:
    """For each algorithm, what improvisation did to good, poor and infeasible starts."""
    sound, shorter = runs["initial_feasible"].eq(True), runs["cost"] < runs["initial_cost"]
    good = has_good_start(runs)
    counts = {
        "good": good,
        "good_improved": good & shorter,
        "poor": sound & ~good,
        "poor_improved": sound & ~good & shorter,
        "infeasible": ~sound,
        "repaired": ~sound & runs["feasible"],
    }
    table = pd.DataFrame(counts).groupby(runs["algorithm"], sort=False).sum()
    helped = runs[sound & shorter | counts["repaired"]]
    return table.assign(best_helped_gap=helped.groupby("algorithm")["gap"].min())


def against_printed_optima(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs, with their gaps measured from the optima that Table III prints."""
    optimum = runs["instance"].map(paper_table()["paper_optimum"])
    gap = 100 * (runs["cost"] / optimum - 1)
    return runs.assign(best_known=optimum, gap=gap.where(runs["feasible"]))


class Verdict(NamedTuple):
    word: str
    instances: int
    optimal: int
    feasible: int
    mean_gap: float
    """Of the best seed, over the instances that have a feasible run."""


def verdict(runs: pd.DataFrame, algorithm: str) -> Verdict:
    """The rule fixed before any run, applied to the best of seeds 1 to 10 on each instance."""
    best = by_instance(verdict_seeds(runs[runs["algorithm"] == algorithm])).loc[algorithm]
    best = best.reindex(paper_table().index)  # an instance without runs counts against the claim
    optimal, feasible = int((best["optimal"] > 0).sum()), int(best["best_gap"].count())
    mean_gap = float(best["best_gap"].mean())
    if optimal >= REPLICATED_OPTIMA:
        word = "replicated"
    elif feasible == len(best) and mean_gap <= PARTLY_MEAN_GAP:
        word = "partly replicated"
    else:
        word = "not replicated"
    return Verdict(word, len(best), optimal, feasible, mean_gap)
