"""64 clouds of 10: a second core, and memory against the catalogue."""

from .harness import Bench, show, show_cores

REQUESTS = 10_000_000


def measure(bench: Bench) -> None:
    scenario = bench.scenario("clouds", {
        "run.requests": REQUESTS, "topology.levels": [640], "workload.objects": 1e6,
        "workload.zipf": 0.9, "workload.update_rate": 6400, "cache.capacity": 1000,
        "strategy.name": "cloud", "strategy.cycle": "10 s"})
    show_cores(bench, "64 clouds of 10", REQUESTS, scenario)
    one, huge = (bench.once(bench.run(scenario, f"workload.objects={objects}", threads=2))
                 for objects in (1e6, 1e9))
    show("64 clouds of 10, memory for 1e9 documents", f"{huge.peak_bytes / 1e6:.0f} MB",
         f"1e6 documents {one.peak_bytes / 1e6:.0f} MB", huge.peak_bytes / one.peak_bytes)
