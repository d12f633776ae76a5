"""What happens in the fresh Python that imports a reader's function and calls it once."""

import faulthandler
import math
import os
import pickle
import sys
import traceback
from functools import partial
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cvrp.model.checker import without_depot
from cvrp.model.errors import InputError, finite_number, quoted, suggestion
from cvrp.resources import PACKAGE
from cvrp.study.own import sources
from cvrp.study.own.meters import Meters

INSIDE = "CVRP_INSIDE_A_RUN"
SECONDS_TO_EXIT = 5


def main(folder: str, meters: Meters) -> None:
    """Answer the request in a folder. A crash or a hang leaves its place in the file `stack`."""
    request = pickle.loads(Path(folder, "request").read_bytes())
    stack = os.open(Path(folder, "stack"), os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(stack, all_threads=False)
    faulthandler.dump_traceback_later(request.timeout, exit=True, file=stack)
    me = os.getpid()
    if request.compiles:
        meters.stop_clocks_for_numba()
    sys.dont_write_bytecode, sys.argv, os.environ[INSIDE] = True, request.argv, "1"
    sys.path[:] = [*request.front, *sys.path, *request.back]
    meters.opened.clear()
    try:
        function = _loaded(request)
        if request.instance is None:
            answer = import_module("cvrp.study.own.session").describe(function, request.name)
        else:
            answer = _call(function, request, meters)
    except BaseException as error:
        answer = {"error": _explained(error, briefly=request.instance is None)}
    if os.getpid() == me:  # and not a copy that the function forked
        answer["read"] = [path for path, only_read in [*meters.opened.items()] if only_read]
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


def _call(function: Any, request: SimpleNamespace, clock: Meters) -> dict[str, Any]:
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
