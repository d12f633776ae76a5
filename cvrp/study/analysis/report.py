"""The report on any folder of runs: as DataFrames, on a page, and as files for a thesis."""

import io
import textwrap
from itertools import combinations
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from cvrp.files.raw.atomic import write_atomically
from cvrp.study.analysis import charts, latex, remarks, results, standing, statistics, tables
from cvrp.study.analysis.charts import Titles
from cvrp.study.analysis.remarks import Namer, shared, with_gaps
from cvrp.study.records import failures

Failed = list[str] | dict[str, str] | None
MOST_FOR_ALL_PAIRS = 10
"""With more algorithms than this, each is compared with the first alone."""
MOST_VIOLATIONS = 20
PALETTE_SIZE = 64
WIDEST_NAME = 90
"""In points. A wider label or instance is shortened, and explained in a key."""
CAPTIONS = {
    "summary": (
        "Summary. Gaps are from the best known cost, or else from the best found here. The "
        "mean gap is of the feasible runs. On each instance the algorithms are ranked by their "
        "share of feasible runs, then by mean cost."
    ),
    "pairs": (
        "Pair by pair. Two runs with the same instance and seed play a match, which the shorter "
        "wins unless it is infeasible. Better and Worse count the instances on which the first "
        "algorithm won or lost most matches. Net wins are the matches won less those lost. Length "
        "is how much longer its routes are. In brackets are 95% intervals over the instances. A p "
        "above 0.05 may be chance, and with fewer than six instances p cannot be lower."
    ),
    "instances": (
        "By instance. The best cost, the mean and the sample standard deviation are those of the "
        "feasible runs. In brackets is the number of infeasible runs."
    ),
}
figure = charts.every_run


