"""What an instance's notebook does: run each search, check it, and write its record."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cvrp.model.checker import check
from cvrp.model.instance import Instance
from cvrp.model.result import Result, judged
from cvrp.paper import deviation
from cvrp.study import records
from cvrp.study.analysis import results, standing
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import OWN, Plan, Variant, runs_of
from cvrp.study.own import function
from cvrp.study.records import CONVENTIONS, Record, mechanism
from cvrp.study.running import faults

SHOWN = 3


def run_plan(
    subject: Subject, plan: Plan, time_limit: float | None = None
) -> tuple[list[Record], dict[str, Result]]:
    """Every run's record, and the first seed's result for the first few labels, to be drawn.

    Each record goes to a journal as it is made, and runs found there are not made again.
    A run of a reader's function that fails has no record, and `recheck` names it.
    """
    journal = Path(subject.name + records.JOURNAL_SUFFIX)
    known = {record["key"]: record for record in records.read(journal)[0]}
    found, shown = [], dict[str, Result]()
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
        found.append(known[key])
    return found, shown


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
    instance, start, measurements = result.instance, None, {}
    conventions = {name: getattr(instance, name) for name in CONVENTIONS}
    usual = all(getattr(subject.instance, name) == conventions[name] for name in CONVENTIONS)
    best_known = subject.best_known if usual else None
    if variant.algorithm == "paper":
        start, measurements = result.trace.start, mechanism.summarize(result.trace)
        measurements |= mechanism.probe(result) if variant.probe else {}
    elif variant.algorithm == OWN and result.violations:
        measurements = {"violations": list(result.violations)}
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
        "conventions": conventions,
        "parameters": result.parameters,
        "measurements": measurements,
        "versions": versions(),
        "routes": result.routes,
    }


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
    return round(deviation(cost, best_known), 6) if best_known and feasible else None


def recheck(subject: Subject, plan: Plan, found: list[Record]) -> str:
    """Raise unless every record is sound, and say what was checked."""
    failed = faults.noted(subject.name)
    missing = {(fault.label, fault.seed) for fault in failed}
    own = function.load(plan)
    made = [
        variant
        for label, seeds in plan.items()
        for variant in [Variant.parse(label, own)]
        for seed in range(1, seeds + 1)
        if (label, seed) not in missing
    ]
    for variant, record in zip(made, found, strict=True):
        if not is_sound(record, variant.applied(subject.instance)):
            run = f"{variant.label}, seed {record['seed']}"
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
