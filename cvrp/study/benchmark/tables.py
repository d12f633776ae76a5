"""Tables of the stored benchmark, as text for `cvrp.study.analysis.tables.show`."""

from itertools import pairwise

import pandas as pd

from cvrp.study.analysis.tables import number, share
from cvrp.study.benchmark import stored
from cvrp.study.benchmark.suites import RIVALS, STEP_TITLES, STEPS

SOLVERS = [*RIVALS, "OR-Tools"]
TITLES = {"tuned": "Tuned"}


def equal_time(trials: pd.DataFrame) -> pd.DataFrame:
    runs = stored.suite(trials, "equal-time")
    solvers = runs.groupby("solver")
    columns = {
        "Gap, held-out 10 (%)": stored.mean_gaps(stored.held_out(runs)).map(number),
        "Gap, all 20 (%)": stored.mean_gaps(runs).map(number),
        "Feasible": share(solvers["feasible"].sum(), solvers.size()),
        "Time used": (solvers["seconds"].sum() / solvers["limit"].sum()).map("{:.0%}".format),
    }
    return pd.DataFrame(columns).loc[SOLVERS].rename(TITLES)


def each_instance(trials: pd.DataFrame) -> pd.DataFrame:
    runs = stored.suite(trials, "equal-time")
    gaps = stored.mean_gaps(runs, ["nodes", "instance", "solver"]).unstack().droplevel("nodes")
    held = gaps.index.isin(stored.held_out(runs)["instance"])
    cells = gaps[SOLVERS].map(number).rename(columns=TITLES)
    return cells.assign(**{"Held out": ["yes" if out else "no" for out in held]})


def one_second(trials: pd.DataFrame) -> pd.DataFrame:
    """Also counts runs that undercut the optimum by leaving a vehicle unused."""
    runs = stored.suite(trials, "one-second")
    runs = runs.assign(undercut=runs["short_fleet"] & (runs["cost"] <= runs["best_known"]))
    solvers = runs.groupby("solver")
    columns = {
        "Optimal": share(solvers["optimal"].sum(), solvers.size()),
        "As short, with fewer vehicles": solvers["undercut"].sum(),
        "Neither": solvers.size() - solvers["optimal"].sum() - solvers["undercut"].sum(),
    }
    return pd.DataFrame(columns).loc[list(RIVALS[:2])].rename(TITLES)


def other_kinds(trials: pd.DataFrame) -> pd.DataFrame:
    runs = stored.suite(trials, "other-kinds").set_index("instance").sort_values("nodes")
    columns = {
        "Customers": (runs["nodes"] - 1).map("{:,}".format),
        "Time (s)": runs["limit"].map("{:g}".format),
        "Gap (%)": runs["gap"].map(number),
    }
    return pd.DataFrame(columns)


def shapes(trials: pd.DataFrame) -> pd.DataFrame:
    runs = stored.suite(trials, "shapes")
    gaps = stored.mean_gaps(runs, ["nodes", "instance", "solver"]).unstack().droplevel("nodes")
    gaps.loc["Mean"] = gaps.mean()
    table = gaps[list(RIVALS)].map(number)
    table.loc["Longest run (s)"] = runs.groupby("solver")["seconds"].max().map("{:.0f}".format)
    return table.rename(columns=TITLES)


def large(trials: pd.DataFrame) -> pd.DataFrame:
    ours = stored.large(trials)
    sides = {
        "Tuned": ours,
        "AILS-II": stored.large(trials, "AILS-II"),
        "FILO2, another machine": stored.FILO2,
    }
    return _gaps_and_times(sides, ours.index)


def large_teams(trials: pd.DataFrame) -> pd.DataFrame:
    two = stored.large(trials, workers=2)
    return _gaps_and_times({"One worker": stored.large(trials), "Two workers": two}, two.index)


def _gaps_and_times(sides: dict[str, pd.DataFrame], instances: pd.Index) -> pd.DataFrame:
    columns = {}
    for title, side in sides.items():
        rows = side.loc[instances, ["gap", "seconds"]].astype(float)
        rows.loc["Mean"] = rows.mean(skipna=False)
        columns[title, "Gap (%)"] = rows["gap"].map(number)
        columns[title, "Time (s)"] = rows["seconds"].map("{:.0f}".format)
    return pd.DataFrame(columns)


def long(trials: pd.DataFrame) -> pd.DataFrame:
    gaps = stored.mean_gaps(stored.suite(trials, "long"), ["instance", "solver"]).unstack()
    gaps.loc["Mean"] = gaps.mean()
    return gaps[[solver for solver in RIVALS if solver in gaps]].map(number).rename(columns=TITLES)


def steps(trials: pd.DataFrame) -> pd.DataFrame:
    runs = stored.steps(trials)
    table = pd.DataFrame({"Mean gap (%)": stored.mean_gaps(runs)[list(STEPS)].map(number)})
    for before, after in pairwise(STEPS):
        gain, low, high = map("{:z.3f}".format, stored.difference(runs, "solver", before, after))
        table.loc[after, ["Gain", "95% confidence interval"]] = gain, f"{low} to {high}"
    return table.fillna("").rename(index=STEP_TITLES)


def reading(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.set_index(rows["instance"] + "." + rows["format"]).sort_values("customers")
    columns = {
        "Customers": rows["customers"].map("{:,}".format),
        "Reading (s)": rows["read_seconds"].map(number),
        "Set-up (s)": rows["setup_seconds"].map(number),
        "Added memory (MB)": (rows["setup_mb"] - rows["base_mb"]).map("{:.0f}".format),
    }
    return pd.DataFrame(columns)
