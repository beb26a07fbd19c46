import os
import subprocess

import pytest


@pytest.fixture(scope="session")
def throng():
    """Runs the command named by THRONG, and returns what it printed."""

    def run(*arguments):
        command = [os.environ.get("THRONG", "target/debug/throng"), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
