"""64 clouds of 10: a second core, and memory against the catalogue."""

from .harness import Bench, rate, show

REQUESTS = 20_000_000


def measure(bench: Bench) -> None:
    scenario = bench.scenario("clouds", {
        "run.requests": REQUESTS, "topology.levels": [640], "workload.objects": 1e6,
        "workload.zipf": 0.9, "workload.update_rate": 6400, "cache.capacity": 1000,
        "strategy.name": "cloud", "strategy.cycle": "10 s"})
    one, threads, ranks, huge = bench.compare(
        bench.run(scenario), bench.run(scenario, threads=2), bench.run(scenario, ranks=2),
        bench.run(scenario, "workload.objects=1e9"))
    for label, two in (("two threads", threads), ("two ranks, with their launch", ranks)):
        show(f"64 clouds of 10, {label}", rate(REQUESTS, two), f"one core {rate(REQUESTS, one)}",
             one.seconds / two.seconds)
    show("64 clouds of 10, memory for 1e9 documents", f"{huge.peak_bytes / 1e6:.0f} MB",
         f"1e6 documents {one.peak_bytes / 1e6:.0f} MB", huge.peak_bytes / one.peak_bytes)
