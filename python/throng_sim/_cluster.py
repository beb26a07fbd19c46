"""A study's runs as Dask tasks.

Workers get the scenario and return the record as text, so they need no shared disk. Dask places the
tasks, and runs again those of a worker that dies.
"""

import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from . import _native
from .errors import ThrongError, warn

# Seconds between two looks at the workers while no run ends, and without any until a warning.
_PULSE = 1.0
_WARNING_AFTER = 5.0


def check_packages(client: Any) -> None:
    """The scheduler unpacks the tasks too, and so needs the package as the workers do."""

    # A nested function is sent as code, so it runs where the package is missing.
    def version() -> str:
        try:
            from throng_sim import _native as theirs
        except ImportError as error:
            return f"no package throng-sim that can be imported ({error})"
        return f"Throng {theirs.VERSION}"

    found = {"the Dask scheduler": client.run_on_scheduler(version)}
    workers = client.run(version, on_error="ignore")
    found.update({f"the worker {address}": has for address, has in workers.items()})
    for who, has in found.items():
        if has != version():
            raise ThrongError(
                f"{who} has {has}; install {version()} on the scheduler and on every worker"
            )


def make_run(scenario: str, seed: int, backend: str, threads: int, version: str) -> str:
    if version != _native.VERSION:
        raise ThrongError(f"a worker has Throng {_native.VERSION}, and the client {version}")
    return _native.run_case(scenario, seed, backend, threads)


def run_on(
    client: Any,
    study: _native.Study,
    backend: str,
    threads: int,
    progress: Callable[[int, int], object],
    worker_timeout: float | None,
) -> None:
    # As a task's result a scenario is sent once to each worker, and outlives the loss of any.
    scenarios: dict[int, Any] = {}
    while missing := study.missing():
        for case in {case for case, _ in missing} - scenarios.keys():
            scenarios[case] = client.submit(str, study.scenario(case))
        tasks = {
            client.submit(
                make_run, scenarios[case], seed, backend, threads, _native.VERSION, pure=False
            ): (case, seed)
            for case, seed in missing
        }
        made = study.made()
        wanted = made + len(tasks)
        try:
            for task in _as_completed(client, list(tasks), worker_timeout):
                _record(study, task, *tasks.pop(task))
                made += 1
                progress(made, wanted)
        finally:
            if tasks and client.status == "running":
                client.cancel(list(tasks))


def _as_completed(client: Any, tasks: list[Any], worker_timeout: float | None) -> Iterator[Any]:
    """Dask would wait for a worker for ever, and say nothing."""
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for task in tasks:
        task.add_done_callback(done.put)
    left, had_workers, has_warned = len(tasks), _has_workers(client), False
    alone_since = time.monotonic()
    while left:
        try:
            task = done.get(timeout=_PULSE)
        except queue.Empty:
            task = None
        if task is not None or _has_workers(client):
            had_workers, has_warned, alone_since = True, False, time.monotonic()
        alone = time.monotonic() - alone_since
        if task is not None:
            left -= 1
            yield task
        elif had_workers and worker_timeout is not None and alone > worker_timeout:
            raise ThrongError(
                f"the cluster's last worker is gone, and none has come for {worker_timeout:g} s; "
                "start workers, and the same call makes what is missing"
            )
        elif alone > _WARNING_AFTER and not has_warned:
            has_warned = True
            warn([f"the cluster has no workers; {left} runs wait for one"])


def _has_workers(client: Any) -> bool:
    try:
        if client.status != "running":
            raise OSError(f"the client is {client.status}")
        return bool(client.nthreads())
    except OSError as error:
        raise _lost(error) from error


def _lost(error: BaseException) -> ThrongError:
    return ThrongError(f"the cluster was lost; the same call makes what is missing ({error})")


def _record(study: _native.Study, task: Any, case: int, seed: int) -> None:
    try:
        result = task.result()
    except CancelledError as error:
        raise _lost(error) from error
    except Exception as error:
        # Dask gives up on a task that has been on several workers as they died.
        study.record_failure(case, seed, f"{type(error).__name__}: {error}")
    else:
        study.record(case, seed, result)
    task.release()
