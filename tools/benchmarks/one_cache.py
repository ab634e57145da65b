"""One cache on one thread replays a trace, beside libCacheSim or the baseline."""

import re
from pathlib import Path
from typing import Any, Optional

import cachenet

from .harness import INPUTS, Bench, Command, Timing, rate, show

RECORDS = 20_000_000
SIZES = {"1e5 of 1e6": (10**5, 10**6), "5e6 of 1e8": (5 * 10**6, 10**8)}
ONE_CACHE = {"topology.levels": [1], "strategy.name": "lce"}
LOGNORMAL_SIZES = {"workload.sizes.law": "lognormal", "workload.sizes.median": "40 KB",
                   "workload.sizes.sigma": 1.5}
# The policies, with their names in libCacheSim.
POLICIES = {"lru": "lru", "fifo": "fifo", "lfu": "lfu", "random": "random", "k-hit": "",
            "k-lru": "", "climb": "", "static": "", "clock": "clock", "sieve": "sieve",
            "s3-fifo": "s3fifo", "arc": "arc", "slru": "slru", "2q": "twoq", "gdsf": "gdsf",
            "w-tinylfu": "wtinyLFU", "belady": "belady", "lirs": "lirs", "lhd": "lhd",
            "hyperbolic": "hyperbolic", "belady-size": "beladySize"}
# These differ from libCacheSim's by their random numbers, their sketches or in small details.
INEXACT = {"random", "wtinyLFU", "lirs", "lhd", "hyperbolic", "beladySize"}


def write_trace(bench: Bench, objects: int, records: int = RECORDS,
                suffix: str = "oracleGeneral", sizes: Optional[dict[str, Any]] = None) -> Path:
    trace = bench.folder / f"zipf-{records}.{suffix}"
    keys = {"run.requests": records, "workload.objects": objects, "workload.zipf": 0.8,
            "cache.capacity": 0}
    scenario = bench.scenario("zipf", ONE_CACHE | keys | (sizes or {}))
    bench.once(bench.cachenet("convert", scenario, "-o", str(trace), "--force"))
    return trace


def peer(bench: Bench, trace: Path, policy: str, capacity: int) -> Command:
    if bench.cachesim is None:
        return [str(bench.programs / "bench_baseline"), str(trace), str(capacity)]
    return [str(bench.cachesim), str(trace), "oracleGeneral", policy, str(capacity),
            "--ignore-obj-size", "1", "--num-thread", "1"]


def beside_peer(bench: Bench, what: str, records: int, ours: Command, theirs: Command,
                limit: Optional[float] = None) -> Timing:
    name = "libCacheSim" if bench.cachesim else "list and unordered_map"
    our_time, their_time = bench.compare(ours, theirs)
    their_misses = float(re.findall(r"(?<!byte )miss ratio ([\d.]+)", their_time.output)[-1])
    # libCacheSim draws its random victims from the heads of hash chains, so not evenly.
    if abs(1 - bench.last_summary()["hit_ratio"] - their_misses) > (
            0.03 if INEXACT & set(theirs) else 1e-4):
        raise SystemExit(f"{name} disagrees on {what}: it misses {their_misses}")
    show(what, rate(records, our_time), f"{name} {rate(records, their_time)}",
         our_time.times_as_fast_as(their_time), limit)
    show("  its peak memory", f"{our_time.peak_bytes / 1e6:.0f} MB",
         f"{name} {their_time.peak_bytes / 1e6:.0f} MB")
    return their_time


def measure(bench: Bench, sizes: slice = slice(1)) -> None:
    for label, (capacity, objects) in list(SIZES.items())[sizes]:
        trace = write_trace(bench, objects)
        keys = {"workload.trace": str(trace), "cache.capacity": capacity}
        scenario = bench.scenario("replay", ONE_CACHE | keys)
        limit = bench.limit(38 * capacity)
        is_large = capacity > 10**6
        for policy, theirs in list(POLICIES.items())[:3 if is_large else None]:
            what = f"{policy}, {label} cached, from a trace"
            ours = bench.run(scenario, f"cache.policy={policy}")
            if policy == "lru" or (theirs and bench.cachesim):
                timing = beside_peer(bench, what, RECORDS, ours,
                                     peer(bench, trace, theirs, capacity), limit)
            else:
                show(what, rate(RECORDS, *bench.compare(ours)), limit=limit)
            if policy == "lru" and is_large:
                measure_billion(bench, timing)
        if is_large:
            full, tiny = bench.compare(bench.run(scenario), bench.run(scenario, "cache.capacity=1"))
            each = (full.peak_bytes - tiny.peak_bytes) / capacity
            show("lru, peak memory per cached object", f"{each:.1f} bytes")


