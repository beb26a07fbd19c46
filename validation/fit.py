"""Fits the default model to the experiments, the size tests and other parts of `throng validate`.

    pip install numpy scipy
    python validation/fit.py target/release/throng brisk
    python validation/fit.py target/release/throng calm

Each round runs random changes to the parameters, regresses every figure on them, and steps to
the least cost that the regression predicts nearby. That uses all figures of a run, and so needs
far fewer runs than a search that sees only the cost. It starts from the preset's values, and prints
`--set` flags for those that it finds. They go, rounded, into src/model/presets.rs.
"""

import argparse
import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Vector = NDArray[np.float64]

# For each parameter: its lowest and highest value, and the size of a change that matters.
Parameters = dict[str, tuple[float, float, float]]
# The runs of one trial: parts, cases, the time at which they are cut short (s), and the weight of
# a miss. A large crowd presses hardest at first, so its first minute tells enough.
Runs = list[tuple[str, str, int | None, float]]

# The first stage fits brisk and pushing people and what all share, and the second calm people.
STAGES: dict[str, tuple[Parameters, Runs]] = {
    "brisk": (
        {
            "walking.pace": (1, 1.12, 0.025),
            "walking.time_gap": (0.7, 1.5, 0.08),
            "walking.pushing_time_gap": (0.15, 0.9, 0.05),
            "walking.pushing_overlap": (0.1, 0.24, 0.02),
            "walking.brisk_flow": (2, 8, 0.4),
            "walking.pushing_flow": (3, 15, 1.3),
            "walking.brisk_jam_density": (2.8, 6, 0.3),
            "walking.pushing_jam_density": (4.5, 10, 0.6),
            "walking.brisk_wall_time": (0.1, 1, 0.04),
            "walking.lag": (0, 1, 0.07),
            "walking.brisk_margin": (0, 0.4, 0.03),
            "walking.merging": (0.005, 0.04, 0.0025),
            "walking.closing_up": (0.5, 1, 0.06),
            "walking.sway": (0, 0.5, 0.12),
            "walking.caution": (0, 0.4, 0.07),
            "walking.keep_right": (0.1, 0.5, 0.05),
            # At a higher cost, a wide exit's far half is left unused.
            "detours.detour_cost": (0.12, 0.3, 0.07),
            # Above this, the queue at a wide gate lies flat along the wall.
            "detours.jam_density": (2.4, 2.8, 0.4),
            # With a shorter range, a floor takes over two thirds of a stair.
            "steering.wall_range": (0.29, 0.33, 0.025),
        },
        [
            (
                "experiments",
                "gate,passage,opening,corridor,counter,door,queue,single,ring",
                None,
                0.15,
            ),
            ("diagram", "brisk,single", None, 0.025),
            ("size", "brisk-2m", 60, 0.08),
            ("two-way", "two-way-3", None, 0.01),
        ],
    ),
    "calm": (
        {
            "walking.calm_flow": (1.5, 6, 0.3),
            "walking.calm_jam_density": (3, 7, 0.3),
            "walking.calm_wall_time": (0.15, 1, 0.08),
            "walking.calm_margin": (-0.1, 0.2, 0.04),
            "walking.stair_gap": (0, 0.2, 0.025),
            "walking.stair_time_gap": (0.4, 1.5, 0.1),
            # Free speeds stay within a tenth of Fruin's.
            "stairs.up": (0.55, 0.65, 0.02),
            "stairs.down": (0.72, 0.87, 0.025),
        },
        [
            ("experiments", "stair", None, 0.1),
            ("diagram", "calm", None, 0.1),
            ("size", "calm-1m,calm-2m", 60, 0.3),
            ("rimea,imo", "rimea-13,imo-4", None, 0.05),
            ("situations", "stair-flow", None, 0.15),
            ("situations", "packing", 200, 0.05),
        ],
    ),
}

# The figures of all fitted experiments, whose mean error is the cost unless a limit is near.
SCORED = 43
# A figure should keep this far from its limits, as a share of its reference.
MARGIN = 0.05


