"""On-path and off-path baselines, against naive models and Icarus's shares."""

import itertools
import random
from collections import OrderedDict

import numpy as np
import pytest

# No two routes and no two nodes are equally far.
LINKS = [(0, 1, 1), (1, 2, 2), (2, 3, 4), (3, 4, 8), (1, 5, 16), (5, 4, 32), (2, 6, 64),
         (0, 6, 128)]
GRAPH = f"""
topology.links = {[[a, b, f'{ms} ms'] for a, b, ms in LINKS]}
topology.routing = "delay"
topology.origin = 4
workload.trace = "t.csv"
cache.capacity = 4
"""


def shortest_paths():
    """By pair of nodes: the delay, and the nodes on the way."""
    best = {(a, a): (0, [a]) for a in range(7)}
    for a, b, ms in LINKS:
        best[a, b], best[b, a] = (ms, [a, b]), (ms, [b, a])
    for via, a, b in itertools.product(range(7), repeat=3):
        if (a, via) in best and (via, b) in best:
            way = best[a, via][0] + best[via, b][0], best[a, via][1] + best[via, b][1][1:]
            best[a, b] = min(best.get((a, b), way), way)
    return best


@pytest.fixture
def requests(user):
    dice = random.Random(2)
    pairs = list(zip(dice.choices([0, 1, 2, 3, 5, 6], k=4000),
                     dice.choices(range(60), [1 / (2 + n) for n in range(60)], k=4000)))
    user.write("t.csv", "time,node,object\n" + "".join(
        f"{time},{node},{item}\n" for time, (node, item) in enumerate(pairs)))
    user.write("graph.toml", GRAPH)
    return pairs


def by_name(user, dataset):
    names = map(int, user.values("out.h5", "nodes/name")[0])
    return [value for _, value in sorted(zip(names, user.values("out.h5", dataset)[0]))]


@pytest.mark.parametrize("strategy, hits", [
    ("name='edge'", [111, 113, 118, 124, 0, 114, 127]),
    ("name='lce'", [111, 238, 271, 168, 0, 114, 127]),
    ("name='lcd'", [191, 277, 305, 285, 0, 197, 211]),
    ("name='cl4m'", [164, 201, 343, 398, 0, 174, 173]),
    ("name='nearest'", [384, 362, 274, 145, 0, 114, 127]),
    ("name='nearest',copies='lcd'", [296, 429, 431, 252, 0, 208, 205])])
def test_each_node_of_a_graph_has_the_hits_that_icarus_counts(user, requests, strategy, hits):
    user.run("graph.toml", f"--set=strategy={{{strategy}}}")
    assert by_name(user, "nodes/hits") == hits


@pytest.mark.parametrize("copies", ["lce", "lcd"])
def test_nearest_goes_to_the_nearest_holder_and_never_past_the_origin(user, requests, copies):
    ways, caches, hits, delay = shortest_paths(), [OrderedDict() for _ in range(7)], [0] * 7, 0
    for node, item in requests:
        server = min([4] + [one for one in range(7) if item in caches[one]],
                     key=lambda one: ways[node, one][0])
        delay += 2e-3 * ways[node, server][0]
        if server != 4:
            hits[server] += 1
            caches[server].move_to_end(item)
        for below in ways[server, node][1][1:2 if copies == "lcd" else None]:
            if below != 4:
                caches[below][item] = True
            if len(caches[below]) > 4:
                caches[below].popitem(last=False)
    sets = ["strategy.name=nearest", f"strategy.copies={copies}"]
    user.run("graph.toml", *(f"--set={one}" for one in sets))
    assert by_name(user, "nodes/hits") == hits
    summary = user.summary()
    assert summary["total_delay"] == pytest.approx(delay)
    assert summary["copies"] == sum(map(len, caches))
    assert summary["distinct_objects"] == len(set().union(*caches))
    for row in user.outcomes("graph.toml", *sets):
        assert float(row["latency"]) <= 2e-3 * ways[int(row["node"]), 4][0] + 1e-9


