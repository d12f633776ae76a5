"""Pickle a function with all of the reader's code that it reaches, and fingerprint the same."""

import dis
import hashlib
import io
import linecache
import marshal
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
from numba.core.dispatcher import Dispatcher

WALKED = "cvrp.study.ladder."
"""Package code that is fingerprinted function by function, as the reader's is."""
INCIDENTAL = frozenset(
    {"__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"}
    | {"__dict__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"}
)
"""What a module or a class holds that says where it is, and not what it does."""
_Memoized: Any = type(cache(len))


def pickled(function: Any, shorten: Callable[[str], str] = str) -> bytes:
    """The reader's modules go by value, since a notebook's kernel could not import them.

    Every text and path in it goes through `shorten`.
    """
    already = cloudpickle.list_registry_pickle_by_value()
    names = [name for name in [*sys.modules] if name not in already and _is_readers(name)]
    modules = {sys.modules[name] for name in names if sys.modules[name].__name__ == name}
    file = io.BytesIO()
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Packer(file, shorten).dump(function)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


def unpickled(payload: bytes) -> Any:
    return _Unpacker(io.BytesIO(payload)).load()


def short_name(file: str) -> str:
    """What tracebacks call a file of the reader's. A package's `__init__.py` needs its folder."""
    path = PurePath(file)
    return f"{path.parent.name}/{path.name}" if path.stem == "__init__" else path.name


def _renamed(code: CodeType) -> CodeType:
    constants = (_renamed(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=short_name(code.co_filename), co_consts=tuple(constants))


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, text: bytes) -> str:
        return text.decode(errors="surrogatepass")


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, shorten: Callable[[str], str]) -> None:
        super().__init__(file)
        self.shorten = shorten

    def persistent_id(self, value: Any) -> bytes | None:
        """The one hook that pickle calls for a text."""
        changed = type(value) is str and (short := self.shorten(value)) != value
        return short.encode(errors="surrogatepass") if changed else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which tracebacks need
            return marshal.loads, (marshal.dumps(_renamed(value)),)
        if isinstance(value, PurePath):
            return type(value), (str(value),)
        # Numba would send an installed kernel by value, to be compiled again without its cache.
        if isinstance(value, Dispatcher) and not _is_readers(value.py_func.__module__):
            module, name = value.py_func.__module__, value.py_func.__name__
            if getattr(sys.modules[module], name, None) is value:
                return getattr, (sys.modules[module], name)
        if isinstance(value, _Memoized) and _is_readers(value.__module__):  # else sent by name
            return _memoized, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _memoized(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class Survey:
    """What a function depends on. Comments, line numbers and file names make no difference."""

    def __init__(self, function: Any) -> None:
        self.modules: set[str] = set()
        """The installed modules that it names."""
        self.sources: dict[str, list[str]] = {}
        """The lines of each of the reader's files or cells that it reaches."""
        self._seen: list[Any] = []
        self.digest = self._digest(function)

    def _digest(self, value: Any) -> str:
        file = io.BytesIO()
        pickler = cloudpickle.Pickler(file, protocol=5)
        pickler.persistent_id = self._stand_in
        pickler.dump(value)
        return hashlib.sha256(file.getvalue()).hexdigest()

    def _stand_in(self, value: Any) -> bytes | None:
        """A replacement for whatever would pickle differently in another process."""
        if isinstance(value, str):  # whether equal strings are one object is an accident
            return value.encode(errors="surrogatepass")
        if isinstance(value, set | frozenset):
            return "".join(["set", *sorted(map(self._digest, value))]).encode()
        if isinstance(value, Dispatcher):
            return self._digest([value.py_func, value.targetoptions]).encode()
        if isinstance(value, _Memoized):
            return self._digest(value.__wrapped__).encode()
        if isinstance(value, CodeType):
            return self._digest(self._code(value)).encode()
        if not isinstance(value, FunctionType | ModuleType | type):
            return None
        module = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
        nested = "<locals>" in getattr(value, "__qualname__", "")  # as a decorator's wrapper is
        if not (nested or _is_readers(module) or module.startswith(WALKED)):
            self.modules.add(module)
            return f"{module}:{getattr(value, '__qualname__', '')}".encode()
        for place, earlier in enumerate(self._seen):
            if earlier is value:
                return f"again {place}".encode()
        self._seen.append(value)
        return self._digest(_contents(value)).encode()

    def _code(self, code: CodeType) -> list[Any]:
        if lines := linecache.getlines(code.co_filename):
            self.sources[code.co_filename] = lines
        names = [*code.co_names, "", *code.co_varnames]
        return [code.co_code.hex(), code.co_exceptiontable.hex(), names, [*code.co_consts]]


def _contents(value: FunctionType | ModuleType | type) -> list[Any]:
    if isinstance(value, FunctionType):
        names = sorted(set(_global_names(value.__code__)) & value.__globals__.keys())
        reached = [value.__globals__[name] for name in names]
        around = [value.__defaults__, value.__kwdefaults__, value.__closure__, vars(value)]
        return [value.__code__, reached, around]
    members = {name: member for name, member in vars(value).items() if name not in INCIDENTAL}
    return [getattr(value, "__bases__", ()), members]


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _is_readers(name: str) -> bool:
    """Whether a module is anything but this package, Python's own, or an installed library."""
    if name == "__main__" or name not in sys.modules:
        return name.partition(".")[0] not in sys.stdlib_module_names
    held = getattr(sys.modules[name], "__dict__", {})
    place = held.get("__file__") or next(iter(held.get("__path__", ())), None)
    return name.partition(".")[0] != "cvrp" and isinstance(place, str) and _is_loose(place)


@cache
def _is_loose(place: str) -> bool:
    path = Path(place).resolve()
    installed = {"site-packages", "dist-packages", "lib-dynload"} & set(path.parts)
    standard = path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return path.suffix not in (".so", ".pyd") and not installed and not standard
