"""Studies of many tiny runs, which cost little but their results."""

import sys

from .harness import Bench, show

TINY = {"run.requests": 100, "topology.levels": [2, 1], "workload.objects": 100,
        "workload.zipf": 0.9, "cache.capacity": 10, "strategy.name": "lce"}


def measure(bench: Bench) -> None:
    """Once each, as the larger study takes minutes."""
    scenario = bench.scenario("tiny", TINY)
    merged = str(bench.folder / "merged.h5")
    load = [sys.executable, "-c", "import cachenet, sys; cachenet.load(sys.argv[1])", merged]
    seconds = {}
    for runs in (1000, 10_000):
        run = bench.run(scenario, f"run.replications={runs}")
        merge = bench.cachenet("merge", bench.results, "--force", f"--output={merged}")
        seconds[runs] = [bench.once(command).seconds for command in (run, merge, load)]
    for what, few, many in zip(("run", "merged", "loaded"), *seconds.values()):
        show(f"10,000 tiny runs, {what}", f"{many:.1f} s", f"1,000 {few:.2f} s", many / few)
    if bench.baseline:
        earlier = bench.once([str(bench.baseline),
                              *bench.run(scenario, "run.replications=1000")[1:]]).seconds
        show("1,000 tiny runs", f"{seconds[1000][0]:.2f} s", f"baseline {earlier:.3g} s",
             earlier / seconds[1000][0])
