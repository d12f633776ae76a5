"""The runs of a reader's function that gave no routes. Such a run stops no other."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cvrp.model.result import Result
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Variant
from cvrp.study.own.process import RunError

SUFFIX = ".faults.json"
MOST_HANGS = 2
"""After so many on one instance, a function's other seeds there are not tried."""


class Fault(NamedTuple):
    label: str
    seed: int
    text: str
    hung: bool = False


def attempt(variant: Variant, subject: Subject, seed: int) -> Result | None:
    """Make a run. What goes wrong is noted beside the notebook."""
    faults, label = noted(subject.name), variant.label
    try:
        if sum(fault.hung for fault in faults if fault.label == label) >= MOST_HANGS:
            raise RunError(f"not tried, after {MOST_HANGS} runs that did not end")
        return variant.solve(subject.instance, seed)
    except RunError as error:
        faults.append(Fault(label, seed, str(error), error.hung))
    Path(subject.name + SUFFIX).write_text(json.dumps(faults))
    return None


def noted(name: str) -> list[Fault]:
    path = Path(name + SUFFIX)
    return parse(path.read_text() if path.exists() else "")


def parse(text: str) -> list[Fault]:
    try:
        return [Fault(*fault) for fault in json.loads(text)]
    except ValueError:  # absent, or cut short by a kill
        return []


def describe(faults: Iterable[Fault]) -> str:
    """Each different fault once, with the runs that met it."""
    seeds: dict[tuple[str, str], list[str]] = {}
    for fault in faults:
        seeds.setdefault((fault.label, fault.text), []).append(str(fault.seed))
    return "\n".join(
        f"{label}, seed{'s' * (len(each) > 1)} {', '.join(each)}: {text}"
        for (label, text), each in seeds.items()
    )
