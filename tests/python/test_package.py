"""The package `throng_sim`."""

import _thread
import json
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pedpy
import pytest
import shapely
from PIL import Image
from pytest import approx

import throng_sim
from throng_sim import InputError, Scenario, Simulation

pytestmark = pytest.mark.filterwarnings("error::throng_sim.ThrongWarning")


def corridor(**keys):
    """People lose 0.5 s in getting up to speed."""
    return Scenario(
        model={"noise": None, "driving": {"relaxation_time": 0.5}},
        geometry={"walkable": shapely.box(0, 0, 21, 6) - shapely.box(5, 5, 6, 5.5)},
        targets={
            "west": {"area": shapely.box(0, 0, 1, 6)},
            "east": {"area": shapely.box(20, 0, 21, 6)},
        },
        **{"sources": [], "duration": 100} | keys,
    )


def test_stepping_gives_the_command_s_trajectory(throng, tmp_path):
    throng("run", "scenarios/room.json", "--out", tmp_path, "--set", "sources.0.count=40")
    saved = pedpy.load_trajectory_from_jupedsim_sqlite(
        trajectory_file=tmp_path / "trajectory.sqlite"
    )
    simulation = Simulation(Scenario.example("room").changed({"sources.0.count": np.int64(40)}))
    while not simulation.finished:
        simulation.step(0.37)
    ours, theirs = (t.data.sort_values(["frame", "id"]) for t in [simulation.trajectory(), saved])
    columns = ["frame", "id", "x", "y"]
    assert ours[columns].to_numpy() == approx(theirs[columns].to_numpy(), abs=2e-4)
    assert (
        simulation.summary()["steps"]
        == json.loads((tmp_path / "summary.json").read_text())["steps"]
    )


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_people_targets_and_doors_change_while_it_runs(backend):
    door = {"line": shapely.LineString([(15, 0), (15, 6)]), "closes": 90}
    simulation = Simulation(corridor(doors={"d": door}), backend=backend)
    simulation.advance_to(2)
    ids = simulation.add_people(np.array([[8.0, 1], [8, 2.5], [8, 4]]), "east", speed=1)
    simulation.step(4)
    people = simulation.people()
    assert list(ids) == list(people.id) == [1, 2, 3] and simulation.time == 6
    assert people.position[:, 0] == approx(11.5, abs=0.05) and people.velocity[0] == approx(
        [1, 0], abs=0.03
    )
    simulation.remove_people(people.id[people.position[:, 1] > 3.5])
    simulation.set_target(ids[0], "west")
    simulation.close_door("d")
    simulation.advance_to(30)
    assert list(simulation.people().id) == [2]
    simulation.open_door("d")
    summary = simulation.run()
    assert summary["evacuation_time"] == approx(35.7, abs=0.3) and summary["people"]["removed"] == 1
    frames = simulation.trajectory().data.groupby("id").frame
    assert list(frames.min()) == [20] * 3 and frames.max()[3] == 60


def test_time_goes_on_while_the_site_is_empty():
    simulation = Simulation(corridor())
    for _ in range(3):
        simulation.add_people(shapely.Point(19, 1), "east", speed=1)
        for _ in range(50):
            simulation.step()
    assert simulation.time == 15 and simulation.summary()["evacuation_time"] == approx(
        11.45, abs=0.1
    )
    assert list(simulation.trajectory().data.groupby("id").frame.min()) == approx(
        [0, 50, 100], abs=1
    )


def test_another_thread_runs_while_it_steps_and_can_interrupt_it():
    sources = [{"area": shapely.box(2, 0, 19, 4), "count": 100, "delay": 300_000, "target": "east"}]
    simulation = Simulation(corridor(sources=sources, duration=300_000), fps=None)

    def interrupt():
        # Both of these need the GIL.
        while simulation.time < 1:
            pass
        _thread.interrupt_main()

    # A shell's background jobs ignore Ctrl-C, and Python then has no handler for it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Without being asked to, the main thread would not give up the GIL within this test.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt).start()
            simulation.advance_to(300_000)
    finally:
        sys.setswitchinterval(usual)
    assert 1 <= simulation.time < 300_000 and len(simulation.people()) == 100


