"""Arrow's own C++ reader opens the Parquet trajectories, and they hold what SQLite's do."""

import random
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROOT = Path(__file__).parents[2]
FILE = "trajectory.parquet"
SAMPLE = ROOT / "tests/samples/v1/parquet-results"


def from_sqlite(folder):
    columns = "frame, id, pos_x AS x, pos_y AS y, ori_x, ori_y"
    with closing(sqlite3.connect(folder / "trajectory.sqlite")) as database:
        return pd.read_sql(f"SELECT {columns} FROM trajectory_data ORDER BY frame, id", database)


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_parquet_holds_exactly_the_rows_of_sqlite(throng, tmp_path, backend):
    run = ["run", ROOT / "scenarios/room.json", "--backend", backend, "--duration", 8, "--fps", 97]
    throng(*run, "--out", tmp_path / "a", "--trajectory", "parquet")
    throng(*run, "--out", tmp_path / "b")
    file = tmp_path / "a" / FILE
    ours, expected = pd.read_parquet(file), from_sqlite(tmp_path / "b")
    pd.testing.assert_frame_equal(ours, expected, check_dtype=False, check_exact=True)

    metadata = pq.read_metadata(file)
    assert metadata.metadata == {b"version": b"1", b"fps": b"97", b"frames": b"777"}
    # Groups hold whole frames, and their statistics let a reader go straight to one.
    frames = [metadata.row_group(k).column(0).statistics for k in range(metadata.num_row_groups)]
    assert len(frames) > 1 and [f.min for f in frames[1:]] == [f.max + 1 for f in frames[:-1]]
    assert len(pd.read_parquet(file, filters=[("frame", "==", 500)])) == sum(ours.frame == 500) > 0


def test_a_run_in_which_nobody_has_entered_gives_an_empty_table(throng, walker, tmp_path):
    late = ["--set", "sources.0.rate=1", "--set", "sources.0.start=5", "--duration", 2]
    throng("run", walker, *late, "--out", tmp_path / "run", "--trajectory", "parquet")
    table = pq.read_table(tmp_path / "run" / FILE)
    assert (table.num_rows, table.column_names) == (0, ["frame", "id", "x", "y", "ori_x", "ori_y"])
    throng("render", tmp_path / "run", "--out", tmp_path / "a.png", "--at", 1)


def test_the_saved_sample_replays_as_a_run_saved_in_sqlite_does(throng, tmp_path):
    flags = ["--at", 2, "--size", "400x300", "--show", "trails"]
    throng("render", SAMPLE / FILE, "--out", tmp_path / "parquet.png", *flags)
    # The same rows, as Arrow reads them, in the older sample's database.
    run = shutil.copytree(SAMPLE, tmp_path / "run")
    shutil.copy(ROOT / "tests/samples/v1/results/trajectory.sqlite", run)
    rows = pd.read_parquet(run / FILE).rename(columns={"x": "pos_x", "y": "pos_y"})
    with closing(sqlite3.connect(run / "trajectory.sqlite")) as database:
        rows.to_sql("trajectory_data", database, if_exists="replace", index=False)
    throng("render", run, "--out", tmp_path / "sqlite.png", *flags)
    throng("render", run, "--out", tmp_path / "bare.png", *flags, "--hide", "people,trails")
    pictures = [(tmp_path / f"{name}.png").read_bytes() for name in ["parquet", "sqlite", "bare"]]
    assert pictures[0] == pictures[1] != pictures[2]


def resave(change, compression="none", **entries):
    def damage(file):
        metadata = {
            **pq.read_metadata(file).metadata,
            **{k.encode(): v for k, v in entries.items()},
        }
        table = change(pq.read_table(file)).replace_schema_metadata(metadata)
        pq.write_table(table, file, compression=compression)

    return damage


def with_x(table, values):
    return table.drop_columns("x").append_column("x", values)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.write_bytes(file.read_bytes()[:-3]), "trajectory.parquet: cannot read"),
        (lambda file: file.write_bytes(b""), "trajectory.parquet: cannot read"),
        (lambda file: pd.read_parquet(file).to_parquet(file), 'metadata: has no "version"'),
        (resave(lambda t: t, version="2"), "version 2 needs a later Throng"),
        (resave(lambda t: t, fps="fast"), '"fast" is not a frame rate'),
        (resave(lambda t: t, compression="zstd"), 'cannot read the column "frame"'),
        (resave(lambda t: t.drop_columns("frame")), 'has no column "frame"'),
        (resave(lambda t: with_x(t, t["x"].cast("float32"))), 'no column "x" of type DOUBLE'),
        (resave(lambda t: with_x(t, pa.nulls(len(t), "float64"))), 'the column "x" has 0 values'),
    ],
)
def test_a_damaged_file_is_refused_by_cause(throng, tmp_path, damage, message):
    run = shutil.copytree(SAMPLE, tmp_path / "run")
    damage(run / FILE)
    assert message in throng("render", run, "--out", tmp_path / "a.png", status=2)


def test_no_flipped_byte_brings_the_program_down(program, tmp_path):
    run = shutil.copytree(SAMPLE, tmp_path / "run")
    sound, draws = (run / FILE).read_bytes(), random.Random(1)
    for _ in range(60):
        # The first columns' headers, or the footer.
        damaged, at = bytearray(sound), draws.randrange(-600, 200)
        damaged[at] = draws.randrange(256)
        (run / FILE).write_bytes(damaged)
        render = [program, "render", run, "--out", tmp_path / "a.png", "--size", "200x160"]
        done = subprocess.run(render, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 2), (at, done.stderr)
