"""`reproduce`: from a reader's request to a folder of records and executed notebooks."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrp.model.errors import InputError, finite_number, refuse_unknown, whole_number
from cvrp.model.instance import Instance

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cvrp.study.design.subjects import Source, Subject
    from cvrp.study.design.variants import Plan
    from cvrp.study.own.function import Algorithm, Functions

FOLDER = "reproduction"
TIMEOUT = 1800.0
SEEDS = 10
MOST_SEEDS = 10_000
EXTRAS = {
    "reproduce": ("papermill", "ipykernel", "filelock", "cloudpickle", "jinja2"),
    "cluster": ("distributed",),
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """What `reproduce` returns."""

    folder: Path
    results: "pd.DataFrame"
    """One row for each finished run of this request, with the columns of `results.csv`."""
    kept: int
    """How many of them the folder already held."""
    errors: dict[str, str]
    """By instance, what failed or timed out: its notebook, or runs of your own function."""

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The report's tables, unrounded: `summary`, `pairs` and `instances`."""
        from cvrp.study.analysis import report

        return report.frames(self.results)

    def figure(self) -> "Figure":
        """The report's figure: the gap and the time of every run."""
        from cvrp.study.analysis import report

        return report.figure(self.results)

    def __repr__(self) -> str:
        from cvrp.study.analysis.standing import failures

        runs, instances = len(self.results), self.results["instance"].nunique()
        lines = [
            f"{runs} run(s) on {instances} instance(s): {runs - self.kept} made now, "
            f"{self.kept} kept from before, {(~self.results['feasible']).sum()} infeasible."
        ]
        return "\n".join([*lines, *failures(self.errors)])


def reproduce(
    instances: "Source | Iterable[Source] | None" = None,
    seeds: int | None = None,
    out: str | os.PathLike[str] = FOLDER,
    *,
    study: str = "main",
    algorithms: "str | Algorithm | Iterable[str | Algorithm] | None" = None,
    capacity: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = TIMEOUT,
    time_limit: float | None = None,
    **settings: Any,
) -> Reproduction:
    """Run one notebook per instance with seeds 1 to `seeds`, skipping what `out` already holds.

    `instances` are names, patterns, paths or `Instance` objects. They, `seeds` and `algorithms`
    default to those of the `study`. `settings` change parameters, as in `hms=30`, and a list of
    values is a sweep. An algorithm is a label, a function `NAME(instance, seed)` that returns
    routes, a `functools.partial` of one, or FILE.py:NAME. `time_limit` is the seconds of every run.
    A notebook that fails, or passes `timeout` seconds, is listed in the result's `errors`.
    """
    require_extra("reproduce" if scheduler is None else "cluster")
    from cvrp.study.design import studies, subjects, variants

    refuse_unknown("study", study, studies.STUDIES)
    design = studies.STUDIES[study]
    count = None if seeds is None else whole_number("seeds", seeds, 1, MOST_SEEDS)
    usual = studies.merged(design.values())
    labels, own = _labels_and_functions(algorithms or [])

    def plan_for(name: str | None) -> "Plan":
        plan = design.get(name or "", usual)
        plan = {label: plan.get(label, SEEDS) for label in labels or plan}
        return variants.configured({label: count or plan[label] for label in plan}, settings, own)

    time_limit = None if time_limit is None else finite_number("The time limit", time_limit)
    common = plan_for(None)  # a bad parameter is refused before any file is read
    for label in common:
        variants.Variant.parse(label, own).timed(time_limit)  # so is a limit that it cannot take
    single = isinstance(instances, str | os.PathLike | Instance)
    sources: Any = [instances] if single else design if instances is None else instances
    chosen = subjects.select(sources, capacity)
    plans = [(each, plan_for(each.name) if instances is None else common) for each in chosen]
    return run_plans(plans, Path(out).expanduser(), jobs, scheduler, timeout, own, time_limit)


def _labels_and_functions(algorithms: Any) -> "tuple[list[str], Functions]":
    from cvrp.study.design.variants import NAMED
    from cvrp.study.own.function import Function, is_place

    single = isinstance(algorithms, str) or not isinstance(algorithms, Iterable)
    labels, own = [], dict[str, Function]()
    for given in [algorithms] if single else algorithms:
        if isinstance(given, str) and not is_place(given):
            labels.append(given)
            continue
        function, label = Function.given(given)
        name = function.name
        if name in NAMED or own.setdefault(function.stem, function).digest != function.digest:
            raise InputError(f"Another algorithm is called {name!r} too. Rename your function.")
        labels.append(label)
    return labels, own


def run_plans(
    plans: "list[tuple[Subject, Plan]]",
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = TIMEOUT,
    own: "Functions | None" = None,
    time_limit: float | None = None,
) -> Reproduction:
    """`reproduce`, where each instance has a plan of its own."""
    from cvrp.study.analysis.results import from_records
    from cvrp.study.design import variants
    from cvrp.study.running import pipeline

    jobs = None if jobs is None else whole_number("jobs", jobs, 1)
    limits = pipeline.Limits(finite_number("timeout", timeout), time_limit)
    plans = [(subject, variants.configured(plan, {}, own)) for subject, plan in plans]
    found, kept, errors = pipeline.update(folder, plans, own or {}, jobs, scheduler, limits)
    return Reproduction(folder, from_records(found), kept, errors)


def require_extra(extra: str) -> None:
    for package in dict.fromkeys([*EXTRAS["reproduce"], *EXTRAS[extra]]):
        if find_spec(package) is None:
            raise InputError(
                f"This needs {package}, which comes with the extra cvrp-harmony[{extra}]. "
                f'In the project\'s folder, run: pip install ".[{extra}]"'
            )
