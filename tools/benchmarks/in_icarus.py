"""Usage: in_icarus.py STRATEGY REQUESTS. The tree of inputs/big-tree.toml in Icarus."""

import sys

import fnss
from icarus.execution import exec_experiment
from icarus.scenarios import IcnTopology, StationaryWorkload

ORIGIN = 12  # Icarus overlooks a source whose name is 0.
CAPACITIES = {1: 4000, 2: 2000, 3: 2000, 4: 1000, 5: 1000, 6: 1000, 7: 1000}
OBJECTS = 10_000
STRATEGIES = {"lce": {"name": "LCE"}, "lcd": {"name": "LCD"}, "cl4m": {"name": "CL4M"},
              "random-one": {"name": "RAND_CHOICE"}, "symmetric": {"name": "HR_SYMM"},
              "asymmetric": {"name": "HR_ASYMM"}, "multicast": {"name": "HR_MULTICAST"},
              "nearest": {"name": "NRR", "metacaching": "LCE"}}


def main() -> None:
    tree = fnss.Topology()
    for node, capacity in CAPACITIES.items():
        if STRATEGIES[sys.argv[1]]["name"].startswith("HR_"):
            capacity = 1000  # Its hash gives every cache the same share, whatever its size.
        tree.add_edge(node, node // 2 or ORIGIN, type="internal")
        fnss.add_stack(tree, node, "router", {"cache_size": capacity})
    for edge in range(4, 8):
        tree.add_edge(edge + 4, edge, type="internal")
        fnss.add_stack(tree, edge + 4, "receiver")
    fnss.add_stack(tree, ORIGIN, "source", {"contents": set(range(1, OBJECTS + 1))})
    fnss.set_weights_constant(tree, 1.0)
    fnss.set_delays_constant(tree, 1, "ms")
    tree = IcnTopology(tree)
    requests = StationaryWorkload(tree, OBJECTS, 1.0, n_warmup=0, n_measured=int(sys.argv[2]))
    results = exec_experiment(tree, requests, {}, STRATEGIES[sys.argv[1]], {"name": "LRU"},
                              {"CACHE_HIT_RATIO": {}, "LATENCY": {}})
    print("hit ratio", results["CACHE_HIT_RATIO"]["MEAN"])


main()
