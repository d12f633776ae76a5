"""Old module names. Importing one, or running it with ``python -m``, gives the module it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, spec_from_loader
from types import ModuleType
from typing import Any

from cvrp.released.additions import ADDITIONS

# Paths are below `cvrp`: the old folder, the new one, and the modules that went from one to the
# other, as OLD:NEW where the name changed too. A folder takes its other modules along.
MOVES = (
    ("", "model", "checker errors instance result"),
    ("", "search", "budget rng"),
    ("", "show", "plots style"),
    ("", "files", "examples"),
    ("", "files.vrplib", "catalogue"),
    ("", "study", "analysis benchmark experiment:running"),
    ("", "book", "teaching"),
    ("files", "files.vrplib", "download"),
    ("experiment", "study.design", "studies subjects"),
    ("experiment", "study.records", "mechanism"),
    ("study", "study", "experiment:running"),
    ("study", "study.design", "studies subjects"),
    ("study", "study.records", "mechanism"),
    ("study", "study.proof", "exact:find optima:find"),
    ("study.analysis", "released", "headline"),
    ("study.design", "study", "ladder"),
    ("study.ladder", "study.analysis", "outcome:ladder"),
    ("tuned", "tuned", "core:representation pitch:local_search steps:evolution"),
    ("tuned", "tuned.local_search", "anneal"),
    ("tuned", "tuned.evolution", "inheritance:route_exchange memory"),
    ("tuned.steps", "tuned.evolution", "composition:initialization inheritance:route_exchange"),
    ("tuned.steps", "tuned", "parts:districts"),
)
NEW_NAMES = {
    ".".join(filter(None, ["cvrp", old, name.split(":")[0]])): f"cvrp.{new}.{name.split(':')[-1]}"
    for old, new, names in MOVES
    for name in names.split()
}
# `from cvrp.experiment import records` asks for it under the folder's new name.
NEW_NAMES |= {
    renamed: new
    for old, new in NEW_NAMES.items()
    for folder, _, name in [old.rpartition(".")]
    if folder in NEW_NAMES and (renamed := f"{NEW_NAMES[folder]}.{name}") != new
}


def new_name(name: str) -> str | None:
    """Where a module is today, or None if it has not moved."""
    folder, _, last = name.rpartition(".")
    return NEW_NAMES.get(name) or (f"{NEW_NAMES[folder]}.{last}" if folder in NEW_NAMES else None)


def _with_addition(spec: Any) -> ModuleSpec:
    execute = spec.loader.exec_module
    spec.loader.exec_module = lambda module: execute(module) or ADDITIONS[spec.name](module)
    return spec


class Forwarder:
    """The finder and the loader of old names."""

    def find_spec(self, name: str, path: Any = None, *_: Any) -> ModuleSpec | None:
        if name in ADDITIONS:
            return _with_addition(PathFinder.find_spec(name, path))
        found = find_spec(new) if (new := new_name(name)) else None
        loader: Any = self
        return found and spec_from_loader(
            name, loader, origin=found.origin, is_package=bool(found.submodule_search_locations)
        )

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's blank module will do, as `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(new_name(module.__name__)))

    def get_code(self, name: str) -> Any:
        """What ``python -m`` runs."""
        found: Any = find_spec(str(new_name(name)))
        return found.loader.get_code(found.name)