def test_floors_are_given_to_pedpy_one_at_a_time():
    scenario = pickle.loads(
        pickle.dumps(Scenario.from_file("tests/samples/v1/building-results/scenario.json"))
    )
    with pytest.warns(throng_sim.ThrongWarning, match="calibrated-1"):
        simulation = Simulation(scenario)
    assert list(simulation.people().height) == [3] * 4
    simulation.run()
    with pytest.raises(InputError, match="name one of"):
        simulation.trajectory()
    for floor in scenario.floors:
        assert pedpy.is_trajectory_valid(
            traj_data=simulation.trajectory(floor), walkable_area=scenario.walkable_area(floor)
        )


def test_mistakes_name_their_place():
    simulation = Simulation(corridor())
    simulation.add_people([(9, 1)], "east")
    for mistake, message in [
        (lambda: corridor(sorces=[]), 'did you mean "sources"'),
        (lambda: corridor(duration=float("nan")), "duration: nan is not a finite number"),
        (
            lambda: corridor(sources=[{"area": shapely.Polygon()}]),
            "sources.0.area: the Polygon is empty",
        ),
        (lambda: corridor(seed=object()), "seed: a object cannot"),
        (lambda: Simulation(corridor(), backend="cuda"), "backend: expected"),
        (lambda: Simulation(corridor(), threads=-1), "threads: expected"),
        (lambda: simulation.add_people([(30, 1)], "east"), "positions.0: .30, 1. is outside"),
        (lambda: simulation.remove_people(np.array([True])), "ids: expected a whole number"),
        (lambda: simulation.remove_people(7), "person 7: is not on the site"),
        (lambda: simulation.step(-1), "seconds: must be"),
        (lambda: throng_sim.sweep(corridor(), "unused", vary={"name": "ab"}), "expected a list"),
    ]:
        with pytest.raises(InputError, match=message):
            mistake()


def test_a_sweep_is_the_command_s_and_can_be_broken_off(throng, tmp_path):
    room = Scenario.example("room").changed({"sources.0.count": 30})
    vary = {"model": ["calibrated", "power-law"], "sources.0.delay": [0, {"uniform": [0, 5]}]}

    def give_up(made, wanted):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        throng_sim.sweep(room, tmp_path / "python", seeds=3, vary=vary, progress=give_up)
    # The power law presses people hard at the door.
    with pytest.warns(throng_sim.ThrongWarning, match="model = power-law.*No calm crowd"):
        study = throng_sim.sweep(room, tmp_path / "python", seeds=3, vary=vary)
    flags = "--set sources.0.count=30 --vary model=calibrated,power-law"
    flags += ' --vary sources.0.delay=0,{"uniform":[0,5]}'
    table = throng(
        "sweep", "scenarios/room.json", "--out", tmp_path / "command", "--seeds", 3, *flags.split()
    )
    assert (study.folder / "runs.csv").read_text() == (tmp_path / "command/runs.csv").read_text()
    assert str(study) == table and study.report().exists()


def test_a_run_to_a_folder_is_reported(walker, tmp_path):
    summary = throng_sim.run(walker, tmp_path / "o", trajectory="parquet")
    assert summary["evacuation_time"] == approx(17.5, abs=0.05)
    assert "17.5 s" in throng_sim.report(tmp_path / "o").read_text()
    with pytest.raises(InputError, match="nothing to resume"):
        throng_sim.resume(tmp_path / "o")


def test_the_worked_example_draws_its_plots(tmp_path):
    command = [sys.executable, "python/examples/plan_to_pedpy.py", tmp_path / "hall.png"]
    assert "the hall is empty after" in subprocess.check_output(command, text=True)
    assert Image.open(tmp_path / "hall.png").width == 990
