"""Execute notebooks with papermill, in a kernel of this environment's Python."""

import re
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import ensure_event_loop, run_sync

from cvrp.study.own.process import kill_family
from cvrp.study.records import JOURNAL_SUFFIX
from cvrp.study.running import faults
from cvrp.study.running.notebooks import EXPORTS, Job, Output
from cvrp.study.running.sockets import SocketFileManager

# Searching the libraries' objects for garbage, as they are imported and after each notebook, would
# take longer than a small notebook does.
WARM_UP = """
import gc; gc.disable()
try: import cvrp.paper, cvrp.study.analysis.pages, cvrp.study.running.runs
finally: gc.freeze(); gc.enable()
"""
# Papermill's own `cwd` would move every thread of this process.
ENTER = "get_ipython().reset(); __import__('os').chdir({!r})"
SECONDS_TO_SETTLE = 0.02


class Kernel:
    """A Jupyter kernel that serves notebooks in turn, since starting one costs more than a run."""

    def __init__(self, workspace: Path | None = None) -> None:
        self._workspace = workspace
        self._home = tempfile.TemporaryDirectory(prefix="cvrp-", ignore_cleanup_errors=True)
        self._manager: _Manager | None = None
        self._verdict: str | None = None

    def execute(self, job: Job) -> Output:
        """Run a job in an empty folder and namespace. A failure is returned, not raised."""
        ensure_event_loop(prefer_selector_loop=True)  # pyzmq warns of Windows's usual kind
        folder = Path(tempfile.mkdtemp(dir=self._workspace or self._home.name)).resolve()
        for name, content in job.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        executed, journal = folder / "executed.ipynb", folder / (job.name + JOURNAL_SUFFIX)
        self._verdict, error = None, None
        alarm = threading.Timer(job.timeout, self.kill, [f"timed out after {job.timeout:g} s"])
        alarm.start()
        try:
            self._run(job, folder, executed)
        except Exception as failure:
            error = self._verdict or _describe(failure)
        finally:
            alarm.cancel()
        if error or self._verdict:
            self._shut_down()
        exports = {path.name: path.read_bytes() for path in sorted(folder.glob(f"{EXPORTS}/*"))}
        stated = {"stamp": None if error else job.stamp} | (
            {EXPORTS: [*exports]} if exports else {}
        )
        output = Output(
            job.name,
            error,
            _tidied(executed, stated) if executed.exists() else None,
            _text_of(journal),
            _text_of(folder / (job.name + faults.SUFFIX)),
            exports,
        )
        for name in job.files.keys() - {journal.name}:
            (folder / name).unlink(missing_ok=True)
        return output

    def kill(self, reason: str) -> None:
        """Stop the current job from another thread. Compiled code would ignore an interrupt."""
        self._verdict = reason
        provisioner = getattr(self._manager, "provisioner", None)
        if (process := getattr(provisioner, "process", None)) and process.poll() is None:
            kill_family(process.pid)

    def close(self) -> None:
        self._shut_down()
        self._home.cleanup()

    def _run(self, job: Job, folder: Path, executed: Path) -> None:
        steps = [ENTER.format(str(folder))]
        if self._manager is None or not run_sync(self._manager.is_alive)():
            self._shut_down()
            self._manager = _Manager(Path(self._home.name))
            run_sync(self._manager.start_kernel)(cwd=self._home.name)
            steps.insert(0, WARM_UP)
        if self._verdict:
            raise TimeoutError
        template = nbformat.reads(job.template, as_version=4)
        title = re.sub(r"([$*_`])", r"\\\1", job.name)
        template.cells[0].source = template.cells[0].source.replace("INSTANCE", title)
        manager = self._manager
        try:
            papermill.execute_notebook(
                template,
                str(executed).replace("{", "{{").replace("}", "}}"),  # it formats the path
                job.parameters,
                progress_bar=False,
                request_save_on_cell_execute=False,
                km=manager,
                on_notebook_start=lambda notebook: manager.silently(steps),
            )
        finally:
            manager.disconnect()

    def _shut_down(self) -> None:
        manager, self._manager = self._manager, None
        if manager is not None and manager.has_kernel:
            run_sync(manager.shutdown_kernel)(now=True)


class _Manager(SocketFileManager):
    """Starts this environment's Python, whatever kernels and IPython profile the user has."""

    latest: Any = None

    def __init__(self, home: Path) -> None:
        super().__init__(home, connection_file=str(home / "kernel.json"))
        self.home = home

    @cached_property
    def kernel_spec(self) -> KernelSpec:
        options = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options],
            # Its temporary files go with its home, even if it is killed.
            env={"IPYTHONDIR": str(self.home), "TMPDIR": str(self.home), "MPLBACKEND": "agg"},
        )

    def client(self, **options: Any) -> Any:
        self.latest = super().client(**options)
        # A new connection waits for the kernel to fall silent, for 0.2 s unless told otherwise.
        receive = self.latest.iopub_channel.get_msg
        self.latest.iopub_channel.get_msg = lambda timeout=None: receive(
            SECONDS_TO_SETTLE if timeout == 0.2 else timeout
        )
        return self.latest

    def silently(self, steps: list[str]) -> None:
        for step in steps:
            self.latest.execute(step, silent=True, stop_on_error=False)

    def disconnect(self) -> None:
        """Close papermill's connection, which it leaves open on a kernel that is not its own."""
        client, self.latest = self.latest, None
        if client is not None:
            with suppress(RuntimeError):
                client.stop_channels()


def execute_alone(job: Job) -> Output:
    """Run a job in a kernel of its own, as a cluster's worker does."""
    kernel = Kernel()
    try:
        return kernel.execute(job)
    finally:
        kernel.close()


def _text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _describe(failure: Exception) -> str:
    if isinstance(failure, papermill.PapermillExecutionError):
        return f"{failure.ename}: {failure.evalue}"
    return f"{type(failure).__name__}: {failure}"


def _tidied(path: Path, stated: dict[str, Any]) -> str:
    """Drop the paths, clock times and random cell ids, which belong to one machine and day."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata.pop("papermill", None)
    notebook.metadata["cvrp"] = stated
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if "injected-parameters" in cell.metadata.tags:
            cell.metadata.tags.append("hide-input")
            cell.metadata["mystnb"] = {"code_prompt_show": "Show the parameters"}
        if cell.cell_type == "code" and stated["stamp"]:
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    return nbformat.writes(notebook) + "\n"
