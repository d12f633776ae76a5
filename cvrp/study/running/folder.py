"""An experiment's folder: locked while in use, and safe to resume after a kill at any moment."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from cvrp.files.raw.atomic import write_atomically
from cvrp.model.errors import InputError
from cvrp.show.display import say
from cvrp.study import records
from cvrp.study.design import subjects
from cvrp.study.design.subjects import Subject
from cvrp.study.design.variants import Variant
from cvrp.study.own import function, paths
from cvrp.study.records import Record
from cvrp.study.running.runs import is_sound


class Folder:
    """`results.csv` lists the runs that the notebooks beside it show.

    Runs that a later request replaced wait in `superseded.csv`, in case they are wanted again.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.workspace = path, path / ".running"
        self._results, self._superseded = path / "results.csv", path / "superseded.csv"
        self._lock = FileLock(path / ".lock")
        self._known: dict[tuple[str, str], Record] = {}
        self._keys: dict[str, list[str]] = {}
        """For each instance, the runs that belong in `results.csv`."""
        self._requested: list[str] = []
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

    def expect(self, subject: Subject, runs: list[tuple[Variant, int]]) -> None:
        """Say which runs an instance should have, and forget any whose routes fail the checker."""
        keys = {variant.key(subject, seed): variant for variant, seed in runs}
        for key, variant in keys.items():
            record = self._known.get((subject.name, key))
            if record and not is_sound(record, variant.applied(subject.instance)):
                say(f"A record of {subject.name} fails the checker and will be redone.")
                del self._known[subject.name, key]
        self._keys[subject.name] = list(keys)
        self._requested.append(subject.name)
        if not subject.is_named:  # so that its notebook can be run again by hand
            write_atomically(self.path / (subject.name + subjects.SUFFIX), subject.to_json())

    def keep(self, own: function.Functions) -> None:
        """Store a reader's functions, so that the notebooks can be run again by hand."""
        for name, each in own.items():
            write_atomically(self.path / (name + function.SUFFIX), each.to_json(publish=True))
            self._private += each.folders

    def wanted(self, name: str | None = None) -> list[Record]:
        """The finished runs of one expected instance, or of them all."""
        return self._found([name] if name else self._requested)

    def lacks(self, name: str) -> bool:
        return name in self._requested and len(self.wanted(name)) < len(self._keys[name])

    def add(self, found: list[Record]) -> None:
        new = [record for record in found if _identity(record) not in self._known]
        records.append(self._results, new)
        self._known |= {_identity(record): record for record in new}

    def notebook(self, name: str) -> Path:
        return self.path / f"{name}.ipynb"

    def save_notebook(self, name: str, text: str | None) -> None:
        if text is None:
            self.notebook(name).unlink(missing_ok=True)
        else:
            write_atomically(self.notebook(name), paths.shortener(self._private)(text))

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
        self.workspace.mkdir(exist_ok=True)

    def _consolidate(self) -> None:
        """Take in what stopped notebooks left behind, then write both files afresh and in order."""
        for journal in self.workspace.glob(f"*/*{records.JOURNAL_SUFFIX}"):
            for record in records.parse(journal.read_text(encoding="utf-8", errors="replace"))[0]:
                self._known.setdefault(_identity(record), record)
        current = self._found(dict.fromkeys([*self._requested, *self._keys]))
        listed = set(map(_identity, current))
        others = [record for identity, record in self._known.items() if identity not in listed]
        if others:
            write_atomically(self._superseded, records.as_file(others))
        write_atomically(self._results, records.as_file(current))
        if not others:
            self._superseded.unlink(missing_ok=True)
        shutil.rmtree(self.workspace, ignore_errors=True)

    def _found(self, names: Iterable[str]) -> list[Record]:
        identities = ((name, key) for name in names for key in self._keys[name])
        return [self._known[identity] for identity in identities if identity in self._known]


def _identity(record: Record) -> tuple[str, str]:
    return record["instance"], record["key"]
