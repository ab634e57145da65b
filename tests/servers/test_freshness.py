"""Expiry, against formulas and requests followed by hand."""

import numpy as np
import pytest
from conftest import listed

LINE = """
topology = { levels = [2, 1], delay = "10 ms" }
workload = { trace = "t.csv", ttl = 10 }
cache.capacity = 100
strategy.name = "lce"
"""
TIMINGS = ["run.timing=instant", "run.timing=timed"]


def follow(user, requests, *sets):
    """Requests are `time` or `time@edge`, all for one object; returns each level's outcomes."""
    user.write("t.csv", "time,node,object,size\n" + "".join(
        f"{time},L1.{edge or 1},7,1000\n"
        for time, _, edge in (one.partition("@") for one in requests.split())))
    rows = user.outcomes(user.write("line.toml", LINE), *sets)
    return " ".join(f"{row['level_1']}/{row['level_2']}".strip("/") for row in rows)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("sets, requests, outcomes", [
    ([], "0 9 11 12", "miss/miss hit miss/miss hit"),
    ([], "0 6@2 11@2", "miss/miss miss/hit miss/miss"),
    (["cache.age=ignored"], "0 6@2 15@2 17@2", "miss/miss miss/hit hit miss/miss"),
    (["cache.age=seconds"], "0 6.8@2 10.5@2 11@2", "miss/miss miss/hit hit miss/miss"),
    (["cache.ttl=[2,20]", "cache.age=ignored"], "0 3 15 21",
     "miss/miss miss/hit miss/hit miss/miss"),
    (["cache.max_ttl=4"], "0 3 5", "miss/miss hit miss/miss"),
    (["cache.stale=[5,0]"], "0 12 13 28", "miss/miss stale/miss hit miss/miss"),
    (["cache.min_uses=[3,1]"], "0 1 2 3", "miss/miss miss/hit miss/hit hit"),
    (["workload.ttl=0"], "0 1", "miss/miss miss/miss"),
    (["cache.stale_if_error=[5,0]", "outage=[{node='origin',at=5}]"], "0 12 16",
     "miss/miss stale/miss miss/miss"),
])
def test_a_copy_ages_as_its_rules_say(user, timing, sets, requests, outcomes):
    assert follow(user, requests, timing, *sets) == outcomes


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_revalidation_costs_a_round_trip_and_no_body(user, timing):
    user.write("u.csv", "time,object\n15,7\n")
    follow(user, "0 11 16 22", timing, "cache.revalidate=true", "workload.update_trace=u.csv",
           "workload.update_delivery=none")
    summary = user.summary()
    assert (summary["origin_fetches"], summary["origin_bytes"]) == (3, 2000)
    assert (summary["revalidations"], summary["expired"], summary["outdated_hits"]) == (2, 4, 1)
    assert summary["total_delay"] == pytest.approx(3 * 0.04)


def test_a_background_fetch_counts_upstream_and_a_stale_hit_as_a_hit(user):
    follow(user, "0 12", "cache.stale=[5,0]")
    summary = user.summary()
    assert [summary[name] for name in ("hits", "stale_hits", "origin_fetches")] == [1, 1, 2]
    assert user.values("out.h5", "nodes/requests") == [[2, 0, 2]]
    assert sum(user.values("out.h5", "links/bytes")[0]) == 4000


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("strategy", ["cl4m", "probcache", "random-one"])
def test_a_background_fetch_keeps_its_headers_beside_the_strategys_own(user, timing, strategy):
    # Each copy is stale at every request after the one that fetched it, and is never too old.
    follow(user, " ".join(str(12 * step) for step in range(40)), timing,
           f"strategy.name={strategy}", "cache.stale=1000", "cache.revalidate=true")
    summary = user.summary()
    assert summary["requests"] == 40
    assert summary["hits"] == summary["stale_hits"] > 20
    assert summary["origin_requests"] == 40 - summary["hits"]
    assert summary["origin_fetches"] > summary["origin_requests"]
    # The object never changes, so its body goes only to a cache that has no copy yet.
    assert summary["revalidations"] > 20 and summary["origin_bytes"] < 10 * 1000


@pytest.mark.parametrize("delivery, outcome, outdated", [
    ("push", "hit", 0), ("purge", "miss/miss", 0), ("none", "hit", 1)])
def test_an_update_is_pushed_purged_or_not_told(user, delivery, outcome, outdated):
    user.write("u.csv", "time,object\n1,7\n")
    assert follow(user, "0 2", "workload.update_trace=u.csv",
                  f"workload.update_delivery={delivery}") == f"miss/miss {outcome}"
    assert user.summary()["outdated_hits"] == outdated