def frames(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The three tables, as numbers."""
    runs = with_gaps(runs)
    each = runs.assign(cost=runs["cost"].where(runs["feasible"]))
    more = each.groupby(["algorithm", "instance"], sort=False).agg(
        std_cost=("cost", "std"), seconds=("seconds", "mean")
    )
    ranks = statistics.ranks(runs).mean()
    return {
        "summary": results.by_algorithm(shared(runs)).assign(mean_rank=ranks),
        "pairs": pairs(runs),
        "instances": results.by_instance(runs).assign(**more),
    }


def pairs(runs: pd.DataFrame) -> pd.DataFrame:
    """`statistics.compare` for every two algorithms that share a run, as one family of tests."""
    each = dict(iter(standing.broken_last(runs).groupby("algorithm", sort=False)))
    chosen = [*combinations(each, 2)]
    if len(each) > MOST_FOR_ALL_PAIRS:
        chosen = [(second, first) for first, second in chosen[: len(each) - 1]]
    rows = {}
    for first, second in chosen:
        if len(each[first].merge(each[second], on=["instance", "seed"])):
            both = pd.concat(
                [each[first].assign(algorithm="a"), each[second].assign(algorithm="b")]
            )
            rows[first, second] = statistics.compare(both, "b", ["a"])
    if not rows:
        return pd.DataFrame()
    table = pd.concat(rows, names=["algorithm", "against"]).droplevel(-1)
    return table.assign(p=statistics.holm(table["p"].tolist()))


def cells(runs: pd.DataFrame, name: Namer) -> dict[str, pd.DataFrame]:
    """The tables that have any rows, as text."""
    numbers = frames(runs)
    each = numbers["summary"].rename(index=name).rename_axis("Algorithm")
    summary = {
        "Feasible runs": tables.share(each["feasible_runs"], each["runs"]),
        "Runs with no gap": each["optimal_runs"],
        "Median gap (%)": each["median_gap"].map(tables.number),
        "Mean gap (%)": each["mean_gap"].map(tables.number),
        "Mean rank": each["mean_rank"].map(tables.number),
        "Mean time (s)": each["seconds"].map(tables.number),
    }
    found = {"summary": pd.DataFrame(summary)}
    if len(compared := numbers["pairs"]):
        rows = [f"{name(first)}\n  vs {name(second)}" for first, second in compared.index]
        found["pairs"] = tables.comparison(compared).set_axis(pd.Index(rows, name="Algorithm"))
    return found | {"instances": _by_instance(numbers["instances"], name)}


def _by_instance(each: pd.DataFrame, name: Namer) -> pd.DataFrame:
    """An instance in each row, and three columns for each algorithm."""
    whole = (each[["best_cost", "best_known"]].fillna(0) % 1 == 0).all(axis=None)

    def text(costs: pd.Series, digits: int) -> pd.Series:
        return costs.map(lambda cost: tables.number(cost, digits if whole else 2).replace(",", ""))

    known = each["best_known"].groupby("instance", sort=False).first()
    columns = {("", "Best known"): text(known, 0)}
    for label in each.index.unique("algorithm"):
        own = each.xs(label, level="algorithm")
        failed = (own["runs"] - own["feasible"]).map(lambda count: f" ({count})" * bool(count))
        columns[name(label), "Best"] = text(own["best_cost"], 0)
        columns[name(label), "Mean"] = text(own["mean_cost"], 1) + failed
        columns[name(label), "SD"] = text(own["std_cost"], 1)
    return pd.DataFrame(columns).reindex(known.index).fillna("").rename_axis("Instance")


def notes(runs: pd.DataFrame, name: Namer, failed: Failed = None) -> dict[str, list[str]]:
    """What each table's reader must know, besides its caption."""
    common = [*remarks.on_times(runs, name), *remarks.on_conventions(runs, name)]
    common += [f"Some runs failed, and are missing, on {', '.join(failed)}."] if failed else []
    found = {"summary": [*remarks.on_coverage(runs)], "pairs": [], "instances": []}
    if min((ranks := statistics.ranks(runs)).shape) > 1:
        statistic, p = statistics.friedman(ranks)
        found["summary"].append(
            f"Friedman's test of the ranks on {len(ranks)} instances: chi-square {statistic:.2f}, "
            f"{ranks.shape[1] - 1} d.f., p {'< 0.001' if p < 0.001 else f'= {p:.3f}'}."
        )
    if runs["algorithm"].nunique() > MOST_FOR_ALL_PAIRS:
        found["pairs"].append("With so many algorithms, each is compared with the first alone.")
    return {table: lines + common for table, lines in found.items()}


def export(runs: pd.DataFrame, folder: Path, failed: Failed = None, titles: Titles = None) -> None:
    """Write the tables as LaTeX, the summary as text too, and the figures as PDFs."""
    folder.mkdir(exist_ok=True)
    if runs.empty:
        return
    labels = runs["algorithm"].unique()
    brief, key = latex.shortened((charts.title(each, titles) for each in labels), WIDEST_NAME)
    name = dict(zip(labels, brief, strict=True)).__getitem__
    written, said = cells(runs, name), notes(runs, name, failed)
    lines = (textwrap.fill(line, 100, break_on_hyphens=False) for line in key + said["summary"])
    write_atomically(folder / "summary.txt", "\n".join([_as_text(written["summary"]), *lines, ""]))
    if "pairs" in written:  # each interval goes below its mean
        written["pairs"] = written["pairs"].replace(r" \(", "\n(", regex=True)
    rows, more = latex.shortened(written["instances"].index, WIDEST_NAME)
    written["instances"].index, said["instances"] = (
        pd.Index(rows, name="Instance"),
        more + said["instances"],
    )
    for table, content in written.items():
        long = table == "instances"
        text = latex.table(content, [CAPTIONS[table], *key, *said[table]], int(long), long)
        write_atomically(folder / f"{table}.tex", text)
    drawn = {"runs": charts.every_run} | (
        {"anytime": charts.anytime} if charts.has_progress(runs) else {}
    )
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse the default, Type 3
        for stem, draw in drawn.items():
            draw(runs, titles).savefig(folder / f"{stem}.pdf", metadata={"CreationDate": None})


def _as_text(table: pd.DataFrame) -> str:
    brief = ["Feasible", "No gap", "Median gap %", "Mean gap %", "Mean rank", "Seconds"]
    return table.set_axis([f" {each}" for each in brief], axis=1).rename_axis(None).to_string()


def show(runs: pd.DataFrame, failed: Failed = None, titles: Titles = None) -> None:
    """Display all of it in a notebook."""
    from IPython.display import display

    print(f"{len(runs)} run(s) on {runs['instance'].nunique()} instance(s).")
    if isinstance(failed, dict) and failed:
        print(*failures(failed), sep="\n")
    if runs.empty:
        return
    full = {label: charts.title(label, titles) for label in runs["algorithm"].unique()}
    name = (full if len({*full.values()}) == len(full) else {k: k for k in full}).__getitem__
    print(*notes(runs, name, failed)["summary"], sep="\n")
    if wrong := list(standing.violations(runs)):
        print(f"The checker rejects {len(wrong)} run(s):", *wrong[:MOST_VIOLATIONS], sep="\n")
    for table, content in cells(runs, name).items():
        link = "{}.ipynb".format if table == "instances" and failed is not None else None
        display(tables.show(content, CAPTIONS[table], str(content.index.name), link))
        if table == "summary":
            print("Below, a dot is a run, and a bar the median.")
            display(compact(charts.every_run(runs, titles)))
            if charts.has_progress(runs):
                display(compact(charts.anytime(runs, titles)))
    untimed = runs[remarks.time_limits(runs).isna()]  # as the stored runs are, and as the rule asks
    for label in standing.own_labels(untimed):
        if beside := standing.beside_readings(untimed, label):
            display(beside)
    print(*standing.verdicts(untimed), sep="\n")


def compact(drawn: Figure) -> Any:
    """The figure as a PNG with a small palette, since the project stores 71 pages of them."""
    import matplotlib.pyplot as plt
    from IPython import display
    from PIL import Image

    full, small = io.BytesIO(), io.BytesIO()
    drawn.savefig(full, format="png", dpi=110)
    plt.close(drawn)
    image = Image.open(full).convert("RGB")
    image.quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE).save(small, "png", optimize=True)
    return display.Image(small.getvalue())
