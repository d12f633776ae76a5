"""Bring a folder up to date: run the notebooks that are missing, and gather their records."""

from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from cvrp.files.reader import read
from cvrp.show.display import say
from cvrp.study import machine, records
from cvrp.study.design import subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import OWN, Plan, Variant, runs_of
from cvrp.study.own.function import Functions
from cvrp.study.records import Record
from cvrp.study.running import faults
from cvrp.study.running.folder import REPORT, Folder, Runs
from cvrp.study.running.notebooks import EXPORTS, Job, Output
from cvrp.study.running.runs import KEPT_SUFFIX

REPORT_SECONDS = 1800
SECONDS_TO_START = 10
"""Allowed to each run of a reader's function, for starting Python and ending it."""


class Limits(NamedTuple):
    """In seconds."""

    timeout: float
    """For a notebook, beyond the time limits of its runs."""
    time_limit: float | None = None
    time_per_stop: float | None = None

    def for_run(self, subject: Subject) -> float | None:
        return self.time_per_stop * subject.instance.size if self.time_per_stop else self.time_limit

    def for_notebook(self, runs: Runs) -> float:
        """A reader's function has an alarm of its own, which the notebook must outlast."""
        own = [variant.label for variant, _ in runs if variant.function]
        seconds = self.timeout * (1 + faults.MOST_HANGS * len({*own})) + SECONDS_TO_START * len(own)
        seconds += sum(variant.time_limit or 0 for variant, _ in runs)
        return min(seconds, 4e6)  # a timer's longest wait


class Outcome(NamedTuple):
    wanted: list[Record]
    """The runs of this request."""
    kept: int
    errors: dict[str, str]
    held: list[Record]
    """All the runs in the folder."""
    titles: dict[str, str]
    summary: str


def update(
    path: Path,
    plans: list[tuple[Subject, Plan]],
    own: Functions,
    jobs: int | None,
    scheduler: str | None,
    limits: Limits,
    titles: dict[str, str],
) -> Outcome:
    asked = [(each, [*runs_of(plan, own, limits.for_run(each))]) for each, plan in plans]
    with Folder(path) as folder:
        titles = folder.titles(titles, (label for _, plan in plans for label in plan))
        folder.expect(asked, own)
        kept, errors = len(folder.wanted()), {}
        code = {name: content for f in own.values() for name, content in f.as_files().items()}
        waiting = [
            job
            for (subject, runs), (_, plan) in zip(asked, plans, strict=True)
            for job in [_instance_job(folder, subject, plan, runs, code, limits)]
            if folder.lacks(job.name) or not job.produced(folder.notebook(job.name))
        ]
        if waiting or not _report_job(folder, {}, titles).produced(folder.notebook(REPORT)):
            count = 1 if scheduler else _count(jobs, len(waiting))
            if count > 1:
                _compile({variant.algorithm for _, runs in asked for variant, _ in runs})
            errors = _execute(waiting, folder, titles, count, scheduler)
        folder.save_solutions()
        summary = path / EXPORTS / "summary.txt"
        text = summary.read_text(encoding="utf-8").rstrip() if summary.exists() else ""
        return Outcome(folder.wanted(), kept, errors, folder.held(), titles, text)


def _instance_job(
    folder: Folder, subject: Subject, plan: Plan, runs: Runs, code: dict[str, bytes], limits: Limits
) -> Job:
    name, keys = subject.name, [variant.key(subject, seed) for variant, seed in runs]
    earlier = [record for record in folder.held(name) if record["key"] not in keys]
    texts = {
        name + subjects.SUFFIX: subject.to_json(),
        name + records.JOURNAL_SUFFIX: records.as_file(folder.wanted(name)),
        name + KEPT_SUFFIX: records.as_file(earlier),
    }
    files = code | {file: text.encode() for file, text in texts.items()}
    parameters = {"name": name, "plan": plan, "time_limit": limits.for_run(subject)}
    keys += [record["key"] for record in earlier]
    return Job.of(name, "instance", parameters, files, keys, limits.for_notebook(runs))


def _report_job(folder: Folder, errors: dict[str, str], titles: dict[str, str]) -> Job:
    text = records.as_file(folder.held())
    parameters = {"failed": dict(sorted(errors.items())), "rename": titles}
    files = {"results.csv": text.encode()}
    return Job.of(REPORT, REPORT, parameters, files, [text], REPORT_SECONDS)


def _count(jobs: int | None, waiting: int) -> int:
    wanted = max(1, min(jobs or machine.default_jobs(), waiting))
    if (count := machine.allowed_jobs(wanted)) < wanted and jobs:
        say(f"Running {count} notebook(s) at a time, as this system limits the open files.")
    return count


def _compile(algorithms: set[str]) -> None:
    """Fill the kernels' cache once, or every worker would compile the same code at once."""
    for algorithm in sorted(algorithms - {OWN}):
        Variant.parse(f"{algorithm}[iterations=1]").solve(read("scattered-15"), seed=1)


def _execute(
    jobs: list[Job], folder: Folder, titles: dict[str, str], count: int, scheduler: str | None
) -> dict[str, str]:
    # These are slow to import, and a request with nothing to do needs none of them.
    from cvrp.study.running.progress import progress
    from cvrp.study.running.workers import cluster_workers, local_workers

    errors: dict[str, str] = {}
    with local_workers(count, folder.workspace) as here:
        workers = nullcontext(here) if scheduler is None else cluster_workers(scheduler)
        with workers as run, progress(len(jobs)) as advance:
            for output in run(jobs):
                errors |= _gather(output, folder)
                advance(f"{output.name} {'failed' if output.name in errors else 'done'}")
        # The report is made here, so that there is one even if the cluster is lost.
        report = _report_job(folder, errors, titles)
        if not report.produced(folder.notebook(REPORT)):
            for output in here([report]):
                errors |= _gather(output, folder)
    return errors


def _gather(output: Output, folder: Folder) -> dict[str, str]:
    folder.add(records.parse(output.journal)[0])
    folder.save(output)
    met = faults.describe(faults.parse(output.faults))
    if output.error or met:
        return {output.name: "\n".join(filter(None, [output.error, met]))}
    if folder.lacks(output.name):
        return {output.name: "it ran other code than this machine's copy of cvrp-harmony"}
    return {}
