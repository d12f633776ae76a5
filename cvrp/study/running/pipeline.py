"""Bring a folder up to date: run the notebooks that are missing, and gather their records."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cvrp.files.reader import read
from cvrp.show.display import say
from cvrp.study import records
from cvrp.study.analysis.report import export
from cvrp.study.analysis.results import from_records
from cvrp.study.design import subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import OWN, Plan, Variant, runs_of
from cvrp.study.machine import default_jobs
from cvrp.study.own import function
from cvrp.study.own.function import Functions
from cvrp.study.records import Record
from cvrp.study.running import faults
from cvrp.study.running.folder import Folder
from cvrp.study.running.notebooks import Job, Output
from cvrp.study.running.progress import progress
from cvrp.study.running.workers import Workers, cluster_workers, local_workers

REPORT = "results"
REPORT_SECONDS = 1800
EXPORTS = "report"


class Limits(NamedTuple):
    """In seconds."""

    timeout: float
    """For a notebook, beyond the time limits of its runs."""
    time_limit: float | None
    """For each run."""

    def for_notebook(self, runs: int) -> float:
        return min(self.timeout + runs * (self.time_limit or 0), 4e6)  # a timer's longest wait


def update(
    path: Path,
    plans: list[tuple[Subject, Plan]],
    own: Functions,
    jobs: int | None,
    scheduler: str | None,
    limits: Limits,
) -> tuple[list[Record], int, dict[str, str]]:
    """Return the plans' records, how many of them were there already, and the errors by name."""
    with Folder(path) as folder:
        folder.keep(own)
        for subject, plan in plans:
            folder.expect(subject, list(runs_of(plan, own, limits.time_limit)))
        kept = len(folder.wanted())
        waiting = [_instance_job(folder, subject, plan, own, limits) for subject, plan in plans]
        waiting = [
            job
            for job in waiting
            if folder.lacks(job.name) or not job.produced(folder.notebook(job.name))
        ]
        if waiting and scheduler is None:
            labels = {label for _, plan in plans for label in plan}
            _compile({Variant.parse(label, own).algorithm for label in labels})
        count = max(1, min(jobs or default_jobs(), len(waiting)))
        with local_workers(count, folder.workspace) as here:
            with nullcontext(here) if scheduler is None else cluster_workers(scheduler) as run:
                errors = _execute(run, waiting, folder)
            # The report is made here, so that there is one even if the cluster is lost.
            report = _report_job(folder.wanted(), errors)
            if not report.produced(folder.notebook(REPORT)):
                for output in here([report]):
                    errors |= _gather(output, folder)
        found = folder.wanted()
        export(from_records(found), path / EXPORTS)
        return found, kept, errors


def _instance_job(
    folder: Folder, subject: Subject, plan: Plan, own: Functions, limits: Limits
) -> Job:
    files = {
        subject.name + subjects.SUFFIX: subject.to_json(),
        subject.name + records.JOURNAL_SUFFIX: records.as_file(folder.wanted(subject.name)),
        **{name + function.SUFFIX: each.to_json() for name, each in own.items()},
    }
    keys = [variant.key(subject, seed) for variant, seed in runs_of(plan, own, limits.time_limit)]
    parameters = {"name": subject.name, "plan": plan, "time_limit": limits.time_limit}
    return Job.of(subject.name, "instance", parameters, files, keys, limits.for_notebook(len(keys)))


def _report_job(found: list[Record], errors: dict[str, str]) -> Job:
    files, keys = {"results.csv": records.as_file(found)}, [record["key"] for record in found]
    names = list(dict.fromkeys(record["instance"] for record in found))
    parameters = {"names": names, "failed": dict(sorted(errors.items()))}
    return Job.of(REPORT, REPORT, parameters, files, keys, REPORT_SECONDS)


def _compile(algorithms: set[str]) -> None:
    """Fill the kernels' cache once, or every worker would compile the same code at once."""
    for algorithm in sorted(algorithms - {OWN}):
        Variant.parse(f"{algorithm}[iterations=1]").solve(read("scattered-15"), seed=1)


def _execute(run: Workers, jobs: list[Job], folder: Folder) -> dict[str, str]:
    errors: dict[str, str] = {}
    with progress(len(jobs)) as advance:
        while jobs:
            sent, jobs = {job.name: job for job in jobs}, []
            for output in run([*sent.values()]):
                failure = _gather(output, folder)
                if again := _past_fatal_run(sent[output.name], output):
                    jobs.append(again)
                else:
                    errors |= failure
                    advance(f"{output.name} {'failed' if failure else 'done'}")
    return errors


def _past_fatal_run(job: Job, output: Output) -> Job | None:
    """If a reader's function took a notebook down, the job that makes the rest of its runs."""
    met = faults.parse(output.faults)
    if not output.error or not met or met[-1].text:
        return None
    met[-1] = met[-1]._replace(text=output.error)
    say(f"{job.name}: {faults.describe(met[-1:])}. The other runs go on.")
    notes = {
        job.name + faults.SUFFIX: faults.as_text(met),
        job.name + records.JOURNAL_SUFFIX: output.journal,
    }
    return replace(job, files=job.files | notes)


def _gather(output: Output, folder: Folder) -> dict[str, str]:
    folder.add(records.parse(output.journal)[0])
    folder.save_notebook(output.name, output.notebook)
    met = faults.describe(faults.parse(output.faults))
    if output.error or met:
        return {output.name: "\n".join(filter(None, [output.error, met]))}
    if folder.lacks(output.name):
        return {output.name: "it ran other code than this machine's copy of cvrp-harmony"}
    return {}
