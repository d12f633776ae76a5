"""Run trials on separate cores, and store each row as it comes so that a run can resume."""

import csv
import io
import os
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import groupby
from multiprocessing import get_context
from multiprocessing.queues import Queue
from pathlib import Path

from cvrp.files.raw.atomic import write_atomically
from cvrp.study.benchmark import trial as trials
from cvrp.study.benchmark.suites import Trial
from cvrp.study.benchmark.trial import Row
from cvrp.study.machine import cores

FORMAT = 1
COLUMNS = (
    *("format", *Trial._fields, "cost", "best_known", "feasible", "short_fleet", "routes_used"),
    *("seconds", "iterations", "peak_mb", "error", "routes"),
)


def run_missing(wanted: Iterable[Trial], path: Path, jobs: int) -> list[Row]:
    """Run the trials that `path` lacks, `jobs` at a time. One with several workers runs alone."""
    rows = read_rows(path)
    done = {_key(row) for row in rows if not row["error"]}
    missing = [trial for trial in wanted if _key(trial._asdict()) not in done]
    redone = {_key(trial._asdict()) for trial in missing}
    rows = [row for row in rows if _key(row) not in redone]
    for (suite, workers), group in groupby(missing, lambda trial: (trial.suite, trial.workers)):
        with _pool(jobs if workers == 1 else 1, pinned=workers == 1) as pool:
            futures = [pool.submit(trials.run, trial) for trial in group]
            try:
                for count, future in enumerate(as_completed(futures), start=1):
                    rows.append({"format": FORMAT, **future.result()})
                    write_rows(path, rows, COLUMNS)
                    print(f"\r{suite}: {count} of {len(futures)}", end="", file=sys.stderr)
            finally:
                pool.shutdown(cancel_futures=True)
                print(file=sys.stderr)
    return rows


def read_rows(path: Path) -> list[Row]:
    if not path.exists():
        return []
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: list[Row], columns: Iterable[str]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_atomically(path, text.getvalue())


def _key(row: Row) -> tuple[str, ...]:
    return tuple(str(row[field]) for field in Trial._fields)


def _pool(size: int, pinned: bool) -> ProcessPoolExecutor:
    context = get_context("spawn")
    if not pinned:
        return ProcessPoolExecutor(size, context)
    free = context.Queue()
    for core in cores()[:size]:
        free.put(core)
    return ProcessPoolExecutor(size, context, _pin, (free,))


def _pin(free: "Queue[int]") -> None:
    """Hold this process to one core. Java inherits that, so its own threads share the core."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, {free.get()})
