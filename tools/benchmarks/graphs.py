"""Graphs: the cost of many origins, and memory against size."""

from pathlib import Path

from .harness import INPUTS, Bench, rate, show, show_cores
from .tree import TREE

DEMAND = {"workload.objects": 3e5, "workload.zipf": 0.8, "strategy.name": "lce"}


def write_grid(bench: Bench, rows: int, columns: int) -> Path:
    path = bench.folder / f"grid-{rows}-{columns}.edges"
    nodes = rows * columns
    links = [(node, node + 1) for node in range(nodes) if (node + 1) % columns]
    links += [(node, node + columns) for node in range(nodes - columns)]
    path.write_text("".join(f"{a} {b}\n" for a, b in links))
    return path


def measure(bench: Bench) -> None:
    requests = 20_000_000
    file, nodes = INPUTS / "topologies/geant.edges", 34
    if bench.data and (bench.data / "zoo/Geant2012.graphml").exists():
        file, nodes = bench.data / "zoo/Geant2012.graphml", 40
    common = DEMAND | {"run.requests": requests}
    graph = bench.scenario("graph", common | {"topology.file": str(file), "cache.capacity": 750})
    single = bench.scenario("single", common | {"topology.levels": [1],
                                                "cache.capacity": 750 * nodes})
    one, spread, rooted, rooted_two, split, split_two = bench.compare(
        bench.run(single), bench.run(graph),
        *(bench.run(graph, setting, threads=threads)
          for setting in ("topology.origin=0", "strategy.name=distance") for threads in (1, 2)))
    for label, timing in (("lce, many origins", spread), ("lce, one origin", rooted),
                          ("distance", split)):
        show(f"{file.stem}, {label}", rate(requests, timing),
             f"one cache {rate(requests, one)}", one.seconds / timing.seconds)
    for label, alone, two in (("lce, one origin", rooted, rooted_two),
                              ("distance", split, split_two)):
        show(f"{file.stem}, {label}, two threads", rate(requests, two),
             f"one core {rate(requests, alone)}", alone.seconds / two.seconds)

    start = bench.scenario("grid", DEMAND | {"run.requests": 1000, "topology.origin": 0,
                                             "cache.capacity": 100, "output.objects": 0})
    small, large = bench.compare(*(
        bench.run(start, f"topology.file={write_grid(bench, side, side)}") for side in (100, 200)))
    show("grid of 40,000 nodes, one origin, memory at start", f"{large.peak_bytes / 1e6:.0f} MB",
         f"10,000 nodes {small.peak_bytes / 1e6:.0f} MB", large.peak_bytes / small.peak_bytes)


def measure_feedback(bench: Bench) -> None:
    """Runs that go request by request: on long paths, and in slices."""
    requests = 20_000_000
    tree = bench.scenario("tree", TREE | {"run.requests": requests, "strategy.name": "lcd"})
    show_cores(bench, "tree, lcd, 8 shards", requests, tree, "cache.shards=8")
    if bench.data is None:
        return
    keys = {"workload.objects": 1e6, "workload.zipf": 0.9, "cache.capacity": 10**4,
            "strategy.name": "lce"}
    geant, kdl = (
        bench.scenario(name, keys | {"topology.file": str(bench.data / f"zoo/{name}.graphml"),
                                     "run.requests": count})
        for name, count in (("Geant2012", requests), ("Kdl", requests // 10)))
    show_cores(bench, "Geant2012, lce, many origins, 8 shards", requests, geant, "cache.shards=8")
    show("Kdl, lce, many origins", rate(requests // 10, *bench.compare(bench.run(kdl))))
