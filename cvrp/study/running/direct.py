"""Make runs of the stored study on every core, without notebooks."""

import multiprocessing
import signal
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cvrp.files.reader import read
from cvrp.model.errors import InputError
from cvrp.model.instance import Instance
from cvrp.model.result import Result, judged
from cvrp.search.jit import BUILT_FROM, source_digest
from cvrp.study import records
from cvrp.study.design import studies, subjects
from cvrp.study.design.variants import OWN, Variant
from cvrp.study.ladder import rungs
from cvrp.study.machine import default_jobs
from cvrp.study.records import Record
from cvrp.study.running.progress import progress
from cvrp.study.running.runs import record_of

RUNGS = rungs.rungs() | rungs.knockouts()
subject_of = cache(subjects.load)


class Run(NamedTuple):
    instance: str
    label: str
    seed: int

    @classmethod
    def of(cls, record: Record) -> "Run":
        return cls(record["instance"], record["algorithm"], record["seed"])

    def __str__(self) -> str:
        return f"{self.instance}, {self.label}, seed {self.seed}"


class _Rung(Variant):
    """A rung of the ladder, whose records look like those of a reader's function."""

    def solve(self, instance: Instance, seed: int, target: float | None = None) -> Result:
        started = time.perf_counter()
        routes = RUNGS[self.label](instance, seed)
        seconds = time.perf_counter() - started
        return judged(instance, routes, algorithm=OWN, seed=seed, seconds=seconds)

    @property
    def code(self) -> str:
        return source_digest(*BUILT_FROM["cvrp.study.ladder."])


def variant_of(label: str) -> Variant:
    return _Rung(label, OWN, 0, {}, {}, False) if label in RUNGS else Variant.named(label)


def is_known(label: str) -> bool:
    try:
        return bool(variant_of(label))
    except InputError:
        return False


def make(
    runs: Iterable[Run], journal: Path | None = None, to_optimum: bool = False
) -> dict[Run, Record]:
    """Each run's record, in the order given. Those that a `journal` holds are not made again.

    With `to_optimum`, a run ends on reaching a proven optimum. Its routes could not change later.
    """
    wanted = list(dict.fromkeys(runs))
    made = {Run.of(each): each for each in records.read(journal)[0]} if journal else {}
    if missing := [run for run in wanted if run not in made]:
        _compile({run.label for run in missing})
        with _pool() as pool, progress(len(missing), "runs") as advance:
            for done in as_completed([pool.submit(_record, run, to_optimum) for run in missing]):
                record = made[Run.of(done.result())] = done.result()
                if journal:
                    records.append(journal, [record])
                advance(str(Run.of(record)))
    return {run: made[run] for run in wanted}


def until_optimal(label: str, seeds: range, earlier: list[Record], journal: Path) -> list[Record]:
    """Further seeds on each of the 71, as far as its first optimum: no more could beat that."""
    found: list[Record] = []
    for seed in seeds:
        own = (run for run in [*earlier, *found] if run["algorithm"] == label)
        solved = {run["instance"] for run in own if run["gap"] == 0}
        runs = (Run(name, label, seed) for name in studies.ALL if name not in solved)
        found += make(runs, journal).values()
    return sorted(found, key=lambda run: studies.ALL.index(run["instance"]))


def _record(run: Run, to_optimum: bool) -> Record:
    subject, variant = subject_of(run.instance), variant_of(run.label)
    target = subject.best_known if to_optimum or run.label == studies.CEILING else None
    record = record_of(subject, variant, variant.solve(subject.instance, run.seed, target))
    return records.parse(records.as_lines([record]))[0][0]  # with the types of a stored one


def _compile(labels: set[str]) -> None:
    """Fill the kernels' cache once, or every worker would compile the same code at once."""
    ours = {f"{variant_of(label).algorithm}[iterations=1]" for label in labels - RUNGS.keys()}
    for label in [*ours, *labels & RUNGS.keys()]:
        variant_of(label).solve(read("paper-five"), seed=1)


@contextmanager
def _pool() -> Iterator[ProcessPoolExecutor]:
    """Ctrl-C reaches this process alone, which ends the workers without waiting for their runs."""
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    deaf = signal.SIGINT, signal.SIG_IGN
    with ProcessPoolExecutor(default_jobs(), context, signal.signal, deaf) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
