"""The report on any folder of runs: as DataFrames, on a page, and as files for a thesis."""

import io
import json
import re
from itertools import combinations
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cvrp.files.raw.atomic import write_atomically
from cvrp.show import style
from cvrp.study.analysis import names, results, standing, statistics, tables

MOST_FOR_ALL_PAIRS = 10
"""With more algorithms than this, each is compared with the first alone."""
MOST_VIOLATIONS = 20
OVERRUN = 1.1, 0.1
"""A run has overrun if it took this multiple of its time limit, and these seconds more."""
PALETTE_SIZE = 64
CAPTIONS = {
    "summary": "Summary. Gaps are from the best known cost, or else from the best found here.",
    "pairs": (
        "Pair by pair. Two runs with the same instance and seed play a match, which the shorter "
        "wins unless it is infeasible. Better and Worse count the instances on which the first "
        "algorithm won or lost most matches. Net wins are the matches won less those lost. Length "
        "is how much longer its routes are. In brackets are 95% intervals over the instances. A p "
        "above 0.05 may be chance, and with fewer than six instances p cannot be lower."
    ),
    "instances": "By instance. Costs and gaps are those of the feasible runs.",
}


def frames(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The three tables, as numbers."""
    return _frames(with_gaps(runs))


def _frames(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    seconds = runs.groupby(["algorithm", "instance"], sort=False)["seconds"].mean()
    return {
        "summary": results.by_algorithm(runs),
        "pairs": pairs(runs),
        "instances": results.by_instance(runs).assign(seconds=seconds),
    }


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Where no best cost is known, the gap is from the best run under the same conventions."""
    cost = runs["cost"].where(runs["feasible"])
    best = cost.groupby([runs["instance"], runs["conventions"]]).transform("min")
    gap = (100 * (cost / best - 1)).mask(cost == best, 0.0)
    return runs.assign(gap=runs["gap"].fillna(gap))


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


def cells(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables that have any rows, as text."""
    runs = with_gaps(runs)
    numbers = _frames(runs)
    summary = tables.summary(runs).rename(columns={"Optimal runs": "Runs with no gap"})
    summary["Mean time (s)"] = numbers["summary"]["seconds"].map(tables.number).to_numpy()
    instances = tables.outcomes(runs)
    instances["Mean time (s)"] = numbers["instances"]["seconds"].map(tables.number)
    instances = instances.rename(index=names.title, level="algorithm").reset_index("algorithm")
    found = {"summary": summary.rename_axis("Algorithm")}
    if len(compared := numbers["pairs"]):
        found["pairs"] = tables.comparison(compared).reset_index("against").rename_axis("Algorithm")
    found["instances"] = instances.rename_axis("Instance")
    headings = {"algorithm": "Algorithm", "against": "Against"}
    return {name: table.rename(columns=headings) for name, table in found.items()}


def figure(runs: pd.DataFrame) -> Figure:
    """A row for each algorithm: the gap of each feasible run, and the time of every run."""
    runs = with_gaps(runs)
    groups = runs.groupby("algorithm", sort=False)
    with matplotlib.rc_context(style.settings()):
        drawn = Figure(figsize=(style.WIDTH, 1.2 + 0.6 * len(groups)))
        gaps, times = drawn.subplots(1, 2, sharey=True, width_ratios=(3, 2))
        drawn.set_layout_engine("constrained", wspace=0.08)
        titles = []
        for row, (label, own) in enumerate(groups):
            heights = row + np.linspace(-0.25, 0.25, len(own) + 2)[1:-1]
            for ax, values in (gaps, results.ranked_gap(own)), (times, own["seconds"]):
                ax.plot(values, heights, "o", color=names.color(str(label)), ms=4, alpha=0.6)
                bar = [values.median()] * 2, [row - 0.4, row + 0.4]
                ax.plot(*bar, color=style.INK, linewidth=1.2, zorder=1)
            failed = (~own["feasible"]).sum()
            titles.append(names.title(str(label)) + f"\n({failed} infeasible)" * bool(failed))
        gaps.set_yticks(range(len(groups)), titles, size=10, parse_math=False)
        gaps.set(xlabel="Gap (%)", ylim=(len(groups) - 0.5, -0.5))
        if gaps.get_xlim()[1] > 30:  # or the good runs could not be told apart
            gaps.set_xscale("symlog", linthresh=1, linscale=0.6)
            gaps.set_xlim(left=min(-0.2, runs["gap"].min()))
            gaps.xaxis.set_major_formatter("{x:g}")
        times.set(xlabel="Time (s)", xlim=(0, 1.15 * runs["seconds"].max() or 1))
    return drawn


def export(runs: pd.DataFrame, folder: Path) -> None:
    """Write the tables as LaTeX that needs no package, and the figure as a PDF."""
    folder.mkdir(exist_ok=True)
    written = {} if runs.empty else cells(runs)
    for name in CAPTIONS:
        if name in written:
            write_atomically(folder / f"{name}.tex", _latex(written[name], CAPTIONS[name]))
        else:
            (folder / f"{name}.tex").unlink(missing_ok=True)
    (folder / "runs.pdf").unlink(missing_ok=True)
    if written:
        with matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse the default, Type 3
            figure(runs).savefig(folder / "runs.pdf", metadata={"CreationDate": None})


def show(runs: pd.DataFrame, failed: list[str] | dict[str, str] | None = None) -> None:
    """Display all of it in a notebook."""
    from IPython.display import display

    print(f"{len(runs)} run(s) on {runs['instance'].nunique()} instance(s).")
    if failed:
        print(f"Some runs failed, and are missing below, on {', '.join(failed)}.")
    if isinstance(failed, dict) and failed:
        print(*standing.failures(failed), sep="\n")
    if runs.empty:
        return
    for line in _remarks(runs):
        print(line)
    for name, table in cells(runs).items():
        link = "{}.ipynb".format if name == "instances" and failed is not None else None
        display(tables.show(table, CAPTIONS[name], str(table.index.name), link))
        if name == "summary":
            print("Below, a dot is a run, and a bar the median.")
            display(compact(figure(runs)))
    untimed = runs[_time_limits(runs).isna()]  # as the stored runs are, and as the rule asks
    for label in standing.own_labels(untimed):
        if table := standing.beside_readings(untimed, label):
            display(table)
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


def _remarks(runs: pd.DataFrame) -> list[str]:
    limits, lines = _time_limits(runs), []
    if limits.notna().all() and limits.nunique() == 1:
        lines.append(f"Every run had a time limit of {limits.iloc[0]:g} s.")
    late = runs[runs["seconds"] > OVERRUN[0] * limits + OVERRUN[1]]
    for label, seconds in late.groupby("algorithm", sort=False)["seconds"]:
        lines.append(
            f"{label} overran its time limit in {len(seconds)} run(s), taking up to "
            f"{seconds.max():.2f} s. That is not a comparison at equal time."
        )
    if runs["algorithm"].nunique() > MOST_FOR_ALL_PAIRS:
        lines.append("With so many algorithms, each is compared with the first alone.")
    if wrong := list(standing.violations(runs)):
        lines += [f"The checker rejects {len(wrong)} run(s):", *wrong[:MOST_VIOLATIONS]]
    return lines


def _time_limits(runs: pd.DataFrame) -> pd.Series:
    limits = [json.loads(text).get("time_limit") for text in runs["parameters"]]
    return pd.to_numeric(pd.Series(limits, index=runs.index), errors="coerce")


def _latex(table: pd.DataFrame, caption: str) -> str:
    columns = "l" * (1 + (table.columns[0] in ("Algorithm", "Against")))
    table = table.reset_index()
    text = table.to_latex(
        index=False, escape=True, column_format=columns.ljust(table.shape[1], "r")
    )
    text = re.sub(r"\\(top|mid|bottom)rule", r"\\hline", text).replace("\N{EN DASH}", "--")
    return f"% {caption}\n" + re.sub(r"[<>]|(?<=[ (])-(?=\d)", r"$\g<0>$", text)
