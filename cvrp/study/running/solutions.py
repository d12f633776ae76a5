"""Each algorithm's best feasible routes on each instance, as files to publish."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cvrp.files.raw.atomic import write_atomically
from cvrp.files.vrplib.sol import format_sol
from cvrp.model.instance import Instance
from cvrp.model.result import Result, judged
from cvrp.study.records import Record, fingerprint
from cvrp.study.running.runs import under

LONGEST_NAME = 60
DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def write(folder: Path, held: list[Record], ever: Iterable[Record]) -> None:
    """Of all the runs `ever` made, those that are no longer `held` lose their files."""
    ever = [*ever]
    names = folder_names({run["algorithm"] for run in ever})

    def path(run: Record) -> Path:
        return folder / names[run["algorithm"]] / f"{run['instance']}.sol"

    worst_first = sorted(held, key=_rank, reverse=True)
    best = {path(run): run for run in worst_first if run["feasible"]}
    for stale in {*map(path, ever)} - best.keys():
        with suppress(OSError):
            stale.unlink()
            stale.parent.rmdir()
    for file, run in best.items():
        text = format_sol(run["routes"], run["cost"]).encode()
        if not file.exists() or file.read_bytes() != text:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(file, text)


def best_of(instance: Instance, found: list[Record]) -> dict[str, Result]:
    """Each algorithm's best run on one instance. It is infeasible only if they all are."""
    results = {}
    for label in dict.fromkeys(run["algorithm"] for run in found):
        best = min((run for run in found if run["algorithm"] == label), key=_rank)
        about = {name: best[name] for name in ("algorithm", "seed", "seconds")}
        results[label] = judged(under(best, instance), best["routes"], **about)
    return results


def _rank(run: Record) -> tuple[bool, float, int]:
    return not run["feasible"], run["cost"], run["seed"]


def folder_names(labels: set[str]) -> dict[str, str]:
    """A label that Windows would refuse, or take for another, is mended and given a fingerprint."""
    alike, names = Counter(label.casefold() for label in labels), {}
    for label in labels:
        name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", label)[:LONGEST_NAME]
        fine = name == label and alike[label.casefold()] == 1 and not DEVICES.fullmatch(name)
        names[label] = name if fine else f"{name}-{fingerprint(label)[:6]}"
    return names
