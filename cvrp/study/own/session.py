"""The reader's modules as this Python holds them, which may not be as a fresh import gives them."""

import ast
import inspect
import linecache
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from numbers import Number
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from cvrp.model.errors import InputError, quoted
from cvrp.show.display import say
from cvrp.study.own import sources
from cvrp.study.own.packing import Change, Survey
from cvrp.study.records import labels

Namespace = dict[str, Any]
State = dict[tuple[str, str], str]
"""By file and name, a fingerprint of each global and class attribute."""
CONSTANT = (Number, str, bytes, tuple, frozenset, range, type(None), type(...))
GENERATORS = {"random": "_inst", "numpy.random.mtrand": "_rand"}
"""`from random import shuffle` binds a method of the generator that `random.seed` sets."""
MUTATORS = ("update", "append", "extend", "insert", "add", "remove", "pop", "clear", "register")


class Session:
    def __init__(self) -> None:
        self.modules: dict[str, Namespace] = {}
        """Those that can be imported afresh. A script is one only if it guards its experiment."""
        self.files: dict[str, Path] = {}
        held = [each for each in [*sys.modules.values()] if isinstance(each, ModuleType)]
        self.add(sorted(map(vars, held), key=lambda each: each.get("__name__") == "__main__"))

    def add(self, namespaces: Iterable[Namespace]) -> None:
        """A module that was loaded by its path may be missing from `sys.modules`."""
        for module in namespaces:
            name, file = str(module.get("__name__")), Path(str(module.get("__file__")))
            if file.suffix == ".py" and _can_import(module, file):
                name = sources.module_of(file.resolve())[0] if name == "__main__" else name
                while self.modules.get(name, module) is not module:
                    name += "_"
                self.modules[name], self.files[name] = module, file.resolve()

    def names(self, fresh: State | None = None, changes: list[Change] | None = None) -> Any:
        """What goes by name: the modules, and those of their globals that are in `fresh`."""
        found: dict[int, tuple[str, str]] = {}
        for name, attribute in GENERATORS.items():
            if hasattr(sys.modules.get(name), attribute):
                found[id(getattr(sys.modules[name], attribute))] = name, attribute
        for name, module in self.modules.items():
            found[id(module)] = name, "__dict__"
            for path, value in _values(module):
                known = fresh is None or (str(self.files[name]), path) in fresh
                if known and "." not in path and not isinstance(value, CONSTANT):
                    found.setdefault(id(value), (name, path))
        by_value = {id(change.value) for change in changes or [] if not callable(change.value)}
        return {key: name for key, name in found.items() if key not in by_value}

    def state(self) -> State:
        return {
            (str(self.files[name]), path): _digest(value)
            for name, module in self.modules.items()
            for path, value in _values(module)
        }

    def changes(self, fresh: State, loaded: set[Path]) -> list[Change]:
        """What the reader set in these files' modules. Other differences are named, and dropped."""
        (members, variables), found, dropped = _assigned({*self.files.values()}), [], []
        names = self.names(fresh)
        for name in (name for name, file in self.files.items() if file in loaded):
            module, file = self.modules[name], self.files[name]
            is_script = module["__name__"] == "__main__"
            used = ast.unparse(sources.without_driver(sources.parsed(file)))
            for path, value in _values(module, imported=True):
                last, was = path.rpartition(".")[2], fresh.get((str(file), path))
                assigned = last in members or (is_script and last in variables)
                if callable(value):
                    moved = names.get(id(value)) != (name, path) and last in members
                    if moved or (assigned and was is None and f"{last}(" in used):
                        found.append(Change(name, path, value))
                elif was != (now := _digest(value)) and (was or (assigned and last in used)):
                    if assigned or (
                        now and _has_cells(value, self.names(fresh, [Change(name, path, value)]))
                    ):
                        found.append(Change(name, path, value))
                    elif isinstance(value, (*CONSTANT, list, dict, set)):
                        dropped.append(f"{name}.{path}")
        if dropped:
            say(
                f"Warning: Each run imports your files afresh, so {', '.join(dropped[:5])} will "
                "not be as in this Python. To vary a value, make it a keyword."
            )
        return found


