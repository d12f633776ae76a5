"""The study that the repository keeps: regenerating it, and checking a rerun against it."""

import json
import shutil
import time
from pathlib import Path
from typing import Any

from cvrp.files import examples
from cvrp.files.raw.atomic import write_atomically
from cvrp.files.vrplib import catalogue
from cvrp.files.vrplib.download import NothingAvailableError
from cvrp.model.instance import Instance
from cvrp.resources import shipped
from cvrp.show.display import say
from cvrp.study import machine, records
from cvrp.study.analysis.results import VERDICT_SEEDS
from cvrp.study.design import studies, subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Variant
from cvrp.study.ladder import rungs
from cvrp.study.own.function import Function
from cvrp.study.records import Record
from cvrp.study.running.api import Reproduction, reproduce, run_plans
from cvrp.study.running.audit import audit
from cvrp.study.running.early import until_optimal
from cvrp.study.running.runs import is_sound

STORED = shipped("data/results")
PAGES = shipped("notebooks/instances")
RUNS = shipped("runs")
LADDER, CONTROLS, CEILING = "ladder.csv", "controls.csv", "ceiling.csv"
FIRST_SEED = dict.fromkeys(studies.MAIN, 1)
COMPARED = ("cost", "feasible", "routes")
MOST_SHOWN = 20


def regenerate(only_changed: bool = False) -> bool:
    """Run the whole study and replace what is stored. An interrupted call resumes."""
    started, work, plans = time.monotonic(), RUNS / "results", studies.whole_study()
    catalogue.prefetch(studies.ALL, solutions=True)  # the audit needs these, after all the runs
    parts = {
        "results.csv": [(subject, plans[subject.name]) for subject in subjects.select(plans)],
        "examples.csv": [(subject, FIRST_SEED) for subject in subjects.select(examples.NAMES)],
    }
    made: dict[str, Reproduction] = {}
    for file, part in parts.items():
        made[file] = run_plans(part, _folder_for(file, only_changed))
        say(repr(made[file]))
        if made[file].errors:
            return False
    if not climb(only_changed):
        return False
    strongest, seeds = Variant.named(studies.CEILING), range(1, VERDICT_SEEDS + 1)
    ceiling = until_optimal(strongest, studies.ALL, seeds, _folder_for(CEILING, only_changed))
    write_atomically(STORED / CEILING, records.as_file(ceiling))
    for file, done in made.items():
        write_atomically(STORED / file, (done.folder / "results.csv").read_text(encoding="utf-8"))
    for name in plans:
        shutil.copy(made["results.csv"].folder / f"{name}.ipynb", PAGES)
    write_atomically(STORED / "audit.csv", _audit_text())
    runs = made["results.csv"].results
    totals = {"runs": len(runs), "search_seconds": round(runs["seconds"].sum())}
    if only_changed:  # the time on record is that of a whole regeneration
        totals["seconds"] = provenance()["seconds"]
    _write_json(STORED / "provenance.json", _circumstances(started) | totals)
    shutil.rmtree(work)
    return True


def climb(only_changed: bool = False) -> bool:
    """Put the ladder's rungs and its controls through the study, and store their runs."""
    found = {}
    for file, algorithms in (LADDER, rungs.rungs()), (CONTROLS, rungs.knockouts()):
        folder = _folder_for(file, only_changed)
        done = reproduce(studies.ALL, rungs.SEEDS, folder, algorithms=algorithms.values())
        say(repr(done))
        if done.errors:
            return False
        found[file] = [run for run in _records(folder) if run["algorithm"] in algorithms]
    *_, rung = rungs.rungs().values()
    top = Variant.parse(rung.name, {rung.name: Function.of(rung)})
    # The verdict's rule takes the best of more seeds, which can only matter where the top missed.
    solved = {r["instance"] for r in found[LADDER] if r["algorithm"] == top.label and r["gap"] == 0}
    missed = [name for name in studies.ALL if name not in solved]
    later = range(rungs.SEEDS + 1, VERDICT_SEEDS + 1)
    found[LADDER] += until_optimal(top, missed, later, _folder_for(LADDER, only_changed, "top"))
    fresh = _folder_for(CONTROLS, only_changed, "fresh")
    found[CONTROLS] += until_optimal(top, studies.ALL, rungs.FRESH_SEEDS, fresh)
    for file, runs in found.items():
        write_atomically(STORED / file, records.as_file(runs))
    return True


def _records(folder: Path) -> list[Record]:
    return records.read(folder / "results.csv")[0]


def _folder_for(file: str, only_changed: bool, name: str | None = None) -> Path:
    folder = RUNS / "results" / (name or Path(file).stem)
    if only_changed and not folder.exists() and (STORED / file).exists():
        folder.mkdir(parents=True)
        shutil.copy(STORED / file, folder / "results.csv")
    return folder


