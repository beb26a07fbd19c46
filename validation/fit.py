"""Fits the default model to the experiments, by CMA-ES over `throng validate`.

    pip install cma
    python validation/fit.py target/release/throng

It starts from the preset's values, and prints `--set` flags for those that it finds. They go,
rounded, into src/model/presets.rs.
"""

import argparse
import json
import math
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import cma

# Where each parameter is sought, on a logarithmic scale: the lowest value, the start, the highest.
# Several paths share a value where they are joined by commas.
PARAMETERS: dict[str, tuple[float, float, float]] = {
    "slowing.range": (2.0, 2.8, 3.0),
    "slowing.gamma": (1.2, 2.3, 6.0),
    "slowing.jam_density": (2.5, 4.0, 8.0),
    "avoidance.strength": (0.3, 2.6, 4.0),
    "avoidance.max_acceleration": (1.5, 5.1, 10.0),
    # More give fits as well, but lets large crowds pack tighter than people can.
    "contact.give": (0.03, 0.09, 0.095),
    "walls.give": (0.01, 0.05, 0.08),
    "contact.give_stiffness,walls.give_stiffness": (600.0, 3000.0, 10000.0),
    "contact.friction,walls.friction": (1000.0, 4000.0, 40000.0),
    "contact.damping,walls.damping": (50.0, 400.0, 800.0),
    "anticipation.strength": (0.2, 1.1, 2.0),
    "anticipation.spreading": (0.02, 0.12, 0.5),
    "anticipation.caution": (0.02, 0.047, 0.3),
    # More jostling fits as well, but presses too many through a door in a thin wall.
    "anticipation.jostling": (0.3, 0.6, 0.62),
    "anticipation.rivals": (0.1, 0.33, 5.0),
}
# Errors beyond this count five times, which keeps every figure clear of its limit.
TOLERATED = 0.16


def flags(point: list[float]) -> list[str]:
    """For a point of the unit cube."""
    words = []
    for (paths, (low, _, high)), share in zip(PARAMETERS.items(), point, strict=True):
        for path in paths.split(","):
            words += ["--set", f"model.{path}={low * (high / low) ** share:.4g}"]
    return words


def cost(throng: str, seed: int, point: list[float]) -> float:
    """The mean error of the fitted experiments, with more for outliers and for two-way jams."""
    with tempfile.TemporaryDirectory() as folder:
        command = [throng, "validate", "--out", folder, "--quick", "--threads", "1"]
        command += ["--seeds", "1", "--seed", str(seed), *flags(point)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        results = Path(folder, "validation.json")
        if not results.exists():
            if "diverged" not in done.stderr:
                raise RuntimeError(done.stderr)
            return 10.0
        sections = {s["name"]: s["checks"] for s in json.loads(results.read_text())["sections"]}
    sizes = [abs(check["error"]) for check in sections["experiments"]]
    jams = [
        max(0.0, 0.6 - check["simulated"] / check["reference"])
        for check in sections["two-way"] + sections["lanes"]
    ]
    return fmean(size + 4 * max(0.0, size - TOLERATED) for size in sizes) + 0.5 * fmean(jams)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("throng", help="the program")
    parser.add_argument("--generations", type=int, default=15)
    parser.add_argument("--spread", type=float, default=0.1, help="the first step, of a range")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()

    start = [math.log(at / low, high / low) for low, at, high in PARAMETERS.values()]
    options = {"bounds": [0, 1], "seed": 1, "verbose": -9}
    search = cma.CMAEvolutionStrategy(start, arguments.spread, options)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for generation in range(arguments.generations):
            points = search.ask()
            # A new seed each time, and none that `throng validate` uses by default.
            costs = list(pool.map(partial(cost, arguments.throng, 1000 + generation), points))
            search.tell(points, costs)
            print(f"{generation}: least cost {min(costs):.3f}, mean {fmean(costs):.3f}")
            print(*flags(search.result.xfavorite), flush=True)


if __name__ == "__main__":
    main()
