"""`throng render`, with Pillow and ffmpeg as independent readers."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image, ImageSequence
from pytest import approx
from sight import LIGHT, find_walker, pixels_of

PLAIN = ["--colour", "source", "--hide", "names,measures"]
NO_ADAPTER = {"VK_ICD_FILENAMES": "/none", "VK_DRIVER_FILES": "/none", "DISPLAY": ""}


@pytest.mark.parametrize("way", ["no adapter", "gpu", "sqlite", "txt", "parquet"])
def test_a_still_shows_the_walker_where_they_are(throng, walker, tmp_path, way):
    subject, flags, env = walker, [], NO_ADAPTER
    if way == "gpu":
        flags, env = ["--backend", "gpu"], None
    elif way == "no adapter":
        assert "no graphics adapter" in throng("devices", env=env)
    else:
        subject = tmp_path / "run"
        throng("run", walker, "--out", subject, "--trajectory", way, "--fps", 1)
    out = tmp_path / "new folder" / "-a b.PNG"
    throng(
        "render", subject, "--out", out, "--at", 6.5, "--size", "901x555", *PLAIN, *flags, env=env
    )
    image = Image.open(out)
    assert (image.format, image.size) == ("PNG", (901, 555))
    # The darker rim takes a tenth of the radius.
    assert find_walker(image)[:3] == approx((8.0, 7.0, 0.9), abs=0.06)
    assert list(out.parent.iterdir()) == [out]


def test_a_gif_keeps_time_and_leaves_no_tracks(throng, walker, tmp_path):
    out = tmp_path / "a.gif"
    throng(
        "render", walker, "--out", out, "--at", 3, "--until", 9, "--speed", 6, "--fps", 12, *PLAIN
    )
    frames = [
        (frame.convert("RGB"), dict(frame.info))
        for frame in ImageSequence.Iterator(Image.open(out))
    ]
    assert len(frames) == 13 and sum(info["duration"] for _, info in frames[:12]) == 1000
    assert [find_walker(frame)[0] for frame, _ in frames] == approx(
        [4.5 + k / 2 for k in range(13)], abs=0.08
    )
    x, y = find_walker(frames[0][0])[3]
    left_behind = frames[-1][0].crop((x - 25, y - 25, x + 100, y + 25))
    assert left_behind.getcolors() == [(125 * 50, (255, 255, 255))]


def probe(film):
    command = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", f"file:{film}"]
    return json.loads(subprocess.check_output(command))["streams"][0]


def test_an_mp4_runs_to_the_end_of_the_run(throng, walker, tmp_path):
    out = tmp_path / "-pipe:1 $(x).mp4"
    throng("render", walker, "--out", out, "--speed", 10, "--fps", 10, "--size", "800x480", *PLAIN)
    stream = probe(out)
    assert (stream["width"], stream["height"], stream["nb_frames"]) == (800, 480, "19")
    still = ["-vf", r"select=eq(n\,7)", "-frames:v", "1", tmp_path / "7.png"]
    subprocess.run(["ffmpeg", "-v", "error", "-i", f"file:{out}", *still], check=True)
    assert find_walker(Image.open(tmp_path / "7.png"), tolerance=5)[:2] == approx((8.5, 7), abs=0.1)


def test_a_missing_or_failing_ffmpeg_is_told_of_and_the_old_film_kept(throng, walker, tmp_path):
    out, fake = tmp_path / "films" / "a.mp4", tmp_path / "ffmpeg"
    out.parent.mkdir()
    out.write_text("old")
    said = throng("render", walker, "--out", out, status=1, env={"PATH": str(tmp_path)})
    assert "needs the program ffmpeg" in said and ".gif" in said
    fake.write_text("#!/bin/sh\necho no such encoder >&2\nexit 3\n")
    fake.chmod(0o755)
    said = throng("render", walker, "--out", out, status=1, env={"PATH": str(tmp_path)})
    assert "no such encoder" in said
    assert list(out.parent.iterdir()) == [out] and out.read_text() == "old"


@pytest.mark.parametrize("listed", ["libopenh264", "h264_absent h264_amf", ""])
def test_an_ffmpeg_without_libx264_takes_another_h264_or_warns(program, walker, tmp_path, listed):
    """This one lists other encoders, and has libx264 do the work of libopenh264."""
    (tmp_path / "ffmpeg").write_text(f"""#!{sys.executable}
