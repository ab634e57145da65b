"""What each special path gains by itself, on a run that it was made for."""

from typing import Any

from .harness import Bench, rate, show
from .tree import TREE

REQUESTS = 10_000_000
RUNS: dict[str, dict[str, Any]] = {
    "fast-path": {"run.timing": "timed", "workload.rate": 1e5, "topology.delay": "10 ms"},
    "dispatchers": {"strategy.name": "hash"},
    "hubs": {"topology.levels": [1024, 1], "cache.capacity": [1000, 10**6],
             "cache.shards": [1, 256]},
}


def measure(bench: Bench) -> None:
    program = str(bench.programs / "bench_without")
    for path, keys in RUNS.items():
        scenario = bench.scenario(path, TREE | {"run.requests": REQUESTS} | keys)
        with_it, without = bench.compare([program, "nothing", scenario], [program, path, scenario])
        show(f"{path}, one core", rate(REQUESTS, with_it), f"without {rate(REQUESTS, without)}",
             without.seconds / with_it.seconds)
