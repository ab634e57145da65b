"""What a results file says of its execution."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._files import ResultsError, open_results, read_group, read_runs


@dataclass
class Measurement:
    ranks: int
    threads: int
    seconds: float
    compute: float  # The mean over the ranks, like the next.
    wait: float
    requests: float
    scenario: str
    steps: int
    stages: int
    processes: dict[str, Any]
    channels: dict[str, Any]

    @property
    def cores(self) -> int:
        return self.ranks * self.threads

    @property
    def rate(self) -> float:
        return self.requests / self.seconds


def measurement_in(path: Path) -> Measurement:
    runs = read_runs(path)
    with open_results(path) as file:
        made = file["provenance"]
        if "processes" not in made:
            raise ResultsError(f"{path}: has no profile; a scaling study needs one simulated run")
        return Measurement(
            int(made.attrs["ranks"]), int(made.attrs["threads"]), made.attrs["wall_seconds"],
            made["compute_seconds"][()].mean(), made["wait_seconds"][()].mean(),
            float(runs[0].summary["requests"]), runs[0].scenario, int(made.attrs["steps"]),
            int(made.attrs["stages"]), read_group(made["processes"]), read_group(made["channels"]))


def typical_of(repeats: list[Measurement]) -> Measurement:
    """The median run, in which each process has its median share of the work.

    A process does the same in every repeat. But one stall of the machine can add a third to the
    time of one in thousands, and the heaviest process bounds a projection.
    """
    middle = sorted(repeats, key=lambda one: one.seconds)[(len(repeats) - 1) // 2]
    seconds = [one.processes["seconds"] for one in repeats]
    shares = np.median([each / each.sum() for each in seconds], axis=0)
    work = shares / shares.sum() * middle.processes["seconds"].sum()
    return replace(middle, processes=middle.processes | {"seconds": work})


def measurements_in(paths: list[Path]) -> list[Measurement]:
    """One for each set of repeats, the fewest cores first."""
    sets: dict[tuple[object, ...], list[Measurement]] = {}
    for one in map(measurement_in, paths):
        key = (one.ranks, one.threads, one.scenario, *one.processes["name"])
        sets.setdefault(key, []).append(one)
    return sorted(map(typical_of, sets.values()), key=lambda one: one.cores)
