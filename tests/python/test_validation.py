"""`throng validate`: its quick subset must pass, and its measures must be PedPy's."""

import json
from pathlib import Path

import pedpy
from PIL import Image
from pytest import approx


def sections(folder):
    found = json.loads((folder / "validation.json").read_text())["sections"]
    return {section["name"]: section for section in found}


def test_the_default_model_passes_the_quick_validation(throng, tmp_path):
    assert throng("validate", "--quick", "--out", tmp_path).endswith("passed\n")
    found = sections(tmp_path)
    errors = [abs(c["simulated"] / c["reference"] - 1) for c in found["experiments"]["checks"]]
    assert len(errors) == 43 and max(errors) <= 0.25 and sum(errors) / 43 <= 0.08
    assert found["lanes"]["checks"][0]["simulated"] > 0.6
    for name in ["experiments", "lanes", "lane-order"]:
        assert Image.open(tmp_path / f"{name}.png").width == 800


def test_the_gpu_engine_and_finer_numerics_agree_on_a_sample(throng, tmp_path):
    parts = ["--only", "engines,convergence", "--case", "passage-1.2"]
    throng("validate", *parts, "--out", tmp_path)
    assert list(sections(tmp_path)) == ["step", "spacing", "engines"]
    two_way = ["--only", "two-way", "--case", "two-way-2.0", "--seeds", 1, "--duration", 60]
    throng("validate", *two_way, "--backend", "gpu", "--out", tmp_path)
    assert sections(tmp_path)["lanes"]["checks"][0]["simulated"] > 0.6


def test_the_phenomena_show(throng, tmp_path):
    """Faster-is-slower takes minutes, so it is left to the full validation."""
    cases = "lanes,freezing,oscillation,herding,waves"
    throng("validate", "--only", "phenomena", "--case", cases, "--seeds", 3, "--out", tmp_path)
    names = ["lane-formation", "freezing", "oscillation", "by-direction", "herding", "waves"]
    assert list(sections(tmp_path)) == names


def test_the_engines_agree_on_other_presets(throng, tmp_path):
    cases = "helbing-2005/circle,vision/circle,continuum/circle"
    throng("validate", "--only", "models", "--case", cases, "--seeds", 1, "--out", tmp_path)
    errors = [c["simulated"] / c["reference"] - 1 for c in sections(tmp_path)["models"]["checks"]]
    assert errors == approx([0] * 3, abs=0.2)


def test_its_figures_are_those_that_pedpy_finds(throng, tmp_path):
    one = ["--only", "experiments", "--case", "corridor-full", "--seeds", 1]
    throng("validate", *one, "--out", tmp_path)
    ours = {c["figure"]: c["simulated"] for c in sections(tmp_path)["experiments"]["checks"]}
    throng("run", "validation/experiments/corridor-full.json", "--out", tmp_path / "run")
    data = pedpy.load_trajectory_from_jupedsim_sqlite(
        trajectory_file=tmp_path / "run" / "trajectory.sqlite"
    )
    line = pedpy.MeasurementLine([(0, 0), (1.8, 0)])
    crossed = pedpy.compute_n_t(traj_data=data, measurement_line=line)[1].frame
    speeds = pedpy.compute_individual_speed(traj_data=data, frame_step=3)
    rows = speeds.merge(data.data, on=["id", "frame"])
    steady = rows[rows.y.between(-2, 0) & rows.frame.between(*crossed.quantile([0.1, 0.9]))]
    flow = (len(crossed) - 1) * 10 / (crossed.max() - crossed.min())
    assert ours == approx({"flow": flow, "speed": steady.speed.mean()}, rel=0.005)


def test_a_miss_fails_and_people_left_behind_count_as_wholly_wrong(throng, tmp_path):
    gate = ["validate", "--only", "experiments", "--case", "gate", "--seeds", 1, "--out", tmp_path]
    throng(*gate, "--duration", 20, status=1)
    (check,) = sections(tmp_path)["experiments"]["checks"]
    assert check["error"] == 1 and check["left_behind"] > 40


