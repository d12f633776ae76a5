"""What happens in the fresh Python that imports a reader's function and calls it once."""

import builtins
import faulthandler
import io
import math
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec, source_from_cache, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cvrp.model.checker import without_depot
from cvrp.model.errors import InputError, finite_number, quoted, suggestion
from cvrp.resources import PACKAGE
from cvrp.study.own import sources

INSIDE = "CVRP_INSIDE_A_RUN"
CLOCKS = ("perf_counter", "monotonic", "time", "process_time")
SECONDS_TO_EXIT = 5


def main(folder: str) -> None:
    """Answer the request in a folder. A crash or a hang leaves its place in the file `stack`."""
    request = pickle.loads(Path(folder, "request").read_bytes())
    stack = os.open(Path(folder, "stack"), os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(stack, all_threads=False)
    faulthandler.dump_traceback_later(request.timeout, exit=True, file=stack)
    clock, me = _Clock(), os.getpid()
    if request.compiles:
        clock.stop_for_numba()
    sys.dont_write_bytecode, sys.argv, os.environ[INSIDE] = True, request.argv, "1"
    sys.path[:] = [*request.front, *sys.path, *request.back]
    read = _watch_files()
    try:
        function = _loaded(request)
        if request.instance is None:
            answer = import_module("cvrp.study.own.session").describe(function, request.name)
        else:
            answer = _call(function, request, clock)
    except BaseException as error:
        answer = {"error": _explained(error, briefly=request.instance is None)}
    if os.getpid() == me:  # and not a copy that the function forked
        answer["read"] = [path for path, only_read in [*read.items()] if only_read]
        Path(folder, "answer").write_bytes(pickle.dumps(answer))
        faulthandler.dump_traceback_later(SECONDS_TO_EXIT, exit=True, file=stack)


def _loaded(request: SimpleNamespace) -> Any:
    modules = {name: _import(name, file) for name, file in request.modules.items()}
    if request.payload:
        return import_module("cvrp.study.own.packing").unpickled(request, modules)
    (module,) = modules.values()
    if request.is_rival:
        return partial(module.run, request.name)
    if not hasattr(module, request.attribute):
        known = (name for name, value in vars(module).items() if callable(value))
        file, nearest = Path(module.__file__).name, suggestion(request.attribute, known)
        raise InputError(f"{file} defines no {quoted(request.attribute)}.{nearest}")
    return getattr(module, request.attribute)


def _import(name: str, file: str | None) -> Any:
    """By name, unless that would give another module, as `time.py` or `idea.v2.py` would."""
    stem = "" if file is None else Path(file).stem
    taken = name in sys.modules and getattr(sys.modules[name], "__file__", "") != file
    if file is None or (stem in ("__init__", name.rpartition(".")[2]) and not taken):
        return import_module(name)
    spec: Any = spec_from_file_location(f"_{name}" if taken else name, file)
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _call(function: Any, request: SimpleNamespace, clock: "_Clock") -> dict[str, Any]:
    progress: list[tuple[float, float]] = []

    def on_improvement(cost: float) -> None:
        if cost < (progress[-1][1] if progress else math.inf):
            cost = finite_number("A cost given to on_improvement", cost, zero=True)
            progress.append((clock.now() - started, cost))

    instance = pickle.loads(request.instance)
    keywords = request.keywords | ({"on_improvement": on_improvement} if request.reports else {})
    started = clock.now()
    returned = function(instance, request.seed, **keywords)
    if request.is_rival:  # a rival's clock starts once its input is ready, as in the benchmark
        started = clock.now()
        returned = returned()
    routes = without_depot(pickle.loads(request.instance), returned)
    return {"routes": routes, "seconds": clock.now() - started, "progress": progress}


class _Clock:
    """The clocks of the module `time` stand still while numba compiles, for the function too."""

    def __init__(self) -> None:
        self._real = {name: getattr(time, name) for name in CLOCKS}
        self._lost = dict.fromkeys(CLOCKS, 0.0)
        self._stopped: dict[str, float] = {}
        self._depth = 0

    def now(self, name: str = "perf_counter") -> float:
        return self._stopped.get(name) or float(self._real[name]() - self._lost[name])

    def notify(self, event: Any) -> None:
        self._depth += 1 if event.is_start else -1
        shown = {name: self.now(name) for name in CLOCKS}
        if not self._depth:
            self._lost = {name: self._real[name]() - shown[name] for name in CLOCKS}
        self._stopped = shown if self._depth else {}

    def stop_for_numba(self) -> None:
        from numba.core import event

        event.Listener.register(_Clock)
        event.register("numba:compiler_lock", self)
        for name in CLOCKS:
            setattr(time, name, staticmethod(lambda name=name: self.now(name)))
            setattr(time, f"{name}_ns", staticmethod(lambda name=name: int(1e9 * self.now(name))))


def _watch_files() -> dict[str, bool]:
    """For each file opened from now on, whether it is only read. An audit hook would cost time."""
    seen: dict[str, bool] = {}

    def watched(opener: Callable[..., Any]) -> Any:
        def open(file: Any, *rest: Any, **more: Any) -> Any:
            mode = str(rest[0] if rest else more.get("mode", "r"))
            with suppress(TypeError, ValueError):  # a descriptor, or bytecode without a source
                path = os.path.abspath(os.fsdecode(file))
                path = source_from_cache(path) if path.endswith(".pyc") else path
                seen[path] = seen.get(path, True) and not {*mode} & {*"wax+"}
            return opener(file, *rest, **more)

        return staticmethod(open)  # like a built-in, it must not become a method in a class

    builtins.open = io.open = watched(io.open)
    io.open_code = vars(sys.modules["_io"])["open_code"] = watched(io.open_code)
    return seen


def _explained(error: BaseException, briefly: bool) -> str:
    """An error as Python would print it, without our own lines or its importer's."""
    report = traceback.TracebackException.from_exception(error)
    machinery = ("<frozen", str(PACKAGE / "study"), str(Path(os.__file__).with_name("importlib")))
    report.stack[:] = [each for each in report.stack if not each.filename.startswith(machinery)]
    theirs = [each for each in report.stack if sources.is_readers(Path(each.filename))]
    if isinstance(error, InputError) and not theirs:
        return str(error)
    if briefly:  # a syntax error names its own line
        place = "".join(f"{each.filename}, line {each.lineno}: " for each in theirs[-1:])
        return f"{place}{type(error).__name__}: {error}"
    return "".join(report.format()).rstrip()
