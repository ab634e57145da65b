"""The 73-cache tree: what each strategy costs, and what a second core gains."""

from .harness import Bench, rate, show

REQUESTS = 100_000_000
TREE = {"run.requests": REQUESTS, "topology.levels": [64, 8, 1], "workload.objects": 10**6,
        "workload.zipf": 1.0, "cache.capacity": [10**4, 5 * 10**4, 2 * 10**5],
        "strategy.name": "lce"}


def measure_cores(bench: Bench) -> None:
    scenario = bench.scenario("tree", TREE)
    for name in ("lce", "big"):
        strategy = f"strategy.name={name}"
        one, threads, ranks = bench.compare(bench.run(scenario, strategy),
                                            bench.run(scenario, strategy, threads=2),
                                            bench.run(scenario, strategy, ranks=2))
        for label, two in (("two threads", threads), ("two ranks, with their launch", ranks)):
            show(f"tree, {name}, {label}", rate(REQUESTS, two), f"one core {rate(REQUESTS, one)}",
                 one.seconds / two.seconds)


def measure_strategies(bench: Bench) -> None:
    requests = REQUESTS // 2
    scenario = bench.scenario("tree", TREE | {"run.requests": requests})
    pairs = [(strategy, "lru") for strategy in ("lce", "edge", "lcp", "lcd", "big")]
    pairs += [("big", policy)
              for policy in ("dclimb", "fifo", "random", "lfu", "k-hit", "k-lru", "static")]
    timings = bench.compare(*(bench.run(scenario, f"strategy.name={strategy}",
                                        f"cache.policy={policy}") for strategy, policy in pairs))
    for (strategy, policy), timing in zip(pairs[1:], timings[1:]):
        show(f"tree, {strategy}, {policy}, one core", rate(requests, timing),
             f"lce, lru {rate(requests, timings[0])}", timings[0].seconds / timing.seconds)
