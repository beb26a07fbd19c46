import json
import os
import subprocess
import time
from pathlib import Path

import pytest
from desktop import display, view  # noqa: F401


@pytest.fixture(scope="session")
def program():
    """The command named by THRONG."""
    return str(Path(os.environ.get("THRONG", "target/debug/throng")).resolve())


@pytest.fixture(scope="session")
def throng(program):
    """Runs the command, and returns its output, or its messages if it is meant to fail."""

    def run(*arguments, status=0, env=None):
        done = subprocess.run(
            [program, *map(str, arguments)],
            capture_output=True,
            text=True,
            check=False,
            env={**os.environ, **(env or {})},
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture
def walker(tmp_path):
    """Someone of radius 0.5 m who is at x = t + 1.5 once up to speed, and arrives at 17.5 s."""
    scenario = {
        "name": "Walker",
        "model": {
            "noise": None,
            "driving": {"relaxation_time": 0.5},
            "integrator": {"max_step": 0.01},
        },
        "geometry": {"walkable": {"rect": [0, 0, 20, 10]}},
        "targets": {"=exit, east": {"area": {"rect": [19, 0, 20, 10]}}},
        "sources": [{"positions": [[2, 7]], "speed": 1, "radius": 0.5, "target": "=exit, east"}],
        "measure": {"lines": {'-"half" way': [[10, 0], [10, 10]]}},
    }
    (tmp_path / "walker.json").write_text(json.dumps(scenario))
    return tmp_path / "walker.json"


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait
