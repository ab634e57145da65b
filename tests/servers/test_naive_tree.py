"""Expiry and outages on random trees, against the naive model in naive_tree.py."""

import csv
import random
from dataclasses import dataclass
from math import inf

import pytest
from naive_tree import ORIGIN, Level, Outage, Tree

from comparison.scenarios import as_toml

OBJECTS = 30
REQUESTS = 800
# Requests, expiries and outages all fall on multiples of this many milliseconds, so that a request
# often comes at the very end of a copy's life or of an outage.
STEP = 50
SPAN = 2 * REQUESTS * STEP


@dataclass
class Case:
    levels: list
    strategy: str
    ttl: float
    outages: list
    shards: int
    requests: list


def draw_case(seed, ages=("exact", "seconds", "ignored"), shards=1):
    dice = random.Random(f"{seed} {ages} {shards}")

    def time(low, high):
        return dice.randrange(low, high, STEP)

    def sometimes(value, otherwise):
        return value if dice.random() < 0.4 else otherwise

    levels = []
    is_plain = dice.random() < 0.25
    for nodes in dice.choice([[1], [3], [2, 1], [4, 2], [1, 1, 1], [4, 2, 1], [6, 2, 1]]):
        level = Level(nodes, shards * dice.randint(2, 24 // shards), delay=dice.choice([1, 5, 20]),
                      age=dice.choice(ages))
        if not is_plain:
            level.stale = sometimes(time(STEP, 4000), 0)
            level.stale_if_error = sometimes(time(STEP, 15000), 0)
            level.keep = sometimes(dice.choice([0, time(STEP, 3000)]), inf)
            level.ttl = sometimes(sometimes(time(500, 9000), None), None)
            level.max_ttl = sometimes(sometimes(time(500, 5000), inf), inf)
        levels.append(level)

    tree = Tree(levels, "lce", inf, [])
    links = [link for link in tree.parent.items() if ORIGIN not in link]
    subjects = [ORIGIN, *tree.parent, *dice.sample(links, min(2, len(links)))]
    outages = [Outage(what, time(0, SPAN * 3 // 4), cold=dice.random() < 0.5,
                      duration=time(STEP, SPAN // 3) if dice.random() < 0.85 else inf,
                      failover=dice.choice(["nearest", "upstream"]))
               for what in dice.sample(subjects, min(len(subjects), dice.choice([0, 1, 2, 4, 6])))]

    times = [0] + sorted(dice.sample(range(STEP, SPAN, STEP), REQUESTS - 1))
    ranks = range(1, OBJECTS + 1)
    items = dice.choices(ranks, [1 / rank for rank in ranks], k=REQUESTS)
    has_one_size = dice.random() < 0.5
    requests = [(at, dice.choice(tree.edges), item, 1000 if has_one_size else 1000 + item)
                for at, item in zip(times, items)]
    ttl = inf if is_plain and outages and dice.random() < 0.5 else time(500, 9000)
    return Case(levels, dice.choice(["lce", "lce", "lcd"]), ttl, outages, shards, requests)


def write_case(user, case):
    def times(**values):
        return {key: f"{value} ms" for key, value in values.items() if value not in (None, inf)}

    def outage_keys(outage):
        keys = times(at=outage.at, duration=outage.duration)
        if isinstance(outage.what, tuple):
            return keys | {"link": list(outage.what)}
        return keys | {"node": outage.what, "cold": outage.cold, "failover": outage.failover}

    levels = case.levels
    cache = {"capacity": [level.capacity for level in levels], "shards": case.shards,
             "age": [level.age for level in levels]}
    for key, default in (("stale", 0), ("stale_if_error", 0), ("keep", inf)):
        values = [getattr(level, key) for level in levels]
        if set(values) != {default}:
            cache[key] = ["forever" if value == inf else f"{value} ms" for value in values]
    user.write("trace.csv", "time,node,object,size\n" + "".join(
        f"{at / 1000},{edge},{item},{size}\n" for at, edge, item, size in case.requests))
    return user.write("case.toml", as_toml({
        "topology": {"levels": [level.nodes for level in levels],
                     "delay": [f"{level.delay} ms" for level in levels]},
        "workload": {"trace": "trace.csv"} | times(ttl=case.ttl),
        "cache": cache,
        "strategy": {"name": case.strategy},
        "node": [{"name": f"L{depth}.{index + 1}"} | own for depth, level in enumerate(levels, 1)
                 if (own := times(ttl=level.ttl, max_ttl=level.max_ttl))
                 for index in range(level.nodes)],
        "outage": [outage_keys(outage) for outage in case.outages]}))


def find_shards(user, shards):
    """The manual leaves the hash open, so it is found from the objects that evict each other."""
    pairs = [(a, b) for a in range(1, OBJECTS + 1) for b in range(1, a + 1)]
    user.write("pairs.txt", "".join(f"{a}\n{b}\n{a}\n" for a, b in pairs))
    rows = user.outcomes("small.toml", "workload.trace=pairs.txt", f"run.requests={3 * len(pairs)}",
                         "topology.levels=[1]", f"cache.capacity={shards}",
                         f"cache.shards={shards}")
    lowest_of_shard = {}
    for (a, b), row in zip(pairs, rows[2::3], strict=True):
        if a == b or row["level_1"] == "miss":
            lowest_of_shard.setdefault(a, b)
    numbers = sorted(set(lowest_of_shard.values()))
    assert len(numbers) == shards
    return lambda item: numbers.index(lowest_of_shard[item])


def logged_rows(user, depth):
    with (user.folder / "rows.csv").open() as text:
        return [{"server": row["server"],
                 "outcomes": [row[f"level_{level + 1}"] for level in range(depth)],
                 "latency": None if row["server"] == "failed"
                 else round(float(row["latency"]) * 1000)} for row in csv.DictReader(text)]


def without_background_above_the_edge(row):
    """The log lacks the outcomes of a background fetch that a cache above the edge has started."""
    outcomes = row["outcomes"]
    if "stale" in outcomes[1:]:
        outcomes = outcomes[:outcomes.index("stale", 1) + 1]
    return row | {"outcomes": outcomes}


def assert_has_the_counts_of(user, tree):
    with user.open("out.h5") as results:
        run = results["runs/0"]
        nodes = list(run["nodes/name"].asstr())
        for name in ("failed", "stale_hits", "origin_fetches"):
            assert run[f"summary/{name}"][()] == tree.totals[name], name
        assert run["nodes/hits"][()].tolist() == [tree.hits[node] for node in nodes]
        assert run["nodes/requests"][()].tolist() == [tree.requests[node] for node in nodes]
        names = nodes + [ORIGIN]
        links = zip(*(run["links"][name][()].tolist() for name in ("source", "target", "bytes")))
        assert {(names[a], names[b]): size for a, b, size in links if size} == tree.link_bytes


def compare(user, case):
    """The runs without a request log may take other drivers, so their counts are compared too."""
    shard_of = find_shards(user, case.shards) if case.shards > 1 else lambda item: 0
    tree = Tree(case.levels, case.strategy, case.ttl, case.outages, case.shards, shard_of)
    expected = [tree.request(*request) for request in case.requests]
    command = ["run", write_case(user, case), "-o", "out.h5", "--force"]
    user(*command, "--threads=1", "--set=output.requests=rows.csv")
    rows = logged_rows(user, len(case.levels))
    for request, row, expected_row in zip(case.requests, rows, expected, strict=True):
        assert without_background_above_the_edge(row) == without_background_above_the_edge(
            expected_row), request
    assert_has_the_counts_of(user, tree)
    for options in (["--threads=1"], ["--threads=2", "--window=100"]):
        user(*command, *options)
        assert_has_the_counts_of(user, tree)


@pytest.mark.xfail(reason="the log omits a background fetch that starts above the edge")
def test_the_log_has_the_background_fetch_of_an_inner_cache(user):
    levels = [Level(1, 9, 1), Level(1, 9, 1, stale=5000), Level(1, 9, 1)]
    case = Case(levels, "lce", 1000, [], 1, [(0, "L1.1", 1, 1000), (2000, "L1.1", 1, 1000)])
    user.outcomes(write_case(user, case))
    assert logged_rows(user, 3)[1]["outcomes"] == ["miss", "stale", "miss"]


@pytest.mark.parametrize("seed", range(24))
def test_a_tree_agrees_with_the_model(user, seed):
    compare(user, draw_case(seed))


@pytest.mark.parametrize("seed", range(14))
def test_a_tree_that_ignores_age_agrees_with_the_model(user, seed):
    compare(user, draw_case(seed, ages=["ignored"]))


@pytest.mark.parametrize("seed", range(12))
def test_a_tree_that_is_sharded_alike_agrees_with_the_model(user, seed):
    compare(user, draw_case(seed, shards=2 + seed % 3))
