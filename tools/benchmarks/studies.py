"""Studies of many tiny runs, which cost little but their results."""

import statistics
import sys

from .harness import Bench, show

TINY = {"run.requests": 100, "topology.levels": [2, 1], "workload.objects": 100,
        "workload.zipf": 0.9, "cache.capacity": 10, "strategy.name": "lce"}


def measure(bench: Bench) -> None:
    scenario = bench.scenario("tiny", TINY)
    merged = str(bench.folder / "merged.h5")
    merge = bench.cachenet("merge", bench.results, "--force", f"--output={merged}")
    load = [sys.executable, "-c", "import cachenet, sys; cachenet.load(sys.argv[1])", merged]
    few, many = (bench.run(scenario, f"run.replications={runs}") for runs in (1000, 10_000))
    # Each step reads what the one before has written.
    turns = [[bench.once(step).seconds for run in (few, many) for step in (run, merge, load)]
             for _ in range(bench.repeats)]
    seconds = [statistics.median(times) for times in zip(*turns)]
    for what, small, large in zip(("run", "merged", "loaded"), seconds[:3], seconds[3:]):
        show(f"10,000 tiny runs, {what}", f"{large:.1f} s", f"1,000 {small:.2f} s", large / small)
    if bench.baseline:
        bench.compare(few)
