"""A scenario in motion."""

import json
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._values import Backend, plain, to_engine, to_ids, to_json
from .errors import InputError, warn
from .people import People
from .scenario import ScenarioLike, to_scenario

if TYPE_CHECKING:
    import pedpy

# Times nearer than this are one, s.
_SAME_TIME = 1e-7


class Simulation:
    """A scenario at time zero, to be stepped, looked at and changed.

    It keeps `fps` frames for each simulated second in memory, for `trajectory`; None keeps none.
    Stepping releases the GIL, and how it is divided has no effect on the result.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        backend: Backend = "auto",
        threads: int | None = None,
        fps: float | None = 10.0,
    ) -> None:
        if fps is not None and not 0.001 <= fps <= 1000:
            raise InputError(f"fps: must be None, or from 0.001 to 1000, not {fps}")
        self.scenario = to_scenario(scenario)
        self._native = _native.Simulation(self.scenario._native, *to_engine(backend, threads))
        self._fps, self._time, self._warned = fps, 0.0, 0
        # For each, the IDs, floors and positions.
        self._frames: list[tuple[NDArray[np.int32], NDArray[np.int16], NDArray[np.float64]]] = []
        self._advance(0.0)
        warn(self._new_warnings())

    @property
    def time(self) -> float:
        """The simulated time, s. It goes on while the site is empty, up to the duration."""
        return max(self._time, self._native.status()[0])

    @property
    def finished(self) -> bool:
        """Whether everyone has arrived or fallen, or the duration has run out."""
        return self._native.status()[1]

    def step(self, seconds: float = 0.1) -> None:
        """Simulates so much more."""
        if not seconds >= 0:
            raise InputError(f"seconds: must be 0 or more, not {seconds}")
        # Without the rounding, ten steps of 0.1 s would fall short of a second.
        self.advance_to(round(self.time + seconds, 9))

    def advance_to(self, time: float) -> None:
        """Simulates up to a time. One that has passed changes nothing."""
        if math.isnan(time):
            raise InputError("time: is not a number")
        time = min(time, self.scenario.duration)
        self._advance(time)
        self._time = max(self._time, time)

    def run(self) -> dict[str, Any]:
        """Simulates until it is `finished`, up to a whole second, and returns the `summary`."""
        while not self.finished:
            self.advance_to(math.floor(self.time) + 1.0)
        summary = self.summary()
        if summary["evacuation_time"] is None:
            left = summary["people"]["planned"] - summary["people"]["arrived"]
            warn([f"the run ended at {self.time} s with {left} people left"])
        return summary

    def _advance(self, time: float) -> None:
        while self._fps and (due := len(self._frames) / self._fps) <= time + _SAME_TIME:
            self._native.advance_to(due)
            reached, is_finished = self._native.status()
            if is_finished and reached < due - _SAME_TIME:
                break
            self._keep(self.people())
        self._native.advance_to(time)

    def _keep(self, people: People) -> None:
        self._frames.append(
            (people.id.astype(np.int32), people.floor.astype(np.int16), people.position)
        )

    def people(self) -> People:
        """Those who are on the site now."""
        return People._unpack(self._native.people())

    def summary(self) -> dict[str, Any]:
        """The figures so far, with the keys of `summary.json`."""
        return dict(json.loads(self._native.summary()))

    def add_people(self, positions: Any, target: str | list[str], **keys: Any) -> NDArray[np.int64]:
        """Puts people at points, bound for the nearest of some targets, and returns their IDs.

        `keys` are those of a source: `floor`, `body` or `population`, `speed`, `speed_up`,
        `speed_down`, `radius`, `mass`, `delay` and `urgency`. People who overlap push apart.
        """
        points = plain(positions, "positions")
        if isinstance(points, list) and points and not isinstance(points[0], list):
            points = [points]
        # The frames since the last person left stay empty.
        nobody, now = People._unpack(bytearray()), self.time
        while self._fps and len(self._frames) / self._fps < now - _SAME_TIME:
            self._keep(nobody)
        ids = self._native.add_people(to_json({"positions": points, "target": target, **keys}))
        self._advance(now)
        warn(self._new_warnings())
        return np.arange(*ids, dtype=np.int64)

    def remove_people(self, ids: int | Iterable[int]) -> None:
        """Takes people off the site. They then count as `removed`, and as nothing else."""
        self._native.remove_people(to_ids(ids))

    def set_target(self, ids: int | Iterable[int], target: str | Iterable[str]) -> None:
        """Sends people to a target, or the nearest of several. That ends their journeys."""
        self._native.set_target(to_ids(ids), [target] if isinstance(target, str) else list(target))

    def open_door(self, name: str) -> None:
        """Opens one of the scenario's doors, which then no longer follows its schedule."""
        self._native.set_door(name, True)

    def close_door(self, name: str) -> None:
        """Closes one. Routes follow, and people who have no other way wait at it."""
        self._native.set_door(name, False)

    def trajectory(self, floor: str | None = None) -> "pedpy.TrajectoryData":
        """The frames so far. PedPy knows no floors, so on a site with several, name one."""
        import pandas
        import pedpy

        if self._fps is None:
            raise InputError("fps: is None, so no frames were kept")
        if floor is None and len(self.scenario.floors) > 1:
            raise InputError(f"floor: name one of {self.scenario.floors}")
        ids, floors, positions = (np.concatenate(part) for part in zip(*self._frames, strict=True))
        frames = np.repeat(np.arange(len(self._frames)), [len(frame[0]) for frame in self._frames])
        rows = pandas.DataFrame(
            {
                "id": ids.astype(np.int64),
                "frame": frames,
                "x": positions[:, 0],
                "y": positions[:, 1],
            }
        )
        rows = rows[floors == self.scenario._floor_number(floor or "ground")]
        return pedpy.TrajectoryData(data=rows.reset_index(drop=True), frame_rate=self._fps)

    def _new_warnings(self) -> list[str]:
        known, warnings = self._warned, list(self.summary()["warnings"])
        self._warned = len(warnings)
        return warnings[known:]

    def __repr__(self) -> str:
        return f"<Simulation {self.scenario.name!r} at {self.time:g} s>"
