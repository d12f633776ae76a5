"""An experiment's folder: locked while in use, and safe to resume after a kill at any moment."""

import json
import shutil
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from cvrp.files.raw.atomic import write_atomically
from cvrp.model.errors import InputError, refuse_unknown
from cvrp.show.display import say
from cvrp.study import records
from cvrp.study.design import subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Variant
from cvrp.study.own import function, paths
from cvrp.study.records import Record, labels
from cvrp.study.running import solutions
from cvrp.study.running.notebooks import EXPORTS, Output
from cvrp.study.running.runs import conventions_of, is_sound, under

Runs = list[tuple[Variant, int]]
Outdated = dict[tuple[str, str], tuple[str, str]]
"""By instance and key, a run's label and the reason."""
REPORT = "results"
REPORT_FILES = "summary.txt summary.tex pairs.tex instances.tex runs.pdf anytime.pdf"


class Folder:
    """`results.csv` gathers the runs of every request, with one version of each algorithm.

    Runs that a later request outdated wait in `superseded.csv`, in case they are wanted again.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.workspace = path, path / ".running"
        self._results, self._superseded = path / "results.csv", path / "superseded.csv"
        self._lock = FileLock(path / ".lock")
        self._known: dict[tuple[str, str], Record] = {}
        self._keys: dict[str, list[str]] = {}
        """For each instance, the runs that belong in `results.csv`."""
        self._requested: dict[str, list[str]] = {}
        """Those of them that this request asks for."""
        self._private = [path]
        """Folders that the notebooks must not name, besides the usual ones."""

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._acquire()
            self._recover()
        except OSError as error:
            self._lock.release()
            raise InputError(f"Cannot write to the folder {self.path}: {error.strerror}.") from None
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        try:
            self._consolidate()
        finally:
            self._lock.release()

    def expect(self, asked: list[tuple[Subject, Runs]], own: function.Functions) -> None:
        """Say which runs are wanted, and set aside those that cannot stand beside them."""
        for subject, runs in asked:
            self._requested[subject.name] = [variant.key(subject, seed) for variant, seed in runs]
        outdated = self._of_other_code([variant for _, runs in asked for variant, _ in runs], own)
        for subject, runs in asked:
            outdated = self._of_other_runs(subject, runs) | outdated
        for name in dict.fromkeys([*self._keys, *self._requested]):
            wanted = self._requested.get(name, [])
            others = [key for key in self._keys.get(name, []) if (name, key) not in outdated]
            self._keys[name] = [*(key for key in others if key not in wanted), *wanted]
            if not self._keys[name]:
                self.notebook(name).unlink(missing_ok=True)
        for (label, reason), count in Counter(outdated.values()).items():
            say(f"{count} run(s) of {label} moved to {self._superseded.name}, as {reason}.")
        self._consolidate()  # before the files that told the old runs from the new are replaced
        self.workspace.mkdir(exist_ok=True)
        self._keep([subject for subject, _ in asked], own)

    def titles(self, more: dict[str, str], asked: Iterable[str]) -> dict[str, str]:
        """What the reader calls each label in the report, now or in an earlier request."""
        path, earlier = self.path / "names.json", {}
        known = dict.fromkeys([*asked, *(record["algorithm"] for record in self.held())])
        for label in more:
            refuse_unknown("label to rename", label, known)
        with suppress(OSError, ValueError, TypeError):
            earlier = dict(json.loads(path.read_bytes()))
        if more:
            write_atomically(path, json.dumps(earlier | more, indent=2))
        return earlier | more

    def wanted(self, name: str | None = None) -> list[Record]:
        """The finished runs of this request, on one instance or on all."""
        return self._found({name: self._requested[name]} if name else self._requested)

    def held(self, name: str | None = None) -> list[Record]:
        """The same, with those of earlier requests."""
        names = [name] if name else [*self._requested, *self._keys]
        return self._found({each: self._keys.get(each, []) for each in names})

    def lacks(self, name: str) -> bool:
        return name in self._requested and len(self.wanted(name)) < len(self._requested[name])

    def add(self, found: list[Record]) -> None:
        new = [record for record in found if _identity(record) not in self._known]
        records.append(self._results, new)
        self._known |= {_identity(record): record for record in new}

    def notebook(self, name: str) -> Path:
        return self.path / f"{name}.ipynb"

    def save(self, output: Output) -> None:
        if output.name == REPORT:
            (self.path / EXPORTS).mkdir(exist_ok=True)
            for name in {*REPORT_FILES.split()} - output.exports.keys():
                (self.path / EXPORTS / name).unlink(missing_ok=True)
            for name, content in output.exports.items():
                write_atomically(self.path / EXPORTS / name, content)
        if output.notebook is None:
            self.notebook(output.name).unlink(missing_ok=True)
        else:
            text = paths.shortener(self._private)(output.notebook)
            write_atomically(self.notebook(output.name), text)

    def save_solutions(self) -> None:
        solutions.write(self.path / "solutions", self.held(), self._known.values())

    def _of_other_code(self, variants: list[Variant], own: function.Functions) -> Outdated:
        """On any instance, the runs of another version of an algorithm that is asked for."""
        by_label = {variant.label: variant for variant in variants}
        by_stem = {variant.function.stem: variant for variant in variants if variant.function}
        names = {each.name for each in own.values()}
        stored, found = {**function.stored(self.path, names), **own}, {}
        for record in self._found(self._keys) + self.wanted():
            name, settings = labels.split(label := record["algorithm"])
            stem = function.choose(stored, name, settings).stem if name in names else ""
            variant, identity = by_label.get(label) or by_stem.get(stem), _identity(record)
            if variant is None or identity in found:
                continue
            read = record["measurements"].get("read", {})
            if record["code"] != variant.code:
                files = ", or a file that it depends on" * bool(variant.function)
                found[identity] = label, f"its code has changed{files}"
            elif variant.function and (edited := variant.function.edited(read)):
                found[identity] = label, f"it read {edited}, which has changed"
                # The run that takes its place will have the same key.
                aside = self._known.pop(identity) | {"key": records.fingerprint([identity, read])}
                self._known[_identity(aside)] = aside
        return found

    def _of_other_runs(self, subject: Subject, runs: Runs) -> Outdated:
        """On one instance, the runs of another problem, or with another time limit."""
        name, wanted, found = subject.name, set(self._requested[subject.name]), {}
        variants = {variant.label: variant for variant, _ in runs}
        was_named = not (self.path / (name + subjects.SUFFIX)).exists()
        same = subject.is_named if was_named else _same_problem(subject, self.path)
        for record in self._found({name: [*dict.fromkeys([*self._keys.get(name, []), *wanted])]}):
            label, instance = record["algorithm"], under(record, subject.instance)
            variant, limit = variants.get(label), record["parameters"].get("time_limit")
            if record["key"] not in wanted and not (
                same and record["checksum"] == subject.checksum
            ):
                found[_identity(record)] = label, f"{name} is now another problem"
            elif not is_sound(record, instance):
                say(f"A record of {name} fails the checker, and is dropped.")
                del self._known[_identity(record)]
            elif variant and record["key"] != variant.key(subject, record["seed"]):
                timed = limit != variant.options.get("time_limit", variant.time_limit)
                reason = "its time limit has changed" if timed else f"{name} is now another problem"
                found[_identity(record)] = label, reason
            else:  # earlier releases did not note a changed capacity
                record["conventions"] = conventions_of(subject, instance)
        return found

    def _keep(self, chosen: list[Subject], own: function.Functions) -> None:
        """Store instances and functions, so that the notebooks can be run again by hand."""
        for subject in chosen:
            path = self.path / (subject.name + subjects.SUFFIX)
            if subject.is_named:
                path.unlink(missing_ok=True)
            else:
                write_atomically(path, subject.to_json())
        for stem, each in own.items():
            self._private += each.folders
            shutil.rmtree(self.path / (stem + function.FOLDER_SUFFIX), ignore_errors=True)
            for name, content in each.as_files(publish=True).items():
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self.path / name, content)

    def _acquire(self) -> None:
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            say(f"Another run is using {self.path}. Waiting for it to finish.")
            self._lock.acquire()

    def _recover(self) -> None:
        current, damaged = records.read(self._results)
        if damaged:
            say(f"Dropped {damaged} damaged line(s) of {self._results}.")
        for record in [*records.read(self._superseded)[0], *current]:
            self._known[_identity(record)] = record
        for name, key in dict.fromkeys(map(_identity, current)):
            self._keys.setdefault(name, []).append(key)
        self._consolidate()

    def _consolidate(self) -> None:
        """Take in what stopped notebooks left behind, then write both files afresh and in order."""
        for journal in self.workspace.glob(f"*/*{records.JOURNAL_SUFFIX}"):
            for record in records.parse(journal.read_text(encoding="utf-8", errors="replace"))[0]:
                if self._known.setdefault(_identity(record), record) is record:
                    self._keys.setdefault(record["instance"], []).append(record["key"])
        current = self.held()
        listed = set(map(_identity, current))
        others = [record for identity, record in self._known.items() if identity not in listed]
        if others:
            write_atomically(self._superseded, records.as_file(others))
        write_atomically(self._results, records.as_file(current))
        if not others:
            self._superseded.unlink(missing_ok=True)
        shutil.rmtree(self.workspace, ignore_errors=True)

    def _found(self, keys: dict[str, list[str]]) -> list[Record]:
        identities = dict.fromkeys((name, key) for name in keys for key in keys[name])
        return [self._known[identity] for identity in identities if identity in self._known]


def _same_problem(subject: Subject, folder: Path) -> bool:
    with suppress(ValueError, TypeError, KeyError):  # a damaged file
        return subjects.load(subject.name, folder).problem == subject.problem
    return False


def _identity(record: Record) -> tuple[str, str]:
    return record["instance"], record["key"]