def describe(function: Any, name: str) -> dict[str, Any]:
    """What a fresh Python says of a function. What is unfit is refused."""
    if not callable(function):
        raise InputError(f"An algorithm is a label or a function, not {quoted(function)}.")
    try:
        signature = inspect.signature(function)
        filled = signature.bind_partial("instance", "seed").arguments
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must take (instance, seed): {error}.") from None
    rest = [each for each in signature.parameters.values() if each.name not in filled]
    named = [each for each in rest if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in rest)
    preset = function.keywords if isinstance(function, partial) else {}
    session = Session()
    return {
        "keywords": None if takes_any else [each.name for each in named],
        "required": [each.name for each in named if each.default is each.empty],
        "reports": "on_improvement" in {each.name for each in named} - preset.keys(),
        "preset": {key: value for key, value in preset.items() if labels.can_spell(value)},
        "modules": {name: str(file) for name, file in session.files.items()},
        "compiles": "numba" in sys.modules,
        "state": session.state(),
    }


def _can_import(module: Namespace, file: Path) -> bool:
    """Importing a script that is running would start its experiment again, but for a guard."""
    if not sources.is_readers(file) or not file.exists():
        return False
    tops = (frame for frame in _frames() if frame.f_code.co_name == "<module>")
    line = next((frame.f_lineno for frame in tops if frame.f_globals is module), None)
    if line is None:
        return bool(module["__name__"] != "__main__")
    guards = filter(sources.is_guard, sources.parsed(file).body)
    return any(guard.lineno <= line <= (guard.end_lineno or 0) for guard in guards)


def _frames() -> Iterator[FrameType]:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        yield frame


def _values(module: Namespace, imported: bool = False) -> Iterator[tuple[str, Any]]:
    """Its globals, and its classes' attributes. Code from elsewhere only if `imported`."""
    for name, value in [*module.items()]:
        if name.startswith("__") or isinstance(value, ModuleType):
            continue
        is_code = inspect.isroutine(value) or inspect.isclass(value)
        is_own = getattr(value, "__module__", None) == module["__name__"] if is_code else True
        if is_own or imported:
            yield name, value
        if is_own and inspect.isclass(value):
            held = [(key, each) for key, each in vars(value).items() if not key.startswith("_")]
            yield from (
                (f"{name}.{key}", each) for key, each in held if not hasattr(each, "__get__")
            )


def _digest(value: Any) -> str:
    """Empty for what cannot be pickled, such as an open file."""
    with suppress(Exception):
        return "code" if callable(value) else Survey(value, {}).digest
    return ""


def _has_cells(value: Any, names: Any) -> bool:
    """As a list of moves has, once a cell has registered one."""
    return any(id(each) not in names for each in Survey(value, names).namespaces)


def _assigned(imported: set[Path]) -> tuple[set[str], set[str]]:
    """The names that the caller's cells and files set: within something, and as variables."""
    callers = [
        each.f_code for each in _frames() if sources.is_readers(Path(each.f_code.co_filename))
    ]
    running = {code.co_name for code in callers}
    texts = [(Path(), cell) for cell in vars(sys.modules["__main__"]).get("_ih", [])]
    texts += {(Path(c.co_filename), "".join(linecache.getlines(c.co_filename))) for c in callers}
    nodes: list[ast.AST] = []
    for file, text in texts:
        again = file.resolve() in imported  # then its other statements run in every import
        with suppress(SyntaxError, ValueError):
            body = ast.parse(text).body
            nodes += [n for n in body if not again or sources.is_guard(n) or hasattr(n, "name")]
    members, variables = set[str](), set[str]()
    for node in nodes:  # the list grows as it is walked
        if not isinstance(node, ast.FunctionDef) or node.name in running:
            nodes += ast.iter_child_nodes(node)
        stores = isinstance(getattr(node, "ctx", None), ast.Store)
        if isinstance(node, ast.Name):
            variables |= {node.id} if stores else set()
        elif stores or (isinstance(node, ast.Attribute) and node.attr in MUTATORS):
            parts = (each for each in ast.walk(node) if isinstance(each, ast.Name | ast.Attribute))
            members |= {each.id if isinstance(each, ast.Name) else each.attr for each in parts}
    return members, variables
