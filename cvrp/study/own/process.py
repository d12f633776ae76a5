"""Start a fresh Python for one run, in a private copy of the reader's folders, and see it end."""

import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

from cvrp.study.own import sources

START = """
from runpy import run_path; from sys import argv
meters = run_path(argv[1])["Meters"]()
from cvrp.study.own.child import main
main(argv[2], meters)
"""
METERS = Path(__file__).with_name("meters.py")
MOST_PRINTED = 1000
"""The bytes that are kept from each end of what a run prints."""
MOST_COPIED = 200, 1_000_000
"""So many of a folder's other files are copied, if they have no more bytes. The rest are linked."""
NOT_LENT = ("__pycache__", "cvrp.py")


class RunError(RuntimeError):
    """A run gave no routes. The message is what the reader should see."""

    def __init__(self, message: str, hung: bool = False) -> None:
        super().__init__(message)
        self.hung = hung


def ask(request: SimpleNamespace, folder: Path) -> dict[str, Any]:
    """The answer of `child.main`, with what it `printed`. Failure of any kind is its `error`."""
    import psutil

    environment = {"PYTHONHASHSEED": "0"} | os.environ | {"PYTHONIOENCODING": "utf-8"}
    with tempfile.TemporaryDirectory(prefix="cvrp-", ignore_cleanup_errors=True) as post:
        Path(post, "request").write_bytes(pickle.dumps(request))
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", START, str(METERS), post],
            cwd=folder,
            env=environment | {"MPLBACKEND": "agg"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        printed, family, hung = bytearray(), [], False
        listener = threading.Thread(target=_keep_ends, args=[child.stdout, printed], daemon=True)
        listener.start()
        try:
            child.wait(request.timeout)
        except subprocess.TimeoutExpired:
            hung = True
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                family = psutil.Process(child.pid).children(recursive=True)
                child.wait(5)  # its own alarm, which started later, notes where it is
        finally:
            for each in [child, *family]:
                with suppress(psutil.Error):
                    each.kill()
            if sys.platform != "win32":  # what it left running would take time from the next run
                with suppress(OSError):
                    os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        listener.join(1)
        said = {"printed": printed.decode(errors="replace")}
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return said | dict(pickle.loads(Path(post, "answer").read_bytes()))
        ending = f"Python crashed, with exit status {child.returncode}"
        ending = f"timed out after {request.timeout:g} s" if hung else ending
        return said | {"error": ending + _last_place(Path(post, "stack")), "hung": hung}


def kill_family(pid: int) -> None:
    """The parent goes first, or it could start another child."""
    import psutil

    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for each in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                each.kill()


def _keep_ends(stream: IO[bytes], kept: bytearray) -> None:
    with stream:
        while more := os.read(stream.fileno(), 2**16):
            kept += more
            if len(kept) > 2 * MOST_PRINTED:
                kept[MOST_PRINTED:-MOST_PRINTED] = b"\n[...]\n"


def _last_place(stack: Path) -> str:
    text = stack.read_text(errors="replace").rpartition("most recent")[2] if stack.exists() else ""
    places = re.findall(r'File "(.*)", (line \d+ in .*)', text)
    theirs = (
        each for each in places if not re.search(r"site-packages|[Ll]ib.python|own.child", each[0])
    )
    return next((f", in {Path(file).name}, {line}" for file, line in theirs if file[0] != "<"), "")


class Mirror:
    """A temporary folder that repeats the reader's paths, so that relative ones still work."""

    def __init__(self, top: Path) -> None:
        self.top = top
        self.links: list[Path] = []

    def __call__(self, place: str) -> Path:
        return self.top / re.sub(r"^(\w):", r"\1", place).lstrip("/")

    def original(self, path: Path) -> Path:
        if not path.is_relative_to(self.top):
            return path
        below = path.relative_to(self.top).as_posix()
        return Path(re.sub(r"^(\w)/", r"\1:/", below) if os.name == "nt" else f"/{below}")

    def lend(self, places: Iterable[str]) -> None:
        """Where this machine has the reader's folders, let a run see the rest of what they hold."""
        folders = {Path(place) for place in places if Path(place).is_absolute()}
        above = {parent for folder in folders for parent in folder.parents[:2]} - folders
        for folder in [*folders, *above]:
            self(folder.as_posix()).mkdir(parents=True, exist_ok=True)
        for folder in [*folders, *above]:
            copies = MOST_COPIED[0] if folder in folders else 0
            for source in folder.iterdir() if os.access(folder, os.R_OK) else []:
                with suppress(OSError):
                    if source.name in NOT_LENT or (target := self(source.as_posix())).exists():
                        continue
                    if copies and source.is_file() and source.stat().st_size <= MOST_COPIED[1]:
                        shutil.copy2(source, target)
                        copies -= 1
                    elif _link(source, target):
                        self.links.append(target)
                    elif folder in folders:
                        for file in sources.files_in(source, MOST_COPIED[0]) or [source]:
                            self(file.as_posix()).parent.mkdir(parents=True, exist_ok=True)
                            shutil.copy2(file, self(file.as_posix()))


@contextmanager
def mirror() -> Iterator[Mirror]:
    with tempfile.TemporaryDirectory(prefix="cvrp-", ignore_cleanup_errors=True) as top:
        made = Mirror(Path(top).resolve())
        try:
            yield made
        finally:
            for link in made.links:  # so that clearing up cannot reach the originals
                with suppress(OSError):
                    link.unlink()


def _link(source: Path, target: Path) -> bool:
    """Whether it worked, as some disks have no links."""
    with suppress(OSError):
        if sys.platform != "win32":
            target.symlink_to(source)
        elif source.is_dir():  # Windows asks for a privilege to make symbolic links
            __import__("_winapi").CreateJunction(str(source), str(target))
        else:
            target.hardlink_to(source)
        return True
    return False