def test_bad_flags_are_refused(throng, tmp_path):
    for flags, message in [
        ("--only lanes", '"lanes" is not one of experiments'),
        ("--case nowhere --only experiments", "no case of these parts"),
        ("--seeds 2", "seeds: must be at least 3"),
        ("--seeds 0", "seeds: must be"),
        ("--set sources.0.count=1", "only the model"),
        ("--set model.walking.time_gab=1", "time_gap"),
    ]:
        assert message in throng("validate", *flags.split(), "--out", tmp_path, status=2)
    assert not list(tmp_path.iterdir())


def test_its_file_keeps_the_keys_of_version_1(throng, tmp_path):
    def keys(found):
        section = found["sections"][0]
        return {
            *found,
            *(f"section.{k}" for k in section),
            *(f"check.{k}" for k in section["checks"][0]),
        }

    throng("validate", "--quick", "--case", "passage-1.2", "--out", tmp_path)
    old, new = (
        json.loads((f / "validation.json").read_text())
        for f in [Path("tests/samples/v1"), tmp_path]
    )
    assert keys(old) <= keys(new)


def test_a_saved_periodic_scenario_runs_and_replays_through_its_ends(throng, tmp_path):
    throng(
        "run", "tests/samples/v1/periodic.json", "--out", tmp_path / "run", "--trajectory", "txt"
    )
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    (warning,) = summary["warnings"]
    assert summary["people"]["remaining"] == 1 and "calibrated-1" in warning
    data = pedpy.load_trajectory(trajectory_file=tmp_path / "run" / "trajectory.txt").data
    assert data.x.between(0, 10).all() and (data.x.diff() < -9).sum() == 2
    # At 6 s the walker has just gone round, and their trail must not cross the middle.
    flags = ["--at", 6, "--show", "trails", "--region", "2,0,4,2", "--size", "400x300"]
    throng("render", tmp_path / "run", "--out", tmp_path / "a.png", *flags)
    assert len(Image.open(tmp_path / "a.png").crop((100, 100, 300, 200)).getcolors()) == 1


def test_the_checks_that_the_guidelines_leave_open_have_limits_that_can_be_missed(throng, tmp_path):
    def missed(*flags, status):
        throng("validate", *flags, "--seeds", 1, "--out", tmp_path, status=status)
        return {
            (name, check["case"])
            for name, section in sections(tmp_path).items()
            for check in section["checks"]
            for low, high in [check["limits"]]
            if (low is not None and check["error"] < low)
            or (high is not None and check["error"] > high)
        }

    cases = "passage-0.9,rimea-12c,rimea-14"
    assert not missed("--only", "unfitted,rimea", "--case", cases, status=0)
    # This model's doors pass half as much again as real ones.
    quick = ["--only", "rimea", "--case", "rimea-12c", "--set", "model=calibrated-1"]
    assert ("rimea-12c", "the first bottleneck") in missed(*quick, status=1)
    slow = ["--only", "unfitted", "--case", "passage-0.9", "--set", "model.walking.brisk_flow=0.5"]
    assert missed(*slow, status=1) == {("unfitted", "passage-0.9")}
    # In six seconds the stair never gets as full as the band's densest point.
    brief = ["--only", "rimea", "--case", "rimea-13", "--duration", 6]
    assert ("rimea-13", "up at 1.5 per m²") in missed(*brief, status=1)


def test_the_quicker_tests_of_the_guidelines_are_met(throng, tmp_path):
    cases = "rimea-2,rimea-3,rimea-5,rimea-6,rimea-7,rimea-9,rimea-10,rimea-14,rimea-16"
    cases += ",imo-2,imo-3,imo-4,imo-9,imo-11"
    flags = ["--only", "rimea,imo", "--case", cases, "--seeds", 2, "--out", tmp_path]
    assert throng("validate", *flags).endswith("passed\n")
    found = sections(tmp_path)
    assert list(found) == cases.split(",") and all(test["criterion"] for test in found.values())
    assert found["imo-2"]["checks"][0]["simulated"] == approx(10, rel=0.05)
    assert 0.9 < found["imo-4"]["checks"][0]["simulated"] <= 1.33