def rerun(keep_outcome: bool = False, fall_back: bool = True) -> bool:
    """Run the first seed afresh and compare. With no benchmark file, the examples stand in."""
    started = time.monotonic()
    try:
        catalogue.prefetch(studies.ALL, solutions=True)
        chosen, file = subjects.select(studies.ALL), "results.csv"
    except NothingAvailableError as error:
        if not fall_back:
            raise
        say(f"The benchmark files cannot be had. {error}")
        say("The same pipeline will run on the project's own examples instead.")
        chosen, file = subjects.select(examples.NAMES), "examples.csv"
    folder = RUNS / "rerun"
    shutil.rmtree(folder, ignore_errors=True)
    done = run_plans([(subject, FIRST_SEED) for subject in chosen], folder)
    stored, damaged = records.read(STORED / file)
    if file == "results.csv":
        for others, more in (records.read(STORED / each) for each in (LADDER, CONTROLS, CEILING)):
            stored, damaged = stored + others, damaged + more
    fresh = _records(folder)
    differing = {s.name: found for s in chosen if (found := differences(s.name, stored, fresh))}
    faults = [
        *(f"{name}: {error}" for name, error in done.errors.items()),
        *(fault for found in differing.values() for fault in found),
        *unsound(stored, chosen),
        *([f"{damaged} line(s) of the stored records are damaged."] if damaged else []),
    ]
    if file == "results.csv" and _audit_text() != (STORED / "audit.csv").read_text("utf-8"):
        faults.append("The stored audit.csv differs from the audit made now.")
    for fault in faults[:MOST_SHOWN]:
        say(fault)
    outcome = _circumstances(started) | {
        "benchmarks": file == "results.csv",
        "instances": len(chosen),
        "identical": len(chosen) - len(differing),
        "rechecked": len(stored),
        "faults": len(faults),
    }
    for place in [folder, STORED] if keep_outcome else [folder]:
        _write_json(place / "rerun.json", outcome)
    print(_describe(outcome))
    return not faults


def differences(name: str, stored: list[Record], fresh: list[Record]) -> list[str]:
    """How the first seed's runs on one instance differ from the stored ones."""
    old, new = (
        {run["algorithm"]: run for run in runs if (run["instance"], run["seed"]) == (name, 1)}
        for runs in (stored, fresh)
    )
    found = []
    for label in FIRST_SEED:
        if label not in old or label not in new:
            found.append(f"{name}, {label}: no run was {'made' if label in old else 'stored'}.")
        elif columns := [key for key in COMPARED if old[label][key] != new[label][key]]:
            costs = f"stored cost {old[label]['cost']:.10g}, now {new[label]['cost']:.10g}"
            found.append(f"{name}, {label}: the rerun differs in {', '.join(columns)} ({costs}).")
    return found


def unsound(stored: list[Record], chosen: list[Subject]) -> list[str]:
    """The stored runs, of any seed, whose figures do not follow from their routes."""
    instances = {subject.name: subject.instance for subject in chosen}
    verdicts: dict[str, bool] = {}

    def is_confirmed(run: Record) -> bool:
        instance = _under(run["algorithm"], instances[run["instance"]])
        # Many variants end with the very same solution, and one check serves them all.
        stated = [run[column] for column in ("instance", "gap", "best_known", *COMPARED)]
        same = repr([stated, [getattr(instance, name) for name in records.CONVENTIONS]])
        if same not in verdicts:
            verdicts[same] = is_sound(run, instance)
        return verdicts[same]

    return [
        f"{run['instance']}, {run['algorithm']}, seed {run['seed']}: "
        f"the checker does not confirm the stored record (cost {run['cost']:.10g})."
        for run in stored
        if run["instance"] not in instances or not is_confirmed(run)
    ]


def _under(label: str, instance: Instance) -> Instance:
    ladder = rungs.STEPS | rungs.KNOCKOUTS
    return instance if label in ladder else Variant.named(label).applied(instance)


def provenance() -> dict[str, Any]:
    """When and on what machine the stored study was last regenerated."""
    return dict(json.loads((STORED / "provenance.json").read_bytes()))


def latest_rerun() -> str:
    """The outcome of this checkout's latest rerun, or else of the one that the project keeps."""
    for path in RUNS / "rerun" / "rerun.json", STORED / "rerun.json":
        if path.exists():
            outcome = json.loads(path.read_bytes())
            return "On {date}, in {seconds} s on a {cores}-core {processor}: ".format_map(
                outcome
            ) + _describe(outcome)
    return "No rerun is on record."


def last_word() -> str:
    """What this checkout's latest rerun found, for the last line of `make`."""
    path = RUNS / "rerun" / "rerun.json"
    return _describe(json.loads(path.read_bytes())) if path.exists() else "No rerun is on record."


def _describe(outcome: dict[str, Any]) -> str:
    if outcome["benchmarks"]:
        text = "{identical} of {instances} reruns identical to the stored ones."
    else:
        text = (
            "The paper's instances were not rerun, for want of the benchmark files. "
            "{identical} of {instances} shipped examples gave their stored results."
        )
    if outcome["faults"]:
        return f"{text} The check FAILED, with {{faults}} fault(s).".format_map(outcome)
    return f"{text} The checker confirms {{rechecked:,}} stored records.".format_map(outcome)


def _audit_text() -> str:
    return str(audit(studies.ALL).to_csv(index=False, lineterminator="\n"))


def _circumstances(started: float) -> dict[str, Any]:
    return machine.describe() | {"seconds": round(time.monotonic() - started)}


def _write_json(path: Path, value: dict[str, Any]) -> None:
    write_atomically(path, json.dumps(value, indent=2) + "\n")
