"""`reproduce`: from a reader's request to a folder of records and executed notebooks."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvrp.model.errors import InputError, finite_number, refuse_unknown, whole_number
from cvrp.model.instance import Instance
from cvrp.study.records import failures

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cvrp.study.design.subjects import Source, Subject
    from cvrp.study.design.variants import Plan
    from cvrp.study.own.finding import Algorithm
    from cvrp.study.own.function import Functions
    from cvrp.study.running.pipeline import Outcome

FOLDER = "reproduction"
TIMEOUT = 1800.0
SEEDS = 10
MOST_SEEDS = 10_000
EXTRAS = {
    "reproduce": ("papermill", "ipykernel", "filelock", "cloudpickle", "psutil"),
    "cluster": ("distributed",),
}


@dataclass(frozen=True, eq=False)
class Reproduction:
    """What `reproduce` returns."""

    folder: Path
    _outcome: "Outcome"

    @cached_property
    def results(self) -> "pd.DataFrame":
        """One row for each finished run of this request, with the columns of `results.csv`."""
        from cvrp.study.analysis.results import from_records

        return from_records(self._outcome.wanted)

    @property
    def kept(self) -> int:
        """How many of them the folder already held."""
        return self._outcome.kept

    @property
    def errors(self) -> dict[str, str]:
        """By instance, what failed or timed out: its notebook, or runs of your own function."""
        return self._outcome.errors

    @property
    def summary(self) -> str:
        """The report's first table with its notes, as text."""
        return self._outcome.summary

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The report's tables on all runs in the folder: `summary`, `pairs` and `instances`."""
        from cvrp.study.analysis import report, results

        return report.frames(results.from_records(self._outcome.held))

    def figure(self) -> "Figure":
        """The report's figure: the gap and the time of every run."""
        from cvrp.study.analysis import charts, results

        return charts.every_run(results.from_records(self._outcome.held), self._outcome.titles)

    def anytime(self) -> "Figure":
        """The report's figure of the mean gap against the share of the time."""
        from cvrp.study.analysis import charts, results

        return charts.anytime(results.from_records(self._outcome.held), self._outcome.titles)

    def __repr__(self) -> str:
        runs = self._outcome.wanted
        instances, infeasible = (
            {run["instance"] for run in runs},
            [r for r in runs if not r["feasible"]],
        )
        lines = [
            f"{len(runs)} run(s) on {len(instances)} instance(s): "
            f"{len(runs) - self.kept} made now, {self.kept} kept from before, "
            f"{len(infeasible)} infeasible."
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
    time_per_stop: float | None = None,
    depends_on: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    rename: Mapping[str, str] | None = None,
    **settings: Any,
) -> Reproduction:
    """Run one notebook per instance with seeds 1 to `seeds`, skipping what `out` already holds.

    `instances` are names, patterns, paths or `Instance` objects. They, `seeds` and `algorithms`
    default to those of the `study`. `settings` change parameters, as in `hms=30`, and a list of
    values is a sweep. An algorithm is a label, a function `NAME(instance, seed)` that returns
    routes, a `functools.partial` of one, or FILE.py:NAME. A change in a file of `depends_on`
    outdates such a function's runs. Every run gets `time_limit` seconds, or `time_per_stop` for
    each stop of its instance. `rename` gives labels the names that the report is to show.
    A notebook that fails, or passes `timeout` seconds, is listed in the result's `errors`.
    """
    require_extra("reproduce" if scheduler is None else "cluster")
    from cvrp.study import peers
    from cvrp.study.design import studies, subjects, variants
    from cvrp.study.own.child import INSIDE

    if INSIDE in os.environ:
        raise InputError(
            "A file that each run imports starts an experiment itself. "
            'Put its call of cvrp.reproduce under `if __name__ == "__main__":`.'
        )
    if time_limit is not None and time_per_stop is not None:
        raise InputError("Give --time-limit or --time-per-stop, but not both.")
    time_limit = None if time_limit is None else finite_number("The time limit", time_limit)
    if time_per_stop is not None:
        time_per_stop = finite_number("The time per stop", time_per_stop)
    refuse_unknown("study", study, studies.STUDIES)
    design = studies.STUDIES[study]
    count = None if seeds is None else whole_number("seeds", seeds, 1, MOST_SEEDS)
    usual = studies.merged(design.values())
    watched = [Path(each) for each in _several(depends_on or [])]
    labels, own = _labels_and_functions(
        algorithms or [], watched, finite_number("timeout", timeout)
    )

    def plan_for(name: str | None) -> "Plan":
        plan = design.get(name or "", usual)
        plan = {label: plan.get(label, SEEDS) for label in labels or plan}
        return variants.configured({label: count or plan[label] for label in plan}, settings, own)

    common = plan_for(None)  # a bad parameter is refused before any file is read
    for label in common:
        variants.Variant.parse(label, own).timed(
            time_limit or time_per_stop
        )  # so is an unfit limit
    chosen = subjects.select(_several(design if instances is None else instances), capacity)
    for name in (each.name for each in own.values() if each.is_rival):
        for subject in chosen:
            peers.refuse_unfit(name, subject.instance)
    plans = [(each, plan_for(each.name) if instances is None else common) for each in chosen]
    folder = Path(out).expanduser()
    return run_plans(
        plans, folder, jobs, scheduler, timeout, own, time_limit, time_per_stop, rename
    )