def throng(program: str, words: list[str], file: str) -> Any:
    """Runs a command that writes a folder, and reads one of its files."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        command = [program, *words, "--out", str(out), "--threads", "1"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if not (out / file).exists():
            raise RuntimeError(done.stderr)
        return json.loads((out / file).read_text())


def flags(parameters: Parameters, values: Vector) -> list[str]:
    settings = (f"model.{path}={value:.4g}" for path, value in zip(parameters, values, strict=True))
    return [word for setting in settings for word in ("--set", setting)]


def preset(program: str, parameters: Parameters) -> Vector:
    scenario = Path(__file__).with_name("guidelines") / "imo-1.json"
    model = throng(program, ["run", str(scenario)], "scenario.json")["model"]
    return np.array([model[block][key] for block, key in (path.split(".") for path in parameters)])


class Figures:
    """The errors of one trial, with their limits and weights."""

    def __init__(self, program: str, runs: Runs, seed: int, settings: list[str]) -> None:
        rows: list[list[float]] = []
        self.names: list[str] = []
        for parts, cases, duration, weight in runs:
            words = ["validate", "--only", parts, "--seeds", "1", "--seed", str(seed), *settings]
            words += ["--case", cases] if cases else []
            words += ["--set", f"duration={duration}"] if duration else []
            for section in throng(program, words, "validation.json")["sections"]:
                is_scored = section["name"] == "experiments"
                for check in section["checks"]:
                    # A run that is cut short has no queue to measure at its end.
                    if duration and check["figure"] == "ratio":
                        continue
                    is_stuck = check["left_behind"] > 0 and not duration
                    error = check["simulated"] / (check["reference"] or 1) - 1
                    low, high = check["limits"]
                    rows.append(
                        [
                            -0.5 if is_stuck else min(error, 1.5),
                            -np.inf if low is None else low + MARGIN,
                            np.inf if high is None else high - MARGIN,
                            weight,
                            is_scored / SCORED,
                        ]
                    )
                    self.names.append(f"{section['name']}: {check['case']}, {check['figure']}")
        self.errors, self.low, self.high, self.weights, self.scored = np.array(rows).T

    def misses(self, errors: Vector) -> Vector:
        """How far each is outside its limits, smoothed by the scatter between seeds."""
        outside = np.maximum(self.low - errors, errors - self.high)
        return np.asarray(0.01 * np.logaddexp(0, outside / 0.01))

    def mean_error(self, errors: Vector) -> float:
        return float(self.scored @ np.hypot(errors, 0.01))

    def cost(self, errors: Vector) -> float:
        return self.mean_error(errors) + float(self.weights @ self.misses(errors))


def step(
    parameters: Parameters, trials: list[tuple[Vector, Figures]], at: Vector, reach: float
) -> tuple[Vector, Vector]:
    """The values of least predicted cost near `at`, and the errors predicted for them."""
    low, high, scale = np.array(list(parameters.values())).T
    figures = trials[-1][1]
    usable = [trial for trial in trials if trial[1].names == figures.names]
    moves = np.array([(values - at) / scale for values, _ in usable])
    # Trials count less the further off they were; a ridge keeps unexplored slopes at zero.
    weights = np.exp(-np.mean(moves**2, axis=1) / 2)[:, None]
    design = np.hstack([np.ones((len(moves), 1)), moves])
    ridge = np.diag([0.0] + [0.5] * len(at))
    errors = np.array([found.errors for _, found in usable])
    slopes = np.linalg.solve(design.T @ (weights * design) + ridge, design.T @ (weights * errors))

    def cost(move: Vector) -> float:
        return figures.cost(slopes[0] + move @ slopes[1:]) + 0.002 / reach * float(move @ move)

    bounds = zip(
        np.maximum((low - at) / scale, -reach), np.minimum((high - at) / scale, reach), strict=True
    )
    move = minimize(cost, np.zeros(len(at)), bounds=list(bounds)).x
    return at + move * scale, slopes[0] + move @ slopes[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("throng", help="the program")
    parser.add_argument("stage", choices=STAGES)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--trials", type=int, default=26, help="in a round")
    parser.add_argument("--spread", type=float, default=0.5, help="of changes that matter")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()

    parameters, runs = STAGES[arguments.stage]
    low, high, scale = np.array(list(parameters.values())).T
    at, random = preset(arguments.throng, parameters), np.random.default_rng(1)
    trials: list[tuple[Vector, Figures]] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for number in range(arguments.rounds):
            changes = random.choice([-1, 1], (arguments.trials, len(at))) * arguments.spread
            points = list(np.clip(at + changes * scale, low, high))
            # A new seed each time, and none that `throng validate` uses by default.
            seeds = range(1000 + len(trials), 1000 + len(trials) + len(points))
            settings = [flags(parameters, point) for point in points]
            found = pool.map(partial(Figures, arguments.throng, runs), seeds, settings)
            trials += zip(points, found, strict=True)
            at, errors = step(parameters, trials, at, 2 * arguments.spread)
            last = trials[-1][1]
            print(f"{number}: cost {last.cost(errors):.3f}")
            for name, error, miss in zip(last.names, errors, last.misses(errors), strict=True):
                if miss > MARGIN:
                    print(f"  {name}: {error:+.0%}")
            print(*flags(parameters, at), flush=True)


if __name__ == "__main__":
    main()
