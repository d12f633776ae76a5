"""Pickle and fingerprint what has no file, such as a cell's function. What has one goes by name."""

import copyreg
import dis
import hashlib
import io
import linecache
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import cloudpickle

from cvrp.study.own import sources

Names = Mapping[int, tuple[str, str]]
"""By `id`, the module and the name under which a fresh Python finds a value of its own."""
INCIDENTAL = {"__dict__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__"}
INCIDENTAL |= {"_abc_impl"}
"""What a class holds that says where it is, and not what it does."""
_Memoized: Any = type(cache(len))


class Call:
    """Arrives as what the call returns."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.parts = function, arguments

    def __reduce__(self) -> Any:
        return self.parts


class Change(NamedTuple):
    """A value that the reader gave to a module, or to a class in it, after importing it."""

    module: str
    path: str
    value: Any


def pickled(
    function: Any, changes: list[Change], names: Names, shorten: Callable[[str], str] = str
) -> bytes:
    """Every text and path in it goes through `shorten`."""
    survey, file = Survey([function, changes], names), io.BytesIO()
    packer = _Packer(file, names, shorten)
    for namespace in survey.namespaces:  # functions must share their globals with their module
        if id(namespace) in names or namespace.get("__name__") == "__main__":
            module = names.get(id(namespace), ("__main__",))[0]
            packer.globals_ref[id(namespace)] = _Named(module, "__dict__")
    owners = [_Named(change.module, change.path.rpartition(".")[0]) for change in changes]
    steps = [
        Call(setattr, owner, change.path.rpartition(".")[2], change.value)
        for owner, change in zip(owners, changes, strict=True)
    ]
    packer.dump(Call(list.pop, [*survey.created, *steps, function]))
    return file.getvalue()


def unpickled(request: SimpleNamespace, modules: dict[str, ModuleType]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, key: Any) -> Any:
            if isinstance(key, bytes):
                return key.decode(errors="surrogatepass")
            module = modules.get(key[0]) or __import__(key[0], fromlist=["__name__"])
            return getattr(module, key[1]) if key[1] else module

        def find_class(self, module: str, name: str) -> Any:
            # Folders of earlier releases name it by the module that it was in.
            return _memoized if name == "_memoized" else super().find_class(module, name)

    for file, lines in request.sources.items():
        linecache.cache[file] = (0, None, lines, file)
    return Unpacker(io.BytesIO(request.payload)).load()


class _Named(NamedTuple):
    module: str
    name: str


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, names: Names, shorten: Callable[[str], str]) -> None:
        super().__init__(file)
        self.names, self.shorten = names, shorten

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str and (short := self.shorten(value)) != value:
            return short.encode(errors="surrogatepass")
        return (*value,) if isinstance(value, _Named) else _name_of(value, self.names)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which tracebacks need
            return marshal.loads, (marshal.dumps(_renamed(value)),)
        if isinstance(value, PurePath):
            return type(value), (str(value),)
        if isinstance(value, cached_property):  # it holds a lock
            return cached_property, (value.func,), {"attrname": value.attrname}
        if _is_compiled(value) or isinstance(value, _Memoized):
            module, name = sys.modules.get(value.__module__), getattr(value, "__name__", "")
            if _is_installed(value.__module__) and getattr(module, name, None) is value:
                return getattr, (module, name)  # numba would send it without its cache
            if isinstance(value, _Memoized):
                return _memoized, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _name_of(value: Any, names: Names) -> tuple[str, str] | None:
    if isinstance(value, ModuleType) and id(vars(value)) in names:
        return names[id(vars(value))][0], ""
    return names.get(id(value))


def _renamed(code: CodeType) -> CodeType:
    constants = (_renamed(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=PurePath(code.co_filename).name, co_consts=tuple(constants))


def _memoized(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class Survey:
    """What a value depends on. Comments, line numbers and file names make no difference."""

    def __init__(self, value: Any, names: Names) -> None:
        self.modules: set[str] = set()
        """Those that it names or imports."""
        self.texts: set[str] = set()
        self.sources: dict[str, list[str]] = {}
        """The lines of each cell that it reaches."""
        self.namespaces: list[dict[str, Any]] = []
        """The globals of the functions that go by value, and of modules that have no name here."""
        self.created: list[type] = []
        """Classes that a library made on request and can make again, as DEAP's `creator` does."""
        self._names, self._seen = names, list[Any]()
        self.digest = self._digest(value)

    def _digest(self, value: Any) -> str:
        file = io.BytesIO()
        pickler = cloudpickle.Pickler(file, protocol=5)
        pickler.persistent_id = self._stand_in
        pickler.dump(value)
        return hashlib.sha256(file.getvalue()).hexdigest()

    def _stand_in(self, value: Any) -> bytes | None:
        """A replacement for whatever would pickle differently in another process."""
        if named := _name_of(value, self._names):
            self.modules.add(named[0])
            return ":".join(named).encode()
        if isinstance(value, str):  # whether equal strings are one object is an accident
            self.texts.add(value)
            return value.encode(errors="surrogatepass")
        if isinstance(value, set | frozenset):
            return "".join(["set", *sorted(map(self._digest, value))]).encode()
        if (parts := self._parts(value)) is not None:
            return self._digest(parts).encode()
        if not isinstance(value, FunctionType | ModuleType | type):
            return None
        module = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
        nested = "<" in getattr(value, "__qualname__", "")  # as a decorator's wrapper is
        if isinstance(value, ModuleType) and sys.modules.get(module) is not value:
            self.namespaces.append(vars(value))
        if isinstance(value, ModuleType) or (not nested and _is_installed(module)):
            self.modules.add(module)
            return f"{module}:{getattr(value, '__qualname__', '')}".encode()
        for place, earlier in enumerate(self._seen):
            if earlier is value:
                return f"again {place}".encode()
        self._seen.append(value)
        if isinstance(value, FunctionType):
            return self._digest(self._function(value)).encode()
        members = {name: each for name, each in vars(value).items() if name not in INCIDENTAL}
        return self._digest([value.__bases__, members]).encode()

    def _parts(self, value: Any) -> Any:
        if _is_compiled(value):
            self.modules.add("numba")
            return [value.py_func, value.targetoptions]
        if isinstance(value, _Memoized | cached_property):
            return getattr(value, "__wrapped__", None) or value.func
        if _is_created(value):
            return copyreg.dispatch_table[type(value)](value)[1]
        if not isinstance(value, CodeType):
            return None
        lines = linecache.getlines(value.co_filename)
        if lines and sources.is_readers(Path(value.co_filename)):
            self.sources[PurePath(value.co_filename).name] = lines
        names = " ".join([*value.co_names, "", *value.co_varnames]).encode()
        return [value.co_code.hex(), value.co_exceptiontable.hex(), names, [*value.co_consts]]

    def _function(self, function: FunctionType) -> list[Any]:
        steps, held = [*_steps(function.__code__)], function.__globals__
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        reached = [held[name] for name in sorted(names & held.keys())]
        imported = ""
        for step in steps:
            imported = step.argval if step.opname == "IMPORT_NAME" else imported
            if step.opname in ("IMPORT_NAME", "IMPORT_FROM"):
                self.modules.add(f"{imported}.{step.argval}" if "FROM" in step.opname else imported)
        modules = [vars(each) for each in reached if isinstance(each, ModuleType)]
        created = [each for module in modules for each in module.values() if _is_created(each)]
        self.created += created
        self.namespaces.append(held)
        self.modules.update(self._names.get(id(held), ())[:1])
        around = [function.__defaults__, function.__kwdefaults__, function.__closure__]
        return [function.__code__, reached, created, around, vars(function)]


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)


def _is_compiled(value: Any) -> bool:
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")


def _is_created(value: Any) -> bool:
    return isinstance(value, type) and type(value) in copyreg.dispatch_table


def _is_installed(name: str) -> bool:
    if name == "__main__" or name not in sys.modules:
        return name.partition(".")[0] in sys.stdlib_module_names
    file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
    return not (isinstance(file, str) and sources.is_readers(Path(file)))
