"""The figures that people will cite, worked out once for the README and every page."""

from typing import NamedTuple

import pandas as pd

from cvrp.study.analysis import results
from cvrp.study.analysis.results import Verdict
from cvrp.study.design import studies


class Starts(NamedTuple):
    """Savings runs that gave a good start, and those that improvisation then improved."""

    good: int
    improved: int


class Headline(NamedTuple):
    literal: Verdict
    charitable: Verdict
    kindest: Verdict
    """A later addition, which `word` does not rest on."""
    kindest_ruling: str
    """For the chapters of release 1.0: its verdict, and why it misses the lesser one."""
    tuned: Verdict
    tuned_conditions: str
    """For the same chapters: the conditions of the tuned search's count."""
    starts: Starts

    @property
    def word(self) -> str:
        """The verdict on the two fixed readings."""
        literal, charitable = self.literal.word, self.charitable.word
        if literal == charitable:
            return literal
        return f"{literal} when read literally, {charitable} when read charitably"

    @property
    def claim(self) -> str:
        """The verdict's words, which the README, the front page, the end and the article share."""
        return (
            f"The paper reports the shortest possible routes for all {self.literal.instances} of "
            "its test problems. Our rebuilt version of its method found them for "
            f"{self.literal.optimal}, or for {self.charitable.optimal} when we read its doubtful "
            "steps in its favour."
        )


def headline(runs: pd.DataFrame) -> Headline:
    tuned = results.verdict_seeds(results.only(runs, ["tuned"]))
    return Headline(
        literal=results.verdict(runs, "paper"),
        charitable=results.verdict(runs, "charitable"),
        kindest=results.verdict(runs, studies.KINDEST),
        kindest_ruling=ruling(runs, studies.KINDEST),
        tuned=results.verdict(runs, "tuned"),
        tuned_conditions=(
            f"the best of {tuned['seed'].nunique()} seeds at {tuned['iterations'].max():,} "
            "iterations, with no target, on instances that it was tuned on"
        ),
        starts=good_starts(results.only(runs, studies.FIXED)),
    )


def never_feasible(runs: pd.DataFrame, label: str) -> list[str]:
    """The instances on which none of the verdict's runs fits the fleet."""
    each = results.by_instance(results.verdict_seeds(results.only(runs, [label]))).loc[label]
    return list(each.query("feasible == 0").index)


def ruling(runs: pd.DataFrame, label: str) -> str:
    found, missed = results.verdict(runs, label), never_feasible(runs, label)
    if found.word == "not replicated" and missed and found.mean_gap <= results.PARTLY_MEAN_GAP:
        return (
            f"{found.word}, and misses “partly replicated” only because no run fits the fleet on "
            f"{' or '.join(missed)}"
        )
    return found.word


def good_starts(runs: pd.DataFrame) -> Starts:
    """Runs that share an instance and a seed share their savings run, which counts once."""
    good = runs[results.has_good_start(runs)]
    improved = (good["cost"] < good["initial_cost"]).groupby([good["instance"], good["seed"]]).any()
    return Starts(len(improved), int(improved.sum()))


class Correction(NamedTuple):
    """The fixed readings' mean gaps without and with `savings_reset`, on the same instances."""

    instances: int
    before: list[float]
    after: list[float]


def correction(runs: pd.DataFrame) -> Correction:
    earlier = studies.changed(studies.FIXED, [studies.NO_RESET])
    own = results.verdict_seeds(results.only(runs, [*earlier, *studies.FIXED]))
    gaps = results.by_instance(own)["best_gap"].unstack("algorithm").dropna()
    return Correction(len(gaps), [*gaps[earlier].mean()], [*gaps[[*studies.FIXED]].mean()])


def greedy_reach() -> pd.DataFrame:
    """For the chapters of release 1.0: what it had proved. `cvrp.study.proof` settles the rest."""
    listings = results.listed_optima()
    table = results.published().query("greedy_optima == 0")[["best_known", "known_optima"]]
    rows = {
        name: {
            "listed": len(found["optima"]),
            "greedy": sum(each["greedy"] for each in found["optima"]),
            "complete": found["complete"],
            "seconds": found["seconds"],
        }
        for name, found in listings.items()
    }
    table = table.join(pd.DataFrame.from_dict(rows, orient="index").loc[table.index])
    return table[table["greedy"] == 0].rename(columns={"complete": "proved"}).drop(columns="greedy")
