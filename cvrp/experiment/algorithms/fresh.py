"""Call a function in a fresh Python, so that a crash or a hang ends only that one run.

`ask` is the caller's side. It runs this file as a program, whose side is `_serve`.
"""

import faulthandler
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, NamedTuple

from cvrp.experiment.algorithms import sources
from cvrp.experiment.algorithms.call import Answer, call, failure, is_readers
from cvrp.experiment.algorithms.signature import Signature
from cvrp.model.errors import InputError, quoted, suggestion

INSIDE = "CVRP_INSIDE_A_RUN"
SECONDS_TO_EXIT = 5
TIMED_OUT = "timed out"
_running: set[int] = set()


class Place(NamedTuple):
    """Where a function lives. An installed one has no `file` and no folders."""

    module: str
    name: str
    file: Path | None = None
    working_folder: Path | None = None
    import_folders: tuple[Path, ...] = ()


def ask(place: Place, timeout: float, arguments: dict[str, Any] | None) -> tuple[Answer, Any]:
    """The answer of `call(function, **arguments)`, and the function's `Signature`.

    Without arguments the function is only imported.
    """
    timeout = min(timeout, 4e6)  # This is the longest that a timer can wait.
    with tempfile.TemporaryDirectory(prefix="cvrp-", ignore_cleanup_errors=True) as post:
        Path(post, "request").write_bytes(pickle.dumps((tuple(place), timeout, arguments)))
        settings = {"PYTHONHASHSEED": "0", **os.environ, "MPLBACKEND": "agg", INSIDE: "1"}
        started = time.monotonic()
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, post],
            cwd=place.working_folder,
            env=settings,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
        _running.add(child.pid)
        try:
            with suppress(subprocess.TimeoutExpired):  # Its own alarm comes first, with a line.
                child.wait(timeout + SECONDS_TO_EXIT)
        finally:
            kill_family(child.pid)  # What it left running would take time from the next run.
            _running.discard(child.pid)
            child.wait()
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            answer, signature = pickle.loads(Path(post, "answer").read_bytes())
            return answer, signature
        seconds = time.monotonic() - started
        crash = f"Python crashed, with exit status {child.returncode}"
        ending = f"{TIMED_OUT} after {timeout:g} s" if seconds > timeout else crash
        return Answer(seconds=seconds, error=ending + _last_line(Path(post, "stack"))), None


def abort() -> None:
    """End every run that is under way."""
    for pid in [*_running]:
        kill_family(pid)


def kill_family(pid: int) -> None:
    """Kill a process and all that it started."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        with suppress(psutil.Error):
            process.suspend()  # Otherwise it could start a child after we have listed them.
            for child in process.children():
                kill_family(child.pid)
        process.kill()
    if sys.platform != "win32":  # Its group also holds the programs that have outlived it.
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def _last_line(stack: Path) -> str:
    text = stack.read_text(errors="replace").rpartition("most recent")[2] if stack.exists() else ""
    lines = re.findall(r'File "([^<].*)", (line \d+)', text)
    return next((f" in {Path(file).name}, {line}" for file, line in lines if is_readers(file)), "")


def _serve(post: Path) -> None:
    """Answer the request in a folder. A crash or a hang leaves its line in the file `stack`."""
    stated, timeout, arguments = pickle.loads((post / "request").read_bytes())
    place, me, signature = Place(*stated), os.getpid(), None
    stack = os.open(post / "stack", os.O_WRONLY | os.O_CREAT)
    faulthandler.enable(stack, all_threads=False)
    faulthandler.dump_traceback_later(timeout, exit=True, file=stack)
    # Cached bytecode would hide an edit that is made within the same second.
    sys.dont_write_bytecode, sys.argv = True, [str(place.file)]
    sys.path[:0] = map(str, place.import_folders)
    try:
        signature = Signature.of(function := _imported(place), place.name)
        answer = call(function, **arguments) if arguments else Answer()
    except BaseException as error:
        answer = failure(error)
    if place.file:
        paths = (
            vars(each).get("__file__")
            for each in [*sys.modules.values()]
            if type(each) is type(sys)
        )
        theirs = {
            Path(path) for path in paths if path and os.path.isfile(path) and is_readers(path)
        }
        answer = answer._replace(files=sources.checksums(theirs, place.file.parent))
    if os.getpid() == me:  # The function may have forked.
        (post / "answer").write_bytes(pickle.dumps((answer, signature)))
        faulthandler.dump_traceback_later(SECONDS_TO_EXIT, exit=True, file=stack)


def _imported(place: Place) -> Any:
    """By the module's name, unless that would give another, as `time.py` or `idea.v2.py` would."""
    if place.file and (place.module in sys.modules or "." in place.file.stem):
        spec: Any = spec_from_file_location(f"_{place.module}", place.file)
        module = sys.modules[spec.name] = module_from_spec(spec)
        spec.loader.exec_module(module)
    else:
        module = import_module(place.module)
    if not hasattr(module, place.name):
        advice = suggestion(place.name, (k for k, v in vars(module).items() if callable(v)))
        raise InputError(
            f"{Path(str(module.__file__)).name} defines no {quoted(place.name)}.{advice}"
        )
    return getattr(module, place.name)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
