"""The manual's first room, in the real window."""

import json
import signal

from pytest import approx

TOOLS = {"wall": (46, 124), "door": (46, 172), "crowd": (46, 243), "target": (46, 291)}


def evacuation_time(throng, scenario):
    throng("run", scenario, "--out", scenario.parent / "run", "--force")
    return json.loads((scenario.parent / "run/summary.json").read_text())["evacuation_time"]


def test_a_room_is_drawn_and_saved_and_its_graph_changes_its_result(view, throng, tmp_path):
    with view("--edit", cwd=tmp_path) as window:
        window.wait(lambda: window.title() == "Untitled - Throng")
        window.rest()
        window.drag((305, 197), (803, 596))
        for tool, start, end in [
            ("wall", (675, 197), (675, 596)),
            ("target", (775, 197), (803, 596)),
            ("crowd", (305, 197), (450, 596)),
            ("door", (675, 382), (675, 411)),
        ]:
            window.click(*TOOLS[tool])
            window.drag(start, end)
        window.act("key", "ctrl+s")
        window.act("type", "hall")
        window.act("key", "Return")
        window.wait(lambda: window.title() == "hall.json - Throng")
        hall = tmp_path / "hall.json"
        saved = json.loads(hall.read_text())
        assert saved["geometry"]["walkable"] == {"rect": [3, 1, 20.5, 15]}
        assert saved["sources"][0]["count"] == 70
        # A door of 1 m passes about 1.2 a second, after a walk of some 10 m.
        first = evacuation_time(throng, hall)
        assert first == approx(70 / 1.2 + 10, rel=0.3)

        window.click(574, 17)
        # On the wire from the block Walking.
        window.click(524, 324, button=3)
        window.act("key", "ctrl+s")
        window.wait(lambda: window.title() == "hall.json - Throng")
        assert json.loads(hall.read_text())["model"] == {"preset": "calibrated", "walking": None}
        assert evacuation_time(throng, hall) < 0.9 * first


def test_closing_asks_and_a_kill_loses_nothing(view, walker, tmp_path):
    with view("--edit", walker, status=-signal.SIGKILL) as window:
        window.wait(lambda: window.title() == "walker.json - Throng")
        window.click(*TOOLS["wall"])
        window.drag((500, 300), (500, 400))
        window.act("key", "ctrl+q")
        window.wait(lambda: list(tmp_path.glob("recovery/*/recovery.json")))
        window.process.kill()
    assert "walls" not in walker.read_text()
    with view() as window:
        window.rest()
        window.click(40, 50)
        window.wait(lambda: window.title() == "*walker.json - Throng")
        window.act("key", "ctrl+s")
        window.wait(lambda: window.title() == "walker.json - Throng")
    assert len(json.loads(walker.read_text())["geometry"]["walls"]) == 1
    assert not list(tmp_path.glob("recovery/*"))
