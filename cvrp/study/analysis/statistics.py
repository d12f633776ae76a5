"""Compare algorithms, with the instance as the unit and no run left out."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from cvrp.study.analysis.results import select

RESAMPLES = 5000


def compare(runs: pd.DataFrame, baseline: str, labels: Iterable[str]) -> pd.DataFrame:
    """Set each algorithm against a baseline, as one family of tests.

    `net_wins` is the percentage of runs won minus the percentage lost, and `length` the mean
    percentage by which the routes are longer, feasible or not. `p` tests the net wins.
    """
    rows = {}
    for label in labels:
        if label != baseline:
            pairs = paired(runs, baseline, label)
            rows[label] = {
                "better": int((pairs["net_wins"] > 0).sum()),
                "worse": int((pairs["net_wins"] < 0).sum()),
                "p": signed_rank(pairs["net_wins"].to_numpy()),
            }
            for column, values in pairs.items():
                low, high = bootstrap_interval(values.to_numpy())
                rows[label] |= {column: values.mean(), f"{column}_low": low, f"{column}_high": high}
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.assign(p=holm(table["p"].tolist()))


def paired(runs: pd.DataFrame, baseline: str, label: str) -> pd.DataFrame:
    """For each instance, the mean outcome of runs that share a seed."""
    both = select(runs, [baseline, label]).set_index(["algorithm", "instance", "seed"])
    theirs, ours = both.loc[baseline], both.loc[label]
    ours = ours.reindex(theirs.index)
    # Feasibility decides, then nearness to the fleet, and only then length.
    wins = np.sign(ours["feasible"].astype(int) - theirs["feasible"].astype(int))
    for column in ("fleet_miss", "cost"):
        wins = np.where(wins != 0, wins, np.sign(theirs[column] - ours[column]))
    outcomes = pd.DataFrame({"net_wins": wins, "length": ours["cost"] / theirs["cost"] - 1})
    return 100 * outcomes.groupby("instance").mean()


def ranks(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance that all have. The share of feasible runs decides, then cost."""
    each = runs.assign(cost=runs["cost"].where(runs["feasible"]), failed=~runs["feasible"])
    means = each.groupby(["instance", "algorithm"])[["failed", "cost"]].mean().round(9)
    order = means.groupby(["failed", "cost"], dropna=False).ngroup()
    return order.unstack().dropna().rank(axis=1)


def friedman(ranks: pd.DataFrame) -> tuple[float, float]:
    """Friedman's statistic, corrected for ties, and its p. SciPy's refuses two algorithms."""
    from scipy.special import chdtrc

    count = ranks.shape[1]
    centred = ranks.to_numpy() - (count + 1) / 2
    spread = (centred**2).sum()
    statistic = float((count - 1) * (centred.sum(axis=0) ** 2).sum() / spread) if spread else 0.0
    return statistic, float(chdtrc(count - 1, statistic))


def bootstrap_interval(values: np.ndarray) -> tuple[float, float]:
    """A seeded 95% percentile interval for the mean."""
    from scipy.stats import bootstrap

    if np.ptp(values) == 0:
        return float(values[0]), float(values[0])
    draws = np.random.default_rng(1)
    found = bootstrap(
        (values,), np.mean, n_resamples=RESAMPLES, method="percentile", random_state=draws
    )
    return float(found.confidence_interval.low), float(found.confidence_interval.high)


def signed_rank(differences: np.ndarray) -> float:
    """The two-sided p of Wilcoxon's test. Zeros drop out, so all zeros are no evidence."""
    from scipy.stats import wilcoxon

    differences = np.round(differences, 9)  # equal shares must tie
    differences = differences[differences != 0]
    return float(wilcoxon(differences).pvalue) if len(differences) > 1 else 1.0


def holm(p: Sequence[float]) -> np.ndarray:
    """Holm's step-down adjustment of a family of p-values, in the order given."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.asarray(p)[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)
