"""What it costs to write a policy or an on-path rule as a plugin."""

import sys
from pathlib import Path

from .harness import INPUTS, Bench, rate, show
from .tree import TREE

EXAMPLES = INPUTS.parent / "examples/plugins"


def _compiled(bench: Bench, name: str) -> str:
    library = str(bench.folder / f"{name}.so")
    bench.once(["c++", "-std=c++20", "-O2", "-shared", "-fPIC", f"-I{INPUTS.parent}/include",
                str(EXAMPLES / f"{name}.cpp"), "-o", library])
    return library


def measure(bench: Bench) -> None:
    """The tree is that of inputs/big-tree.toml, whose small caches make a plugin's cost show."""
    requests, fewer = 8_000_000, 200_000
    scenario = bench.scenario("small-tree", TREE | {
        "run.requests": requests, "topology.levels": [4, 2, 1], "workload.objects": 10**4,
        "cache.capacity": [1000, 2000, 4000]})
    for name, built_in, own in (
            ("one_down", ["strategy.name=lcd"], ["strategy.name=one-down"]),
            ("lazy_lru", ["cache.policy=lru"],
             ["cache.policy=lazy-lru", "cache.lazy-lru.probability=1"])):
        commands = [bench.run(scenario, *built_in)] + [
            [*bench.run(scenario, *own), f"--plugin={plugin}"]
            for plugin in (_compiled(bench, name), EXAMPLES / f"{name}.py")]
        if bench.icarus and name == "one_down":
            peer = ["env", f"PYTHONPATH={bench.icarus}", sys.executable, "-P",
                    str(Path(__file__).with_name("in_icarus.py")), "lcd"]
            commands += [[*peer, str(fewer)], [*peer, "10"]]
        first, compiled, python, *icarus = bench.compare(*commands)
        for language, timing in (("C++", compiled), ("Python", python)):
            show(f"{name} in {language}, times as long", rate(requests, timing),
                 f"built in {rate(requests, first)}", first.times_as_fast_as(timing))
        if icarus:
            icarus[0].seconds -= icarus[1].seconds  # Its start does not count.
            show(f"{name} in Python, times as fast", rate(requests, python),
                 f"Icarus {rate(fewer, icarus[0])}",
                 requests / python.seconds / (fewer / icarus[0].seconds))
