"""Where notebooks run: on this machine's cores, or on a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import LifoQueue
from typing import Any

from cvrp.model.errors import InputError
from cvrp.show.display import say
from cvrp.study.running.kernel import Kernel, execute_alone
from cvrp.study.running.notebooks import Job, Output

Workers = Callable[[list[Job]], Iterator[Output]]
"""Runs jobs, and yields each one's output as it finishes."""

CONNECT_SECONDS = 10


@contextmanager
def local_workers(count: int, workspace: Path) -> Iterator[Workers]:
    """Up to `count` kernels, each started when first needed."""
    kernels = [Kernel(workspace) for _ in range(count)]
    idle: LifoQueue[Kernel] = LifoQueue()
    for kernel in kernels:
        idle.put(kernel)

    def execute(job: Job) -> Output:
        kernel = idle.get()
        try:
            return kernel.execute(job)
        finally:
            idle.put(kernel)

    def run(jobs: list[Job]) -> Iterator[Output]:
        for future in as_completed([threads.submit(execute, job) for job in jobs]):
            yield future.result()

    threads = ThreadPoolExecutor(count)
    try:
        yield run
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for kernel in kernels:
            kernel.kill("interrupted")
        threads.shutdown()
        for kernel in kernels:
            kernel.close()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a running scheduler. Dask itself resends the jobs of a worker that dies."""
    from distributed import Client

    with _dask_silenced():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        try:
            yield partial(_run_on_cluster, client, address)
        finally:
            with suppress(OSError):  # a lost scheduler cannot take its leave
                client.close()


def _run_on_cluster(client: Any, address: str, jobs: list[Job]) -> Iterator[Output]:
    unfinished = {job.name for job in jobs}
    try:
        for output in _outputs(client, address, jobs):
            unfinished.remove(output.name)
            yield output
        reason = "the cluster has no workers"
    except Exception:
        if _is_connected(client):
            raise
        reason = "the scheduler was lost"
    yield from (Output(job.name, reason) for job in jobs if job.name in unfinished)


def _outputs(client: Any, address: str, jobs: list[Job]) -> Iterator[Output]:
    """Until all are done, or no worker has come for as long as a job may take."""
    pending = {client.submit(execute_alone, job, pure=False): job for job in jobs}
    staffed, warned = time.monotonic(), False
    while pending and time.monotonic() - staffed <= jobs[0].timeout:
        time.sleep(0.2)
        for future in [future for future in pending if future.done()]:
            yield _output_of(client, future, pending.pop(future))
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            staffed, warned = time.monotonic(), False
        elif not warned:
            say(f"Waiting for workers to join {address}.")
            warned = True


def _output_of(client: Any, future: Any, job: Job) -> Output:
    try:
        return future.result()
    except Exception as error:
        if not _is_connected(client):
            raise
        return Output(job.name, f"{type(error).__name__} on the cluster: {error}")


def _is_connected(client: Any) -> bool:
    with suppress(Exception):
        return client.status == "running" and client.nthreads() is not None
    return False


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs a traceback for each broken connection. We report the loss once, in words."""
    loggers = [
        logging.getLogger(name)
        for name in ("distributed", "distributed.client", "tornado.application")
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
