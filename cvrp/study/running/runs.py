"""What an instance's notebook does: run each search, check it, and write its record."""

import math
import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cvrp.model.checker import check
from cvrp.model.instance import Instance
from cvrp.model.result import Result, judged
from cvrp.study import peers, records
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import OWN, Plan, Variant, runs_of
from cvrp.study.own import function
from cvrp.study.records import CONVENTIONS, Record
from cvrp.study.running import faults

SHOWN = 3
KEPT_SUFFIX = ".kept.csv"
"""Ends the name of the file of an instance's runs that earlier requests made."""
MOST_PRINTED = 10_000
"""The characters that a notebook shows of what readers' functions print."""
MOMENTS_PER_DECADE = 12


def run_plan(
    subject: Subject, plan: Plan, time_limit: float | None = None
) -> tuple[list[Record], dict[str, Result]]:
    """Every run's record, and the first seed's result for the first few labels, to be drawn.

    Each record goes to a journal as it is made, and runs found there are not made again.
    A run of a reader's function that fails has no record, and `recheck` names it.
    """
    journal = Path(subject.name + records.JOURNAL_SUFFIX)
    known = {record["key"]: record for record in records.read(journal)[0]}
    found, shown, room = [], dict[str, Result](), MOST_PRINTED
    Path(subject.name + faults.SUFFIX).unlink(missing_ok=True)
    for variant, seed in runs_of(plan, function.load(plan), time_limit):
        key, drawn = variant.key(subject, seed), seed == 1 and len(shown) < SHOWN
        if drawn or key not in known:
            if (result := _result(subject, variant, seed, known.get(key))) is None:
                continue
            if drawn:
                shown[variant.label] = result
            if key not in known:
                known[key] = record_of(subject, variant, result)
                records.append(journal, [known[key]])
                if variant.function and room > 0 and (printed := result.trace["printed"].strip()):
                    print(f"{variant.label}, seed {seed}, printed:\n{printed}")
                    room -= len(printed)
        found.append(known[key])
    return found + records.read(Path(subject.name + KEPT_SUFFIX))[0], shown


def _result(subject: Subject, variant: Variant, seed: int, record: Record | None) -> Result | None:
    """Our algorithms run again for their traces. A reader's, or a timed run, may not repeat."""
    if record is not None and (variant.function or variant.time_limit):
        instance = variant.applied(subject.instance)
        return judged(
            instance, record["routes"], algorithm=OWN, seed=seed, seconds=record["seconds"]
        )
    if variant.function:
        return faults.attempt(variant, subject, seed)
    return variant.solve(subject.instance, seed)


def record_of(subject: Subject, variant: Variant, result: Result) -> Record:
    instance, start, measurements = result.instance, None, dict[str, Any]()
    best_known = subject.best_known_for(instance)
    if variant.algorithm == "paper":
        from cvrp.study.records import mechanism

        start, measurements = result.trace.start, mechanism.summarize(result.trace)
        measurements |= mechanism.probe(result) if variant.probe else {}
    elif variant.algorithm == OWN and result.violations:
        measurements = {"violations": list(result.violations)}
    if variant.function and result.trace["read"]:
        measurements["read"] = result.trace["read"]
    if (variant.function or variant.time_limit) and result.history:
        measurements["progress"] = _thinned(result)
    is_rival = variant.function and variant.function.is_rival
    over = len(result.routes) - (instance.vehicles or len(result.routes))
    return {
        "format": records.FORMAT,
        "instance": subject.name,
        "algorithm": variant.label,
        "seed": result.seed,
        "cost": result.cost,
        "feasible": result.feasible,
        "best_known": best_known,
        "gap": _gap(result.cost, result.feasible, best_known),
        "vehicles_used": len(result.routes),
        "fleet_miss": abs(over) if instance.exact_fleet else max(0, over),
        "initial_cost": None if start is None else start.length,
        "initial_feasible": None if start is None else start.excess == 0,
        "iterations": result.iterations,
        "seconds": round(result.seconds, 4),
        "checksum": subject.checksum,
        "code": variant.code,
        "key": variant.key(subject, result.seed),
        "conventions": conventions_of(subject, instance),
        "parameters": result.parameters,
        "measurements": measurements,
        "versions": versions()
        | (peers.versions(variant.label.partition("[")[0]) if is_rival else {}),
        "routes": result.routes,
    }


def conventions_of(subject: Subject, instance: Instance) -> dict[str, Any]:
    names = [*CONVENTIONS, *["capacity"] * subject.other_capacity]
    return {name: getattr(instance, name) for name in names}


def _thinned(result: Result) -> list[list[float]]:
    """Seconds and cost: the first solution, and the last of each step on a logarithmic clock."""
    earliest = max(result.seconds, 1e-3) / 1000
    steps = {
        math.floor(MOMENTS_PER_DECADE * math.log10(max(each.seconds, earliest))): each
        for each in result.history
    }
    kept = dict.fromkeys([result.history[0], *steps.values()])
    return [[round(each.seconds, 4), round(each.cost, 4)] for each in kept]


def under(record: Record, instance: Instance) -> Instance:
    """The instance under the conventions that a record states."""
    stated = {name: record["conventions"][name] for name in CONVENTIONS}
    if all(getattr(instance, name) == stated[name] for name in stated):
        return instance
    return replace(instance, **stated, fewest_vehicles=False)


def is_sound(record: Record, instance: Instance) -> bool:
    """Whether the plain checker finds the cost, feasibility and gap that a record states."""
    try:
        report = check(instance, record["routes"])
    except (TypeError, ValueError, IndexError):
        return False
    gap = _gap(report.cost, report.feasible, record["best_known"])
    stated = record["cost"], record["feasible"], record["gap"]
    return (report.cost, report.feasible, gap) == stated


def _gap(cost: float, feasible: bool, best_known: float | None) -> float | None:
    from cvrp.paper import deviation

    return round(deviation(cost, best_known), 6) if best_known and feasible else None


def recheck(subject: Subject, plan: Plan, found: list[Record]) -> str:
    """Raise unless every record is sound, and say what was checked."""
    from cvrp.study.analysis import results, standing

    failed = faults.noted(subject.name)
    accounted = {(run["algorithm"], run["seed"]) for run in found} | {each[:2] for each in failed}
    own = function.load(plan)
    for label, seeds in plan.items():
        label = Variant.parse(label, own).label
        if missing := [seed for seed in range(1, seeds + 1) if (label, seed) not in accounted]:
            raise RuntimeError(f"There is no record of {label}, seed {missing[0]}.")
    for record in found:
        if not is_sound(record, under(record, subject.instance)):
            run = f"{record['algorithm']}, seed {record['seed']}"
            raise RuntimeError(f"The record of {run}, fails the checker.")
    infeasible = sum(not record["feasible"] for record in found)
    lines = [
        f"The checker confirms all {len(found)} records. Of these, {infeasible} are infeasible.",
        *standing.violations(results.from_records(found)),
        *([f"{len(failed)} run(s) gave no routes.", faults.describe(failed)] if failed else []),
    ]
    return "\n".join(lines)


@cache
def versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("cvrp-harmony", "numpy", "numba")}
    return {"python": platform.python_version(), **packages}
