"""What `cachenet predict` costs, and how far it is from simulation."""

from typing import Any

from .harness import INPUTS, Bench, show

ONE = {"run.requests": 2e7, "run.warmup": 1e7, "topology.levels": [1], "workload.objects": 1e4,
       "workload.zipf": 0.8, "cache.capacity": 1000, "strategy.name": "lce"}
LINE = {"topology.levels": [1, 1, 1, 1], "cache.capacity": 300}
TREE = {"topology.levels": [4, 2, 1], "cache.capacity": [1000, 2000, 4000], "workload.zipf": 1}
NETWORKS: dict[str, dict[str, Any]] = {
    "One cache of 1000": {},
    "The same under `lcp`": {"strategy.name": "lcp"},
    "One cache of 2; 16 objects, Zipf 2": {
        "workload.objects": 16, "workload.zipf": 2, "cache.capacity": 2},
    "`big`, a line of four caches of 300": LINE | {"strategy.name": "big"},
    "`lce`, that line": LINE,
    "`lcp`, that line": LINE | {"strategy.name": "lcp"},
    "`big`, private; `[4, 2, 1]`, Zipf 1": TREE | {
        "strategy.name": "big", "strategy.sharing": "none"},
    "`lce`, that tree": TREE,
    "`lcp`, that tree": TREE | {"strategy.name": "lcp"},
    "`lce`, 64 caches of 300 under one of 3000": {
        "topology.levels": [64, 1], "cache.capacity": [300, 3000]},
    "One cache of 1000; a TTL of 2 s": {"workload.ttl": 2},
    "The same; a TTL of 20 s": {"workload.ttl": 20},
    "`lce`, `[4, 2, 1]`, unlimited; a TTL of 2 s": TREE | {
        "workload.ttl": 2, "cache.capacity": "unlimited"},
}
POLICIES = ["lru", "fifo", "random", "k-lru", "static"]


def measure_cost(bench: Bench) -> None:
    scenario = str(INPUTS / "mix-two-levels.toml")
    small = [f"workload.class.{name}.objects=1e6" for name in ("web", "ugc")]
    small += [f"workload.class.{name}.size=1 GB" for name in ("web", "ugc")]
    huge, modest = bench.compare(bench.predict(scenario), bench.predict(scenario, *small))
    show("predict, mix of 1e11 objects, 1000 edges, 3 runs", f"{huge.seconds:.2f} s",
         f"1e6 objects {modest.seconds:.2f} s", modest.seconds / huge.seconds)
    show("predict, its peak memory", f"{huge.peak_bytes / 1e6:.0f} MB")


def measure_errors(bench: Bench) -> None:
    """The largest difference in the share of requests that any level, or the origin, serves."""
    print(f"\n| Network | {' | '.join(POLICIES)} |")
    for label, keys in NETWORKS.items():
        scenario = bench.scenario("model", ONE | keys)
        errors = []
        for policy in POLICIES:
            if policy in ("k-lru", "static") and "workload.ttl" in keys:
                break
            rows = []
            setting = f"cache.policy={policy}"
            for command in (bench.run(scenario, setting), bench.predict(scenario, setting)):
                bench.once(command)
                rows.append(bench.last_summary())
            served = ["origin_requests", *(name for name in rows[1]
                                           if name.startswith("level_") and name.endswith("hits"))]
            errors.append(max(abs(rows[0][name] - rows[1][name]) for name in served))
        shown = [f"{error / rows[0]['requests']:.4f}" for error in errors]
        shown += [""] * (len(POLICIES) - len(errors))
        print(f"| {label} | {' | '.join(shown)} |", flush=True)
