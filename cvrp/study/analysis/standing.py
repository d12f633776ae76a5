"""Where a reader's own algorithm stands: by the verdict's rule, and beside the stored readings."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from cvrp.paper.options import READINGS
from cvrp.resources import shipped
from cvrp.study.analysis import results, statistics, tables
from cvrp.study.design.variants import NAMED

STORED_READINGS = ["paper" if name == "literal" else name for name in READINGS]
SAME_PROBLEM = ["instance", "checksum", "conventions", "best_known"]


def own_labels(runs: pd.DataFrame) -> list[str]:
    return [label for label in runs["algorithm"].unique() if label.partition("[")[0] not in NAMED]


def violations(runs: pd.DataFrame) -> Iterator[str]:
    """A line for each run in which the checker found fault with a reader's routes."""
    for run in runs[~runs["feasible"]].itertuples():
        if found := _violations(str(run.measurements)):
            more = f", and {len(found) - 1} more" if len(found) > 1 else ""
            yield f"{run.algorithm} on {run.instance}, seed {run.seed}: {found[0]}{more}."


def by_the_rule(runs: pd.DataFrame, label: str) -> str:
    """The verdict on an algorithm, or as much of one as its runs allow."""
    paper, seeds = results.paper_table().index, results.VERDICT_SEEDS
    rule = (
        f"The verdict's rule takes the best of {seeds} seeds on each of the paper's {len(paper)} "
        f"instances.\nReplicated: optimal on at least {results.REPLICATED_OPTIMA}.\nPartly: all "
        f"feasible, with a mean gap of at most {results.PARTLY_MEAN_GAP}%."
    )
    counted = runs["instance"].isin(paper) & runs["best_known"].notna() & (runs["seed"] <= seeds)
    runs = runs[counted & (runs["algorithm"] == label)]
    if runs.empty:
        reason = "it was not run on those instances, or only with their fleet or rounding changed"
        return f"{rule}\nNo verdict on {label}: {reason}."
    found, tried = results.verdict(runs, label), runs["instance"].nunique()
    figures = f"optimal on {found.optimal} and feasible on {found.feasible} of {tried}"
    figures += f", with a mean gap of {found.mean_gap:.2f}%" if found.feasible else ""
    if tried < len(paper):
        return f"{rule}\nNo verdict on {label} from a part of them. So far it is {figures}."
    lacking = len(paper) * seeds - len(runs)
    caveat = (
        f"\nIt lacks {lacking} of the rule's runs, which could only help it." if lacking else ""
    )
    return f"{rule}\nVerdict on {label}: {found.word}. It is {figures}.{caveat}"


def verdicts(runs: pd.DataFrame) -> Iterator[str]:
    """The rule's word on each function, and on each reading that has all the runs for it."""
    own, paper = own_labels(runs), results.paper_table().index
    if runs["instance"].isin(paper).any():
        yield from (by_the_rule(runs, label) for label in own)
    judged = results.verdict_seeds(runs[~runs["algorithm"].isin(own) & runs["best_known"].notna()])
    for label, each in judged.groupby("algorithm", sort=False):
        whole = each.groupby("instance").size().reindex(paper).eq(results.VERDICT_SEEDS).all()
        if whole and not label.startswith("tuned"):
            yield f"Verdict on {label}: {results.verdict(each, label).word}."


def broken_last(runs: pd.DataFrame) -> pd.DataFrame:
    """Routes that leave customers out are short, and must not beat those that miss the fleet."""
    broken = runs["measurements"].map(_violations).map(len) > (runs["fleet_miss"] > 0)
    return runs.assign(fleet_miss=runs["fleet_miss"].mask(broken, 10**9))


def beside_readings(runs: pd.DataFrame, label: str) -> Any:
    """A table of paired comparisons with the stored runs, or None if there is no pair."""
    ours = broken_last(runs[runs["algorithm"] == label]).assign(algorithm="ours")
    stored = pd.concat([results.load(), results.load(shipped("data/results/examples.csv"))])
    stored = stored.merge(ours[[*SAME_PROBLEM, "seed"]].astype({"best_known": float}))
    readings = [name for name in STORED_READINGS if name in set(stored["algorithm"])]
    if not readings:
        return None
    ours = ours.merge(stored[["instance", "seed"]].drop_duplicates())
    both = pd.concat([stored[stored["algorithm"].isin(readings)], ours])
    compared = pd.concat(statistics.compare(both, name, ["ours"]) for name in readings)
    compared = compared.set_axis(readings).assign(p=statistics.holm(compared["p"].tolist()))
    caption = (
        f"{label} against each stored reading. Runs are paired by instance and seed. Better and "
        f"worse count the instances, of {stored['instance'].nunique()}, on which {label} won or "
        "lost most pairs. Length is its excess over the reading, feasible or not. In brackets are "
        "95% intervals."
    )
    return tables.show(tables.comparison(compared), caption, "Against")


def _violations(measurements: str) -> list[str]:
    return list(json.loads(measurements).get("violations", []))
