"""What a results file says of its execution."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
