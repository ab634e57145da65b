"""Timed networks: VIP against the size of the catalogue, a second core, and the paper's study."""

from .graphs import write_grid
from .harness import INPUTS, Bench, rate, show, show_cores
from .tree import TREE


def measure(bench: Bench) -> None:
    study = str(INPUTS / "vip-geant.toml")
    whole, = bench.compare(bench.run(study))
    show("VIP paper's GEANT study, 60 runs, one core", f"{whole.seconds / 60:.3f} s/run")

    requests = 300_000
    light = bench.scenario("light", {
        "run.timing": "timed", "run.requests": requests, "strategy.name": "vip",
        "topology.file": str(INPUTS / "topologies/geant.edges"), "topology.bandwidth": 100,
        "workload.zipf": 0.75, "workload.rate": 10})
    tiers = "cache.tier=[{capacity=5,read_rate=200},{capacity=100,read_rate=100}]"
    small, large = bench.compare(*(bench.run(light, tiers, f"workload.objects={objects}")
                                   for objects in (1e3, 1e9)))
    show("GEANT, vip, 1e9 objects", rate(requests, large), f"1e3 objects {rate(requests, small)}",
         small.seconds / large.seconds)

    requests = 400_000
    busy = bench.scenario("busy", {
        "run.timing": "timed", "run.requests": requests, "strategy.slot": "100 ms",
        "topology.file": str(write_grid(bench, 20, 20)), "topology.bandwidth": 1e5,
        "topology.delay": "5 ms", "workload.objects": 1e5, "workload.zipf": 0.8})
    for name in ("lce", "vip"):
        cache = "cache.capacity=1000" if name == "lce" else tiers.replace("00}", "0000}")
        show_cores(bench, f"timed grid of 400, {name}", requests, busy, f"strategy.name={name}",
                   cache)


def measure_tree(bench: Bench) -> None:
    requests = 10_000_000
    scenario = bench.scenario("timed-tree", TREE | {"run.timing": "timed",
                                                    "run.requests": requests})
    show("timed tree, lce, one core", rate(requests, *bench.compare(bench.run(scenario))))
    show_cores(bench, "timed tree, lce, dense", requests, scenario, "workload.rate=1e5",
               "topology.delay=10 ms")


def measure_expiry(bench: Bench) -> None:
    requests = 10_000_000
    scenario = bench.scenario("dense", TREE | {
        "run.timing": "timed", "run.requests": requests, "workload.rate": 1e5,
        "topology.delay": "10 ms"})
    without, with_ttl = bench.compare(bench.run(scenario), bench.run(scenario, "workload.ttl=0.5"))
    show("timed tree, lce, dense, with a TTL", rate(requests, with_ttl),
         f"without {rate(requests, without)}", without.seconds / with_ttl.seconds)
