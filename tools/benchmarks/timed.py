"""Timed networks: VIP against the size of the catalogue, a second core, and the paper's study."""

from .graphs import write_grid
from .harness import INPUTS, Bench, rate, show


def measure(bench: Bench) -> None:
    study = str(INPUTS / "vip-geant.toml")
    whole, = bench.compare(bench.run(study))
    show("VIP paper's GEANT study, 60 runs, one core", f"{whole.seconds / 60:.3f} s/run")

    requests = 1_000_000
    light = bench.scenario("light", {
        "run.timing": "timed", "run.requests": requests, "strategy.name": "vip",
        "topology.file": str(INPUTS / "topologies/geant.edges"), "topology.bandwidth": 100,
        "workload.zipf": 0.75, "workload.rate": 10})
    tiers = "cache.tier=[{capacity=5,read_rate=200},{capacity=100,read_rate=100}]"
    small, large = bench.compare(*(bench.run(light, tiers, f"workload.objects={objects}")
                                   for objects in (1e3, 1e9)))
    show("GEANT, vip, 1e9 objects", rate(requests, large), f"1e3 objects {rate(requests, small)}",
         small.seconds / large.seconds)

    requests = 1_000_000
    busy = bench.scenario("busy", {
        "run.timing": "timed", "run.requests": requests, "strategy.slot": "100 ms",
        "topology.file": str(write_grid(bench, 20, 20)), "topology.bandwidth": 1e5,
        "topology.delay": "5 ms", "workload.objects": 1e5, "workload.zipf": 0.8})
    for name in ("lce", "vip"):
        cache = "cache.capacity=1000" if name == "lce" else tiers.replace("00}", "0000}")
        one, threads, ranks = bench.compare(*(
            bench.run(busy, f"strategy.name={name}", cache, **cores)
            for cores in ({}, {"threads": 2}, {"ranks": 2})))
        for label, two in (("two threads", threads), ("two ranks, with their launch", ranks)):
            show(f"timed grid of 400, {name}, {label}", rate(requests, two),
                 f"one core {rate(requests, one)}", one.seconds / two.seconds)
