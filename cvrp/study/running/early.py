"""A best of several seeds for costly runs, which ends at each instance's first optimum."""

import multiprocessing
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from cvrp.study import records
from cvrp.study.design import subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Variant
from cvrp.study.machine import default_jobs
from cvrp.study.records import Record
from cvrp.study.running.progress import progress
from cvrp.study.running.runs import is_sound, record_of


def until_optimal(
    variant: Variant, names: Iterable[str], seeds: range, folder: Path
) -> list[Record]:
    """Later seeds could not change the best. Runs that `folder` holds are not made again."""
    folder.mkdir(parents=True, exist_ok=True)
    chosen, found = [subjects.load(name) for name in names], {}
    with (
        multiprocessing.get_context("spawn").Pool(default_jobs()) as pool,
        progress(len(chosen)) as advance,
    ):
        for runs in pool.imap_unordered(partial(_on_one, variant, seeds, folder), chosen):
            found[runs[0]["instance"]] = runs
            advance(f"{runs[0]['instance']}, {variant.label}: {len(runs)} seed(s)")
    return [run for subject in chosen for run in found[subject.name]]


def _on_one(variant: Variant, seeds: range, folder: Path, subject: Subject) -> list[Record]:
    journal, found = folder / (subject.name + records.JOURNAL_SUFFIX), []
    earlier = [*records.read(folder / "results.csv")[0], *records.read(journal)[0]]
    known = {record["key"]: record for record in earlier}
    for seed in seeds:
        record = known.get(variant.key(subject, seed))
        if record is None or not is_sound(record, subject.instance):
            result = variant.solve(subject.instance, seed, target=subject.best_known)
            records.append(journal, [record := record_of(subject, variant, result)])
        found.append(record)
        if record["gap"] == 0:
            break
    return found
