"""The real window, on a virtual display, worked with xdotool."""

import contextlib
import os
import subprocess
import time

import pytest
from PIL import ImageGrab
from pytest import approx
from sight import DARK, find_walker


@pytest.fixture(scope="session")
def display():
    command = "Xvfb -displayfd 1 -screen 0 1280x800x24 -nolisten tcp -noreset".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()


class Window:
    def __init__(self, display, process):
        self.display, self.process = display, process
        self.id = self.wait(lambda: self.xdo("search", "--onlyvisible", "--name", "Throng"))
        self.xdo("windowfocus", "--sync", self.id)

    def xdo(self, *words):
        command, env = ["xdotool", *map(str, words)], {**os.environ, "DISPLAY": self.display}
        return subprocess.run(command, env=env, capture_output=True, text=True).stdout.strip()

    def wait(self, look):
        """The limit only ends a test that would never end."""
        limit = time.monotonic() + 90
        while not (found := look()):
            assert self.process.poll() is None and time.monotonic() < limit
            time.sleep(0.1)
        return found

    def title(self):
        return self.xdo("getwindowname", self.id)

    def act(self, *words):
        """Waits for the picture to change, and then to rest, as a person would."""
        before = ImageGrab.grab(xdisplay=self.display)
        self.xdo(*words)
        self.wait(lambda: ImageGrab.grab(xdisplay=self.display) != before)
        self.rest()

    def rest(self):
        seen = []
        self.wait(
            lambda: seen.append(ImageGrab.grab(xdisplay=self.display)) or seen[-3:] == seen[-1:] * 3
        )

    def click(self, x, y, button=1):
        self.xdo("mousemove", x, y)
        self.rest()
        self.act("click", button)

    def drag(self, start, end):
        self.act("mousemove", *start)
        self.act("mousedown", 1, "mousemove", *end)
        self.act("mouseup", 1)

    def site(self):
        return ImageGrab.grab((0, 40, 950, 720), xdisplay=self.display)

    def walker_at(self, x):
        def look():
            found = find_walker(self.site(), DARK)
            return found if found and found[0] == approx(x, abs=0.08) else None

        return self.wait(look)


@pytest.fixture
def view(program, display, tmp_path):
    @contextlib.contextmanager
    def opened(*arguments, status=0, cwd=None):
        env = {**os.environ, "DISPLAY": display, "THRONG_RECOVERY": str(tmp_path / "recovery")}
        with subprocess.Popen([program, "view", *map(str, arguments)], env=env, cwd=cwd) as process:
            try:
                window = Window(display, process)
                yield window
                if status == 0:
                    window.xdo("key", "ctrl+q")
                assert process.wait(90) == status
            finally:
                process.kill()

    return opened
