"""The 73-cache tree: what each strategy costs, and what a second core gains."""

import sys
from pathlib import Path

from cachenet.scaling.studies import grown

from .harness import INPUTS, Bench, rate, show, show_cores

REQUESTS = 100_000_000
TREE = {"run.requests": REQUESTS, "topology.levels": [64, 8, 1], "workload.objects": 10**6,
        "workload.zipf": 1.0, "cache.capacity": [10**4, 5 * 10**4, 2 * 10**5],
        "strategy.name": "lce"}


def measure_cores(bench: Bench) -> None:
    scenario = bench.scenario("tree", TREE)
    for name, requests in (("lce", 200_000_000), ("big", 60_000_000)):  # About ten seconds each.
        show_cores(bench, f"tree, {name}", requests, scenario, f"strategy.name={name}",
                   f"run.requests={requests}")
    weak = INPUTS / "scaling-weak.toml"
    one, two = bench.compare(bench.run(str(weak)),
                             bench.run(str(weak), *grown(weak, [], 2), ranks=2))
    show("twice the tree on two ranks, launch aside", f"{two.inner_seconds:.2f} s",
         f"one on one {one.inner_seconds:.2f} s", one.inner_seconds / two.inner_seconds)
    show_cores(bench, "8 runs of lcd", 8 * REQUESTS // 5, scenario, "strategy.name=lcd",
               f"run.requests={REQUESTS // 5}", "run.replications=8")


def measure_beside_icarus(bench: Bench) -> None:
    requests, fewer = 8_000_000, 300_000
    scenario = bench.scenario("small-tree", TREE | {
        "run.requests": requests, "topology.levels": [4, 2, 1], "workload.objects": 10**4,
        "cache.capacity": [1000, 2000, 4000]})
    deliveries = ("symmetric", "asymmetric", "multicast")
    for name in ("lce", "lcd", "cl4m", "random-one", *deliveries, "nearest"):
        what = f"big-tree.toml, {name}, one core"
        ours = bench.run(scenario, f"strategy.name={name}")
        if name in deliveries:
            ours = bench.run(scenario, "strategy.name=hash", f"strategy.delivery={name}",
                             "cache.capacity=1000")
        if bench.icarus is None:
            show(what, rate(requests, *bench.compare(ours)))
            continue
        peer = ["env", f"PYTHONPATH={bench.icarus}", sys.executable, "-P",
                str(Path(__file__).with_name("in_icarus.py")), name]
        timing, theirs, start = bench.compare(ours, peer + [str(fewer)], peer + ["10"])
        bench.once([*ours, f"--set=run.requests={fewer}"])
        if abs(float(theirs.output.split()[-1]) - bench.last_summary()["hit_ratio"]) > 0.02:
            raise SystemExit(f"Icarus disagrees on {name}: {theirs.output}")
        theirs.seconds -= start.seconds  # It gets fewer requests, so its start must not count.
        show(what, rate(requests, timing), f"Icarus {rate(fewer, theirs)}",
             requests / timing.seconds / (fewer / theirs.seconds))


def measure_strategies(bench: Bench) -> None:
    requests = REQUESTS // 5
    scenario = bench.scenario("tree", TREE | {"run.requests": requests})
    limit = bench.limit(38 * (64e4 + 8 * 5e4 + 2e5))
    pairs = [(strategy, "lru") for strategy in ("lce", "none", "edge", "lcp", "lcd", "big")]
    pairs += [("big", policy)
              for policy in ("dclimb", "fifo", "random", "lfu", "k-hit", "k-lru", "static")]
    timings = bench.compare(*(bench.run(scenario, f"strategy.name={strategy}",
                                        f"cache.policy={policy}") for strategy, policy in pairs))
    for (strategy, policy), timing in zip(pairs[1:], timings[1:]):
        show(f"tree, {strategy}, {policy}, one core", rate(requests, timing),
             f"lce, lru {rate(requests, timings[0])}", timings[0].seconds / timing.seconds, limit)