@pytest.mark.parametrize("delivery", ["symmetric", "asymmetric", "multicast"])
def test_hash_delivers_as_its_paper_says(user, requests, delivery):
    """Only node 1 has room, so it is responsible for all."""
    ways, cache, hits, delay, hops, load = shortest_paths(), OrderedDict(), 0, 0, 0, {}
    for node, item in requests:
        up, on, back = ways[node, 1], ways[1, 4], ways[node, 4]
        if item in cache:
            hits += 1
            legs, carried = [up, up], [up]
        elif delivery == "symmetric":
            legs, carried = [up, on, on, up], [up, on]
        else:
            legs, carried = [up, on, back], [back, on] if delivery == "multicast" else [back]
        links = [frozenset(pair) for _, path in carried for pair in itertools.pairwise(path)]
        for link in set(links) if len(legs) == 3 else links:
            load[link] = load.get(link, 0) + 1
        delay += 1e-3 * sum(ms for ms, _ in legs)
        hops += sum(len(path) - 1 for _, path in legs)
        if item in cache or delivery != "asymmetric" or 1 in back[1]:
            cache[item] = cache.pop(item, True)
        if len(cache) > 4:
            cache.popitem(last=False)
    user.run("graph.toml", "--set=strategy.name=hash", f"--set=strategy.delivery={delivery}",
             "--set=cache.capacity=0", "--set=node=[{name=1,capacity=4}]", ranks=2)
    summary = user.summary()
    assert (summary["hits"], summary["max_link_load"]) == (hits, max(load.values()))
    assert summary["mean_link_load"] == pytest.approx(sum(load.values()) / len(LINKS))
    assert summary["total_delay"] == pytest.approx(delay)
    assert summary["path_stretch"] == pytest.approx(
        hops / sum(2 * len(ways[node, 4][1]) - 2 for node, _ in requests))


def test_symmetric_hash_is_the_sharded_cache_of_the_summed_size(user, requests):
    user.run("graph.toml", "--set=strategy.name=hash", output="hash.h5")
    user.write("t.csv", "object\n" + "".join(f"{item}\n" for _, item in requests))
    user.run("small.toml", "--set=workload.trace=t.csv", "--set=topology.levels=[1]",
             "--set=cache.capacity=24", "--set=cache.shards=6")
    assert user.summary("hash.h5")["hits"] == user.summary()["hits"] > 1000


def test_siblings_are_one_sharded_edge_below_their_parent(user, requests):
    user.write("t.csv", "object\n" + "".join(f"{item}\n" for _, item in requests))
    user.run("small.toml", "--set=workload.trace=t.csv", "--set=topology.levels=[3,1]",
             "--set=cache.capacity=[4,20]", "--set=strategy={name='hash',groups='siblings'}",
             output="hash.h5")
    user.run("small.toml", "--set=workload.trace=t.csv", "--set=topology.levels=[1,1]",
             "--set=cache.capacity=[12,20]", "--set=cache.shards=[3,1]")
    assert user.differences("hash.h5", "out.h5", "/runs/0/levels") == ""
    detour = user.summary("hash.h5")["mean_latency"] - user.summary()["mean_latency"]
    assert detour == pytest.approx(2e-3 * 2 / 3, rel=0.05)


def test_hash_gives_each_cache_objects_in_proportion_to_its_capacity(user):
    user.run("small.toml", "--set=strategy.name=hash", "--set=workload.zipf=0",
             "--set=workload.objects=1e9")
    np.testing.assert_allclose(np.array(user.values("out.h5", "nodes/insertions")[0]) / 20000,
                               np.array([10, 10, 10, 10, 20, 20, 40]) / 120, atol=0.01)


LINE = ["--set=topology.levels=[1,1,1,1]", "--set=cache.capacity=10", "--set=workload.zipf=1",
        "--set=workload.objects=100", "--set=run.requests=4e5", "--set=run.warmup=1e4"]


def test_cl4m_has_the_shares_of_icarus(user):
    user.run("small.toml", *LINE, "--set=strategy.name=cl4m")
    np.testing.assert_allclose(np.array(user.values("out.h5", "levels/hits")[0]) / 4e5,
                               [0.504, 0.077, 0, 0], atol=0.005)


@pytest.mark.parametrize("timing", ["instant", "timed"])
def test_random_one_leaves_one_copy_evenly(user, timing):
    user.run("small.toml", *LINE, "--set=strategy.name=random-one", "--set=workload.zipf=0",
             "--set=workload.objects=1e12", f"--set=run.timing={timing}")
    (insertions,) = user.values("out.h5", "nodes/insertions")
    assert sum(insertions) == 4e5 and insertions == pytest.approx([1e5] * 4, rel=0.015)


def test_big_divides_each_cache_among_the_origins(user):
    """Between two origins, the one requester has a BIG cache toward each."""
    common = ["--set=topology.links=[['a','x'],['x','u'],['u','y'],['y','b']]",
              "--set=topology.origin=['a','b']", "--set=topology.requesters=u",
              "--set=topology.caches=['x','u','y']", "--set=workload.zipf=0",
              "--set=workload.objects=1000", "--set=run.warmup=5000", "--set=run.requests=1e5"]
    user.run("small.toml", *common, "--set=cache.capacity=100", "--set=strategy.name=big", ranks=2)
    assert user.values("out.h5", "nodes/peak_used") == [[0, 100, 100, 100, 0]]
    assert user.summary()["distinct_objects"] == 300
    assert user.values("out.h5", "levels/hits")[0] == pytest.approx([1e4, 2e4], rel=0.05)
