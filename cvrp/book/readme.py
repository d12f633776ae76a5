"""Bring the README's verdict, figure and benchmark headline in line with the stored results."""

import re
from pathlib import Path

import matplotlib
import pandas as pd

from cvrp.resources import shipped
from cvrp.show import style
from cvrp.study.analysis import figures, headline, results
from cvrp.study.benchmark import stored, suites

README = shipped("README.md")
FIGURE = shipped("_static/verdict.png")
HEADLINE_PARTS = ("optima", "equal-time", "large")
VERDICT, BENCHMARK = (
    re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    for name in ("verdict", "benchmark")
)


def verdict_text(runs: pd.DataFrame) -> str:
    found = headline.headline(runs)
    literal, charitable, kindest = found.literal, found.charitable, found.kindest
    return (
        f"**Verdict: {found.word}.** The paper reports the optimum on all {literal.instances} of "
        f"its instances. With its parameters and the best of {results.VERDICT_SEEDS} seeds, our "
        f"literal reading of it finds {literal.optimal}, and our charitable reading "
        f"{charitable.optimal}. Their mean gaps, where a run fits the fleet, are "
        f"{literal.mean_gap:.2f}% and {charitable.mean_gap:.2f}%.\n\n"
        f"A kindest reading, added later with a stronger savings stage, finds {kindest.optimal}, "
        f"with a mean gap of {kindest.mean_gap:.2f}%. By the same rule it is "
        f"{found.kindest_ruling}. The tuned harmony search, which is ours, finds "
        f"{found.tuned.optimal} in {found.tuned_conditions}.\n"
    )


def benchmark_text(trials: pd.DataFrame) -> str:
    optima, race = stored.suite(trials, "optima"), stored.suite(trials, "equal-time")
    gaps = stored.mean_gaps(race).sort_values()
    others = ", ".join(f"{name} {gap:.2f}%" for name, gap in gaps.drop("tuned").items())
    instances, held_out = race["instance"].nunique(), stored.held_out(race)
    large = stored.large(trials)
    return (
        f"On one core, told to stop at the known optimum and given up to "
        f"{optima['limit'].max():g} s, it reaches the optimum of the paper's instances in "
        f"{optima['optimal'].sum()} of {len(optima)} runs, in a median of "
        f"{optima['seconds'].median():.2f} s. On {instances} X instances, "
        f"{instances - held_out['instance'].nunique()} of which it was tuned on, with no target "
        f"and {100 * suites.FULL_RATE:g} s for every 100 nodes, its mean gap is "
        f"{gaps['tuned']:.2f}% ({stored.mean_gaps(held_out)['tuned']:.2f}% on those held out). "
        f"In the same run, on all {instances}: {others}.\n\n"
        f"On {len(large)} instances of {large['nodes'].min() - 1:,.0f} to "
        f"{large['nodes'].max() - 1:,.0f} customers, all of which it was tuned on, with no target "
        f"and {large['limit'].min():g} to {large['limit'].max():g} s, its mean gap is "
        f"{large['gap'].mean():.2f}%. {stored.caveat(parts=HEADLINE_PARTS)}"
    ).strip() + "\n"


def draw(runs: pd.DataFrame, path: Path) -> None:
    with matplotlib.rc_context(style.settings()):
        figures.verdict(runs).savefig(path, dpi=150, metadata={"Software": None})


def update() -> None:
    runs = results.load()
    text = VERDICT.sub(verdict_text(runs), README.read_text(encoding="utf-8"))
    text = BENCHMARK.sub(benchmark_text(stored.trials()), text)
    README.write_text(text, encoding="utf-8", newline="\n")
    draw(runs, FIGURE)


if __name__ == "__main__":
    update()
