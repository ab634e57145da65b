"""One cache on one thread replays a trace, beside libCacheSim or the baseline."""

import re
from pathlib import Path

from .harness import Bench, Command, rate, show

RECORDS = 20_000_000
SIZES = {"1e5 of 1e6": (10**5, 10**6), "5e6 of 1e8": (5 * 10**6, 10**8)}
ONE_CACHE = {"topology.levels": [1], "strategy.name": "lce"}


def write_trace(bench: Bench, objects: int) -> Path:
    trace = bench.folder / "zipf.oracleGeneral"
    keys = {"run.requests": RECORDS, "workload.objects": objects, "workload.zipf": 0.8,
            "cache.capacity": 0}
    scenario = bench.scenario("zipf", ONE_CACHE | keys)
    bench.once(bench.cachenet("convert", scenario, "-o", str(trace), "--force"))
    return trace


def peer(bench: Bench, trace: Path, policy: str, capacity: int) -> Command:
    if bench.cachesim is None:
        return [str(bench.programs / "bench_baseline"), str(trace), str(capacity)]
    return [str(bench.cachesim), str(trace), "oracleGeneral", policy, str(capacity),
            "--ignore-obj-size", "1", "--num-thread", "1"]


def measure(bench: Bench) -> None:
    name = "libCacheSim" if bench.cachesim else "list and unordered_map"
    for label, (capacity, objects) in SIZES.items():
        trace = write_trace(bench, objects)
        keys = {"workload.trace": str(trace), "cache.capacity": capacity}
        scenario = bench.scenario("replay", ONE_CACHE | keys)
        for policy in ("lru", "fifo", "lfu") if bench.cachesim else ("lru",):
            ours, theirs = bench.compare(bench.run(scenario, f"cache.policy={policy}"),
                                         peer(bench, trace, policy, capacity))
            their_misses = float(re.findall(r"miss ratio ([\d.]+)", theirs.output)[-1])
            if abs(1 - bench.last_summary()["hit_ratio"] - their_misses) > 1e-4:
                raise SystemExit(f"{name} disagrees on {policy}: it misses {their_misses}")
            show(f"{policy}, {label} cached, from a trace", rate(RECORDS, ours),
                 f"{name} {rate(RECORDS, theirs)}", theirs.seconds / ours.seconds)
        if capacity > 10**6:
            full, tiny = bench.compare(bench.run(scenario), bench.run(scenario, "cache.capacity=1"))
            each = (full.peak_bytes - tiny.peak_bytes) / capacity
            show("lru, peak memory per cached object", f"{each:.1f} bytes")