def _several(given: Any) -> list[Any]:
    single = isinstance(given, str | os.PathLike | Instance) or not isinstance(given, Iterable)
    return [given] if single else [*given]


def _labels_and_functions(
    algorithms: Any, depends_on: Iterable[Path] = (), timeout: float = TIMEOUT
) -> "tuple[list[str], Functions]":
    from cvrp.study.design.variants import NAMED
    from cvrp.study.own import finding
    from cvrp.study.peers import RIVALS

    labels: list[str] = []
    own: dict[str, Any] = {}
    for given in _several(algorithms):
        if isinstance(given, str) and not re.search(r"\.py\b|:", given):
            labels.append(given)
            continue
        function, label = finding.given(given, depends_on, timeout)
        name = function.name
        if name in NAMED or own.setdefault(function.stem, function).digest != function.digest:
            raise InputError(f"Another algorithm is called {name!r} too. Rename your function.")
        labels.append(label)
    if depends_on and not own:
        raise InputError("--depends-on is for functions of your own, and no --algorithm names one.")
    names = {label.strip().partition("[")[0] for label in labels} - {f.name for f in own.values()}
    return labels, own | {name: finding.rival(name, timeout) for name in names & RIVALS.keys()}


def run_plans(
    plans: "list[tuple[Subject, Plan]]",
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = TIMEOUT,
    own: "Functions | None" = None,
    time_limit: float | None = None,
    time_per_stop: float | None = None,
    rename: Mapping[str, str] | None = None,
) -> Reproduction:
    """`reproduce`, where each instance has a plan of its own."""
    from cvrp.study.design import variants
    from cvrp.study.running import pipeline

    jobs = None if jobs is None else whole_number("jobs", jobs, 1)
    if not isinstance(rename or {}, Mapping):
        raise InputError('rename must be a dict, as in {"mine[size=2]": "Ours"}.')
    limits = pipeline.Limits(finite_number("timeout", timeout), time_limit, time_per_stop)
    plans = [(subject, variants.configured(plan, {}, own)) for subject, plan in plans]
    titles = {str(label): str(title) for label, title in (rename or {}).items()}
    outcome = pipeline.update(folder, plans, own or {}, jobs, scheduler, limits, titles)
    return Reproduction(folder, outcome)


def require_extra(extra: str) -> None:
    for package in dict.fromkeys([*EXTRAS["reproduce"], *EXTRAS[extra]]):
        if find_spec(package) is None:
            raise InputError(
                f"This needs {package}, which comes with the extra cvrp-harmony[{extra}]. "
                f'In the project\'s folder, run: pip install ".[{extra}]"'
            )