def test_misses_are_split_by_their_cause(user):
    user.write("t.csv", "time,object,method\n0,1,GET\n1,2,GET\n2,1,GET\n20,1,GET\n21,1,PURGE\n"
               "22,1,GET\n23,1,POST\n")
    user.run(user.write("line.toml", LINE), "--set=topology.levels=[1]", "--set=cache.capacity=1")
    assert [user.values("out.h5", f"misses/{cause}")[0]
            for cause in ("first", "evicted", "expired", "purged", "passed")] == [2, 1, 1, 1, 1]


def test_a_trace_and_a_class_give_their_own_ttls(user):
    user.write("t.csv", "time,object,ttl\n0,1,2\n0,2,60\n3,1,2\n3,2,60\n")
    rows = user.outcomes(user.write("line.toml", LINE), "topology.levels=[1]", "workload.ttl=trace")
    assert [row["level_1"] for row in rows] == ["miss", "miss", "miss", "hit"]
    user.run("small.toml", "--set=workload.class=[{name='a',share=0.5,objects=9,zipf=1,ttl=0},"
             "{name='b',share=0.5,objects=9,zipf=1}]")
    (hits,) = user.values("out.h5", "classes/hits")
    assert np.sum(hits, axis=0)[0] == 0 and np.sum(hits, axis=0)[1] > 9000


def test_an_object_takes_its_overhead_and_whole_blocks(user):
    follow(user, "0", "cache.capacity=1 MB", "cache.overhead=100 B", "cache.block=512 B")
    assert user.values("out.h5", "nodes/peak_used") == [[1536, 0, 1536]]


def test_an_unlimited_cache_hits_as_renewal_theory_says(user):
    rate, ttl, ranks = 100, 2, np.arange(1, 201)
    user.run("small.toml", "--set=topology.levels=[1]", "--set=cache.capacity=unlimited",
             "--set=run.requests=1e6", "--set=workload.objects=200", f"--set=workload.rate={rate}",
             f"--set=workload.ttl={ttl}")
    per_ttl = rate * ttl * ranks ** -0.9 / np.sum(ranks ** -0.9)
    expected = per_ttl / (1 + per_ttl)
    (requests,), ((hits,),) = (np.array(user.values("out.h5", f"objects/{name}"))
                               for name in ("requests", "hits"))
    # Each miss begins a cycle with a Poisson number of hits.
    error = np.sqrt(per_ttl / (requests - hits)) / (1 + per_ttl) ** 2
    assert np.abs((hits / requests - expected) / error).max() < 4.5


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("strategy", listed("strategies"))
def test_an_endless_ttl_changes_nothing_and_a_short_one_costs_hits(user, strategy, timing):
    if (strategy, timing) in (("vip", TIMINGS[0]), ("nearest", TIMINGS[1])):
        return
    user.run("small.toml", f"--set=strategy.name={strategy}", f"--set={timing}",
             "--set=sweep.workload.ttl=['never','1 d','10 ms']")
    for name in ("nodes/hits", "nodes/requests", "links/bytes", "summary/total_delay"):
        without, long, _ = user.values("out.h5", name)
        assert long == pytest.approx(without), name
    _, long, short = user.values("out.h5", "summary/hits")
    assert short < long or strategy == "none"


def test_the_rows_are_in_the_order_of_the_requests_on_any_ranks(user):
    sets = ("run.timing=timed", "workload.ttl=1", "cache.software=varnish", "run.warmup=1000")
    rows = user.outcomes("small.toml", *sets)
    assert len(rows) == 20000 and rows == sorted(rows, key=lambda row: float(row["time"]))
    assert sum(row["server"] != "origin" for row in rows) == user.summary()["hits"]
    assert np.mean([float(row["latency"]) for row in rows]) == pytest.approx(
        user.summary()["mean_latency"])
    assert user.outcomes("small.toml", *sets, ranks=3, threads=2) == rows


@pytest.mark.parametrize("sets", [
    ["topology.levels=[1]", "cache.capacity=100"],
    ["cache.capacity=unlimited"],
])
def test_predict_is_near_the_simulation(user, sets):
    sets = [f"--set={one}" for one in (*sets, "workload.ttl=0.2", "run.requests=4e5")]
    user.run("small.toml", *sets)
    user("predict", "small.toml", *sets, "-o", "model.h5")
    np.testing.assert_allclose(user.values("model.h5", "levels/hits"),
                               user.values("out.h5", "levels/hits"), atol=0.02 * 4e5)
