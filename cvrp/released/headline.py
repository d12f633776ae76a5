"""`cvrp.study.analysis.headline`, of releases 1.0 and 1.1. Today's pages use `claims`."""

from types import SimpleNamespace

import pandas as pd

from cvrp.study.analysis import results
from cvrp.study.analysis.findings import correction, good_starts, never_feasible, verdict_word
from cvrp.study.design import studies
from cvrp.study.verify import claims

__all__ = ["correction", "good_starts", "greedy_reach", "headline", "never_feasible", "ruling"]


def headline(runs: pd.DataFrame) -> SimpleNamespace:
    tuned = results.only(runs, ["tuned"])
    return SimpleNamespace(
        literal=results.verdict(runs, "paper"),
        **{name: results.verdict(runs, name) for name in ("charitable", "kindest", "tuned")},
        kindest_ruling=ruling(runs, studies.KINDEST),
        tuned_conditions=(
            f"the best of {tuned['seed'].nunique()} seeds at {tuned['iterations'].max():,} "
            "iterations, with no target, on instances that it was tuned on"
        ),
        starts=good_starts(results.only(runs, studies.FIXED)),
        word=verdict_word(runs),
        claim=claims.counts(),
    )


def ruling(runs: pd.DataFrame, label: str) -> str:
    found, missed = results.verdict(runs, label), " or ".join(never_feasible(runs, label))
    narrowly = found.word == "not replicated" and found.mean_gap <= results.PARTLY_MEAN_GAP
    reason = f", and misses “partly replicated” only because no run fits the fleet on {missed}"
    return found.word + reason * narrowly


def greedy_reach() -> pd.DataFrame:
    """What release 1.0 had proved."""
    listings = pd.DataFrame.from_dict(vars(results)["listed_optima"](), orient="index")
    table = results.published().loc[listings.index, ["best_known", "known_optima"]]
    listed = listings["optima"].map(len)
    return table.assign(listed=listed, proved=listings["complete"], seconds=listings["seconds"])
