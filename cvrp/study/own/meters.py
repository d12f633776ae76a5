"""Note the files that a run opens, and stop its clocks while numba compiles.

This is run before anything else, as NumPy keeps the `open` that it finds. So it imports no library.
"""

import builtins
import io
import os
import sys
import time
import timeit
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.util import source_from_cache
from typing import Any

CLOCKS = ("perf_counter", "monotonic", "time", "process_time")


class StandIn:
    """Takes a built-in's place. Like one, it is pickled by name, and is no method in a class."""

    def __init__(self, module: Any, name: str, function: Callable[..., Any]) -> None:
        self.__module__, self.__name__, self.function = module.__name__, name, function
        setattr(module, name, self)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.__name__


class Meters:
    def __init__(self) -> None:
        self.opened: dict[str, bool] = {}
        """For each file, whether it was only read. An audit hook would slow every run down."""
        self._real = {name: getattr(time, name) for name in CLOCKS}
        self._lost = dict.fromkeys(CLOCKS, 0.0)
        self._stopped: dict[str, float] = {}
        self._depth = 0
        builtins.open = StandIn(io, "open", partial(self._open, io.open))
        io.open_code = StandIn(sys.modules["_io"], "open_code", partial(self._open, io.open_code))

    def now(self, name: str = "perf_counter") -> float:
        return self._stopped.get(name) or float(self._real[name]() - self._lost[name])

    def stop_clocks_for_numba(self) -> None:
        import numpy.ma  # noqa: F401 (numba would import it at the first call, on the run's time)
        from numba.core import event

        event.Listener.register(Meters)
        event.register("numba:compiler_lock", self)
        for name in CLOCKS:
            StandIn(time, name, partial(self.now, name))
            StandIn(time, f"{name}_ns", lambda name=name: int(1e9 * self.now(name)))
        timeit.default_timer = time.perf_counter

    def notify(self, event: Any) -> None:
        """Numba has taken its compiler's lock, or given it up."""
        self._depth += 1 if event.is_start else -1
        shown = {name: self.now(name) for name in CLOCKS}
        if not self._depth:
            self._lost = {name: self._real[name]() - shown[name] for name in CLOCKS}
        self._stopped = shown if self._depth else {}

    def _open(self, opener: Callable[..., Any], /, file: Any, *rest: Any, **more: Any) -> Any:
        mode = str(rest[0] if rest else more.get("mode", "r"))
        with suppress(TypeError, ValueError, OSError):  # a descriptor, or bytecode without a source
            path = os.path.abspath(os.fsdecode(file))
            path = source_from_cache(path) if path.endswith(".pyc") else path
            self.opened[path] = self.opened.get(path, True) and not {*mode} & {*"wax+"}
        return opener(file, *rest, **more)
