"""The strategy `optimal-static` against sums of popularities and a search of all placements."""

import itertools
import random

import pytest


def test_each_level_of_a_tree_takes_the_next_most_popular_objects(user):
    done = user("run", "small.toml", "-o", "out.h5", "--set=strategy.name=optimal-static",
                "--set=run.requests=4e5", "--set=workload.objects=1e4", "--set=workload.zipf=0.8",
                "--set=cache.capacity=100")
    assert "warning" not in done.stderr
    weights = [rank ** -0.8 for rank in range(1, 10001)]
    expected = [sum(weights[first:first + 100]) / sum(weights) for first in (0, 100, 200)]
    assert sum(expected) == pytest.approx(0.4136, abs=5e-5)
    shares = [hits / 4e5 for hits in user.values("out.h5", "levels/hits")[0]]
    assert shares == pytest.approx(expected, abs=0.0025)


@pytest.mark.parametrize("seed", range(5))
def test_a_graph_saves_nearly_the_most_delay_that_any_placement_can(user, seed):
    dice = random.Random(seed)
    parents = [None] + [dice.randrange(node) for node in range(1, 6)]
    delays = [dice.randint(1, 9) for _ in parents]
    requests = [(dice.randrange(1, 6), int(4 * dice.random() ** 2)) for _ in range(100)]
    user.write("graph.edges", "".join(f"n{node} n{parents[node]} {delays[node]}s\n"
                                      for node in range(1, 6)))
    user.write("trace.csv", "node,object\n" + "".join(f"n{a},{b}\n" for a, b in requests))
    user.write("graph.toml", """
        topology = { file = "graph.edges", origin = "n0" }
        workload.trace = "trace.csv"
        cache.capacity = 1
        strategy.name = "optimal-static"
        """)

    def delay(placement):
        def way(node, one):
            return 0 if node == 0 or placement[node - 1] == one else (
                2 * delays[node] + way(parents[node], one))
        return sum(way(*request) for request in requests)

    uncached, least = delay([None] * 5), min(map(delay, itertools.product(range(4), repeat=5)))
    found = user.summary(user.run("graph.toml"))["total_delay"]
    assert least <= found and uncached - found >= 0.9 * (uncached - least)


def test_it_beats_the_policies_where_nodes_and_sizes_differ(user):
    user.extend("unlike.toml", """
        run.warmup = 20000
        workload.ranking = 0.5
        workload.sizes = { law = "lognormal", median = "1 KB", sigma = 1 }
        [sweep]
        strategy.name = ["optimal-static", "lcd"]
        cache.policy = ["lfu", "gdsf"]
        """)
    user.run("unlike.toml", "--set=cache.capacity=30 KB")
    latency = user.values("out.h5", "summary/mean_latency")
    assert latency[0] == latency[1] < min(latency[2:])