import os, sys
if "-encoders" in sys.argv:
    print(*(f" V....D {{name}} An encoder" for name in "mpeg4 {listed}".split()), sep="\\n")
elif "libx264" in sys.argv or "h264_amf" in sys.argv:
    sys.exit("Unknown encoder")
else:
    words = [word.replace("libopenh264", "libx264") for word in sys.argv]
    os.execv({shutil.which("ffmpeg")!r}, words)
""")
    (tmp_path / "ffmpeg").chmod(0o755)
    command = [program, "render", walker, "--out", tmp_path / "a.mp4", "--until", "1"]
    said = subprocess.run(
        command, env={"PATH": str(tmp_path)}, capture_output=True, text=True, check=True
    ).stderr
    probe = ["ffprobe", "-v", "error", "-show_entries", "stream=codec_name", "-of", "csv=p=0"]
    codec = subprocess.check_output([*probe, tmp_path / "a.mp4"], text=True).strip()
    has_h264 = listed == "libopenh264"
    assert codec == ("h264" if has_h264 else "mpeg4")
    assert ("browsers do not play" in said) != has_h264


@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
def test_an_interrupted_film_is_whole_as_far_as_it_goes(program, walker, tmp_path, name):
    out = tmp_path / "films" / name
    command = [program, "render", walker, "--out", out, "--speed", "0.001", "--size", "320x240"]
    with subprocess.Popen(command) as process:
        while not any(file.stat().st_size for file in out.parent.glob(".*")):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130 and int(probe(out)["nb_frames"]) >= 1
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out a.jpg", "a.jpg: must end in .png, .gif or .mp4"),
        ("--out a.png --size 800", "as in 1920x1080"),
        ("--out a.png --size 0x100000", "size: each side must be from 128 to 8192"),
        ("--out a.mp4 --size 801x600", "size: both sides of an MP4 must be even"),
        ("--out a.png --at -1", "at: -1 is out of range"),
        ("--out a.png --at nan", "at: NaN is out of range"),
        ("--out a.png --until 5", "until: applies only to a GIF or an MP4"),
        ("--out a.gif --at 5 --until 4", "until: 4 is out of range"),
        ("--out a.gif --fps 60", "fps: 60 is out of range"),
        ("--out a.gif --speed 0", "speed: 0 is out of range"),
        ("--out a.png --region -9,-9,-1,-1", "region: misses the site"),
        ("--out a.png --region 1,1,1,5", "region: must be two opposite corners"),
        ("--out a.png --route-of 1", "route-of: there is no source 1"),
        ("--out a.png --speed-top 0", "speed-top: must be from"),
        ("--out a.png --set sources.0.speed=fast", "walker.json: sources.0.speed"),
    ],
)
def test_bad_flags_are_refused_by_name(throng, walker, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    assert message in throng("render", walker, *flags.split(), status=2)
    assert list(tmp_path.iterdir()) == [walker]


def replace(name, old, new):
    def change(run):
        text = (run / name).read_text()
        assert old in text
        (run / name).write_text(text.replace(old, new, 1))

    return change


def break_database(run):
    # With its manifest, the folder would be known to hold another format.
    (run / ".throng-files.json").unlink()
    (run / "trajectory.sqlite").write_text("x" * 999)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda run: (run / "summary.json").unlink(), "is not the folder of a run"),
        (lambda run: (run / "trajectory.txt").unlink(), "has no trajectories"),
        (break_database, "not a database"),
        (lambda run: (run / "people.csv").unlink(), "people.csv: cannot read"),
        (replace("summary.json", '"version": 1', '"version": 9'), "9 needs a later Throng"),
        (replace("trajectory.txt", "x/m y/m", "x/cm y/cm"), "lacks the comments"),
        (replace("trajectory.txt", "1\t0\t2.0000", "1\t0\t2,0"), "trajectory.txt: line 3"),
        (replace("trajectory.txt", "1\t0\t2.0000", "7\t0\t2"), "frame 0: there is no person 7"),
        (replace("trajectory.txt", "1\t0\t2.0000", "1\t0\tnan"), "person 1 is off the site"),
        (replace("trajectory.txt", "1\t0\t2.0000", "1\t9\t2"), "line 4: the rows are not in order"),
        (replace("trajectory.txt", "1\t1\t", "1\t0\t"), "frame 0: person 1 appears twice"),
        (replace("people.csv", "0.5", "wide"), 'people.csv: line 2, radius: "wide" is not'),
        (replace("people.csv", "exit", "door"), "line 2, target: the scenario has no target"),
        (replace("crossings.csv", "time", "when"), 'has no column "time"'),
    ],
)
def test_a_damaged_run_is_refused_by_place(throng, walker, tmp_path, damage, message):
    run = tmp_path / "run"
    throng("run", walker, "--out", run, "--trajectory", "txt")
    damage(run)
    assert message in throng("render", run, "--out", tmp_path / "a.png", status=2)


def test_a_run_cannot_be_changed_and_has_no_contact_forces(throng, walker, tmp_path):
    throng("run", walker, "--out", tmp_path / "run")
    render = ["render", tmp_path / "run", "--out", tmp_path / "a.png"]
    assert "seed cannot be changed" in throng(*render, "--seed", 2, status=2)
    assert "has no contact forces" in throng(*render, "--colour", "contact", status=2)


@pytest.mark.parametrize("kind", ["sqlite", "txt", "parquet"])
def test_a_killed_run_is_replayed_as_far_as_it_goes(program, walker, tmp_path, kind):
    run = tmp_path / "run"
    endless = ["--set", "sources.0.speed=0", "--duration", "400000", "--fps", "100"]
    with subprocess.Popen(
        [program, "run", walker, "--out", run, "--trajectory", kind, *endless]
    ) as p:
        file = run / f"trajectory.{kind}"
        while not (file.exists() and file.stat().st_size > 300_000):
            assert p.poll() is None
            time.sleep(0.02)
        p.kill()
    render = [program, "render", run, "--out", tmp_path / "a.png", "--at", "400000", *PLAIN]
    said = subprocess.run(render, capture_output=True, text=True, check=True).stderr
    assert "the trajectories break off at" in said
    assert find_walker(Image.open(tmp_path / "a.png"))[:2] == approx((2, 7), abs=0.06)


@pytest.mark.parametrize("sample", sorted(Path("tests/samples").glob("v*/results")))
def test_the_runs_of_every_release_are_replayed_from_either_format(throng, tmp_path, sample):
    run = shutil.copytree(sample, tmp_path / "run")
    # Too small for the dot that tells the heading, which text does not keep.
    flags = ["--at", 2, "--size", "200x160", "--show", "trails", "--colour", "target"]
    throng("render", run, "--out", tmp_path / "sqlite.png", *flags)
    (run / "trajectory.sqlite").unlink()
    throng("render", run, "--out", tmp_path / "txt.png", *flags)
    throng("render", run, "--out", tmp_path / "bare.png", *flags, "--hide", "people,trails")
    pictures = [(tmp_path / f"{name}.png").read_bytes() for name in ["sqlite", "txt", "bare"]]
    assert pictures[0] == pictures[1] != pictures[2]


def test_a_saved_run_shows_shapes_and_who_has_fallen(throng, tmp_path):
    run, out = "tests/samples/v1/models-results", tmp_path / "a.png"
    throng("render", run, "--out", out, "--at", 0.5, "--region", "3,7,5,9", *PLAIN)
    above_the_legend = (0, 0, 800, 900)
    ys, xs = pixels_of(Image.open(out).crop(above_the_legend), LIGHT[1], 3).nonzero()
    # They face along x. Their darker rim takes a tenth of the radius from both sizes.
    assert (xs.max() - xs.min()) / (ys.max() - ys.min()) == approx(0.4882 / 0.9, abs=0.02)
    throng("render", run, "--out", out, "--at", 1, "--region", "3.5,8,5.5,10", *PLAIN)
    assert not pixels_of(Image.open(out).crop(above_the_legend), LIGHT[1], 3).any()


@pytest.mark.parametrize("saved", [False, True])
def test_a_time_past_the_end_gives_the_end_with_its_trails(throng, walker, tmp_path, saved):
    subject = [walker, "--duration", 9]
    if saved:
        throng("run", *subject, "--out", tmp_path / "run")
        subject = [tmp_path / "run"]
    for at in [9, 100]:
        throng("render", *subject, "--out", tmp_path / f"{at}.png", "--at", at, "--show", "trails")
    assert (tmp_path / "9.png").read_bytes() == (tmp_path / "100.png").read_bytes()
