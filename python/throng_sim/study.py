"""Seeds times varied values, on this machine or on a cluster."""

import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _cluster, _native
from ._values import Backend, FilePath, to_engine, to_setting, whole
from .errors import InputError, warn
from .scenario import ScenarioLike, to_scenario

if TYPE_CHECKING:
    import pandas
    from distributed import Client

# Seconds between two lines of progress.
_PERIOD = 10.0


@dataclass(frozen=True, kw_only=True)
class Study:
    """The folder of a sweep. Print it for its statistics."""

    folder: Path
    _table: str

    def runs(self) -> "pandas.DataFrame":
        """`runs.csv`: a row for each run."""
        return self._read("runs.csv")

    def cases(self) -> "pandas.DataFrame":
        """`cases.csv`: the statistics of each case."""
        return self._read("cases.csv")

    def report(self) -> Path:
        """Writes `report.html`, and returns its path."""
        return _native.report(self.folder)

    def _read(self, name: str) -> "pandas.DataFrame":
        import pandas

        return pandas.read_csv(self.folder / name, keep_default_na=False, na_values=[""])

    def __repr__(self) -> str:
        return self._table


def sweep(
    scenario: ScenarioLike,
    out: FilePath,
    *,
    seeds: int = 10,
    vary: Mapping[str, Iterable[Any]] | None = None,
    ci_width: float | None = None,
    max_seeds: int = 1000,
    force: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    client: "Client | None" = None,
    progress: Callable[[int, int], object] | None = None,
    worker_timeout: float | None = 30.0,
) -> Study:
    """As `throng sweep`: makes whichever runs `out` lacks.

    `vary` is like `{"sources.0.count": [50, 100]}`.
    With a `dask.distributed` client, each run is a task that takes `threads` threads, or one.
    If its last worker dies and none comes for `worker_timeout` seconds, that raises `ThrongError`.
    `progress` is given the runs made and those wanted so far, in place of lines on standard error.
    """
    varied = []
    for path, values in (vary or {}).items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"{path}: cannot be varied: expected a list of values")
        varied.append((path, [to_setting(value, path) for value in values]))
    engine, progress = to_engine(backend, threads), progress or _printer()
    counts = (whole(seeds, "seeds"), ci_width, whole(max_seeds, "max_seeds"))
    # Before `force` removes anything. A cluster's GPUs need not be on this machine.
    _native.check_engine(engine[0] if client is None else "cpu", engine[1])
    if client is not None:
        _cluster.check_packages(client)
    study = _native.Study(to_scenario(scenario)._native, out, counts, varied, force)
    try:
        if client is None:
            study.run(*engine, progress)
        else:
            _cluster.run_on(client, study, engine[0], engine[1] or 1, progress, worker_timeout)
    finally:
        table, warnings = study.close()
    warn(warnings)
    return Study(folder=Path(out).absolute(), _table=table)


def _printer() -> Callable[[int, int], None]:
    shown = time.monotonic()

    def show(made: int, wanted: int) -> None:
        nonlocal shown
        if time.monotonic() - shown > _PERIOD:
            shown = time.monotonic()
            print(f"{made} of {wanted} runs", file=sys.stderr)

    return show