def measure_bytes(bench: Bench) -> None:
    capacity = 12 * 10**9  # It holds about 1e5 objects.
    trace = write_trace(bench, 10**6, sizes=LOGNORMAL_SIZES)
    keys = {"workload.trace": str(trace), "cache.capacity": f"{capacity} B"}
    ours = bench.run(bench.scenario("replay", ONE_CACHE | keys))
    what = "lru, 12 GB of lognormal sizes, from a trace"
    if bench.cachesim:
        theirs = [str(bench.cachesim), str(trace), "oracleGeneral", "lru", str(capacity),
                  "--num-thread", "1"]
        beside_peer(bench, what, RECORDS, ours, theirs)
    else:
        show(what, rate(RECORDS, *bench.compare(ours)))


def measure_large(bench: Bench) -> None:
    measure(bench, slice(1, None))


def measure_billion(bench: Bench, one_cache: Timing) -> None:
    requests = 100_000_000
    ours, = bench.compare(bench.run(str(INPUTS / "billion.toml"), f"run.requests={requests}",
                                    "run.warmup=0", threads=2))
    show("billion.toml's 15 caches, two threads", rate(requests, ours),
         f"the peer above {rate(RECORDS, one_cache)}",
         requests / ours.seconds / (RECORDS / one_cache.seconds), bench.limit(38 * 15e6))


def measure_curve(bench: Bench) -> None:
    capacities = [round(1e3 * 1000 ** (point / 99)) for point in range(100)]
    scenario = bench.scenario("replay", ONE_CACHE | {
        "workload.trace": str(write_trace(bench, 10**6)), "cache.capacity": 10**5,
        "curve.capacities": capacities})
    curve = bench.cachenet("curve", "--force", "--quiet", "--threads=1", "-o", bench.results)
    points, one = bench.compare([*curve, scenario], bench.run(scenario))
    show("LRU's curve of 100 points, times one run", f"{points.seconds:.2f} s",
         f"one run {one.seconds:.2f} s", points.seconds / one.seconds)

    scenario = bench.scenario("zipf", ONE_CACHE | {
        "run.requests": 10**8, "workload.objects": 10**7, "workload.zipf": 0.8,
        "curve.capacities": [10 * one for one in capacities]})
    ratios, peaks = [], []
    for sample in (1, 0.01):
        peaks.append(bench.once([*curve, scenario, f"--set=curve.sample={sample}"]).peak_bytes)
        ratios.append(cachenet.load(bench.results).curve["hit_ratio"])
    show("a 1% sample of 1e8 requests, mean error", f"{(ratios[0] - ratios[1]).abs().mean():.4f}",
         f"{peaks[1] / 1e6:.0f} MB against {peaks[0] / 1e6:.0f} MB")


def measure_text(bench: Bench) -> None:
    records = RECORDS // 2
    short, long = (write_trace(bench, 10**6, count, "csv") for count in (records // 10, records))
    for trace in (short, long):  # libCacheSim reads whole seconds.
        trace.write_bytes(re.sub(rb"\.\d+", b"", trace.read_bytes()))
    scenario = bench.scenario("replay", ONE_CACHE | {"cache.capacity": 10**5})
    tenth, whole = (bench.run(scenario, f"workload.trace={trace}") for trace in (short, long))
    if bench.cachesim:
        theirs = peer(bench, long, "lru", 10**5)
        theirs[2] = "csv"
        theirs += ["-t", "time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=1,has-header=true"]
        beside_peer(bench, "lru, 1e5 of 1e6 cached, from CSV", records, whole, theirs)
    brief, full = bench.compare(tenth, whole)
    show("a CSV ten times as long, time", f"{full.seconds:.2f} s", f"{brief.seconds:.2f} s",
         full.seconds / brief.seconds)
    show("a CSV ten times as long, memory", f"{full.peak_bytes / 1e6:.0f} MB",
         f"{brief.peak_bytes / 1e6:.0f} MB", full.peak_bytes / brief.peak_bytes)
