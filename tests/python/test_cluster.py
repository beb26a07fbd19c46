"""Sweeps on a Dask cluster of separate processes, on loopback."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

import throng_sim

SWEEP = {"seeds": 8, "vary": {"sources.0.count": [60, 9000, 90]}, "ci_width": 1.5, "max_seeds": 12}


def test_a_cluster_that_loses_a_worker_gives_the_command_s_tables(throng, tmp_path):
    flags = "--seeds 8 --vary sources.0.count=60,9000,90 --ci-width 1.5 --max-seeds 12"
    throng("sweep", "scenarios/room.json", "--out", tmp_path / "local", *flags.split(), status=1)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        workers = list(client.run(os.getpid).values())
        assert len({os.getpid(), *workers}) == 3

        def kill_one(made, wanted):
            if made == 5:
                os.kill(workers[0], signal.SIGKILL)

        with pytest.warns(throng_sim.ThrongWarning) as warned:
            study = throng_sim.sweep(
                "scenarios/room.json", tmp_path / "dask", client=client, progress=kill_one, **SWEEP
            )
        assert workers[0] not in client.run(os.getpid).values()
    assert any("8 of 8 runs failed" in str(warning.message) for warning in warned)
    assert len(study.runs()) > 24 and list(study.cases().failed) == [0, 8, 0]
    for table in ["runs.csv", "cases.csv"]:
        assert (study.folder / table).read_text() == (tmp_path / "local" / table).read_text()


@contextlib.contextmanager
def dask_program(*arguments, has_package=True):
    """A scheduler or a worker as a process of its own, which nobody starts again."""
    env = {k: v for k, v in os.environ.items() if has_package or k != "PYTHONPATH"}
    with subprocess.Popen([sys.executable, "-m", "dask", *arguments], env=env) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def scheduler(folder, has_package=True):
    file = str(folder / "scheduler.json")
    flags = ["--host", "127.0.0.1", "--port", "0", "--scheduler-file", file, "--no-dashboard"]
    flags += ["--dashboard-address", "127.0.0.1:0"]
    with (
        dask_program("scheduler", *flags, has_package=has_package),
        Client(scheduler_file=file, timeout=60) as client,
    ):
        yield client


def test_the_death_of_the_last_worker_is_named_and_the_runs_made_are_kept(tmp_path):
    flags = ["--no-nanny", "--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
    flags += ["--dashboard-address", "127.0.0.1:0"]
    with (
        scheduler(tmp_path) as client,
        dask_program("worker", client.scheduler.address, *flags) as worker,
    ):
        client.wait_for_workers(1)
        with (
            pytest.warns(throng_sim.ThrongWarning) as warned,
            pytest.raises(throng_sim.ThrongError, match="last worker is gone"),
        ):
            throng_sim.sweep(
                "scenarios/room.json",
                tmp_path / "o",
                seeds=50,
                client=client,
                progress=lambda made, wanted: worker.kill(),
                worker_timeout=7,
            )
    assert any("has no workers" in str(warning.message) for warning in warned)
    assert 2 <= len((tmp_path / "o" / "runs.csv").read_text().splitlines()) < 50


def test_a_scheduler_without_the_package_is_named_before_any_run(tmp_path):
    with (
        scheduler(tmp_path, has_package=False) as client,
        pytest.raises(throng_sim.ThrongError, match="the Dask scheduler has no package"),
    ):
        throng_sim.sweep("scenarios/room.json", tmp_path / "o", client=client)
    assert not (tmp_path / "o").exists()
