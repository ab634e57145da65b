"""Sites that are made of servers: outages of shards, bounded load, and each server's figures."""

import pytest

import cachenet

SITE = """
topology.levels = [1]
workload.trace = "t.csv"
strategy.name = "lce"
cache.shards = 5
"""
OBJECTS = 2000
PLAIN = "cache.capacity=1e5"
TIERS = "cache.tier=[{capacity=500}, {capacity=1e5}]"


def missed_by_round(user, *sets, rounds=5, purges=()):
    """Asks for all objects once in each round of 10 s, and returns those that miss in each."""
    user.write("t.csv", "time,method,object\n" + "".join(
        f"{10 * turn + i / 1000},{'PURGE' if turn in purges else 'GET'},/{i}\n"
        for turn in range(rounds) for i in range(OBJECTS)))
    missed = [set() for _ in range(rounds)]
    for row in user.outcomes(user.write("s.toml", SITE), *sets):
        if row["server"] == "origin":
            missed[int(float(row["time"]) // 10)].add(row["object"])
    return missed


def down(shard, at=9, duration=20, cold="true"):
    return f'{{node="L1.1", shard={shard}, at={at}, duration={duration}, cold={cold}}}'


@pytest.mark.parametrize("cache", [PLAIN, TIERS])
@pytest.mark.parametrize("timing", ["instant", "timed"])
def test_only_the_objects_of_a_shard_move_and_they_move_back(user, cache, timing):
    sets = (cache, f"run.timing={timing}")
    first, moved, again, back, last = missed_by_round(user, *sets, f"outage=[{down(2)}]")
    assert len(first) == OBJECTS and len(moved) == pytest.approx(OBJECTS / 5, rel=0.15)
    assert (again, back, last) == (set(), moved, set())
    requests = cachenet.load(user.folder / "out.h5").shards["requests"]
    assert requests[1] == 3 * len(moved) and requests.sum() == 5 * OBJECTS
    assert requests.drop(1).tolist() == pytest.approx([2200] * 4, rel=0.1)
    warm = missed_by_round(user, *sets, f"outage=[{down(2, cold='false')}]")
    assert warm[1:] == [moved, set(), set(), set()]


def test_the_shards_have_each_object_once(user):
    moved = [missed_by_round(user, PLAIN, f"outage=[{down(shard)}]", rounds=2)[1]
             for shard in range(1, 6)]
    assert sum(map(len, moved)) == len(set.union(*moved)) == OBJECTS


def test_a_purge_reaches_a_shard_that_is_down_and_the_copies_that_were_left_behind(user):
    outages = f"outage=[{down(2, 9, 20, 'false')}, {down(2, 39, 20, 'false')}]"
    missed = missed_by_round(user, PLAIN, outages, purges=[2])
    assert len(missed[3]) == OBJECTS and missed[4] == missed[1] != set()


@pytest.mark.parametrize("sets, complaint", [
    ([f"outage=[{down(6)}]"], "has 5 shards"), ([f"outage=[{down(0)}]"], "from 1"),
    ([f"outage=[{down(1)}, {down(2)}]", "cache.shards=2"], "leaves the node no shard"),
    ([f"outage=[{down(1)}]", "strategy.name=big"], "cannot move them"),
    (["cache.bounded_load=0.5"], "bounded_load")])
def test_what_shards_cannot_do_is_refused(user, sets, complaint):
    user.write("t.csv", "time,object\n0,1\n100,1\n")
    assert complaint in user("run", user.write("s.toml", SITE), f"--set={PLAIN}",
                             *(f"--set={one}" for one in sets), exits=2).stderr


def test_a_bounded_load_spills_a_hot_object(user):
    def run(*sets):
        user.run("small.toml", "--set=topology.levels=[1]", "--set=cache.capacity=200",
                 "--set=cache.shards=8", "--set=workload.zipf=1.5",
                 *(f"--set={one}" for one in sets))
        shards = cachenet.load(user.folder / "out.h5").shards
        return shards["requests"].max() / 20000, user.summary()["hit_ratio"]
    # The first of 500 objects has 40% of the requests.
    hottest, hit_ratio = run()
    assert hottest > 0.39
    assert run("cache.bounded_load=1.25") == (pytest.approx(1.25 / 8, rel=0.01),
                                              pytest.approx(hit_ratio, abs=0.04))
    assert run("cache.bounded_load=100") == (hottest, hit_ratio)


def test_servers_have_a_price_a_bandwidth_and_a_tier_of_ram(user):
    user.write("t.csv", "time,object,size\n" + "".join(
        f"{i},1,{1000 + i % 2}\n" for i in range(20)))
    done = user("run", user.write("s.toml", SITE.replace("shards = 5", 'capacity = "12 KB"')), "-o",
                "out.h5", "--set=cache.server_capacity=4 KB", "--set=cost.server=7",
                "--set=cache.server_bandwidth=4 kb/s", "--set=output.interval=2",
                "--set=cache.ram_share=0.25", "--set=cost.tier_storage=['1/KB', 0]")
    assert sorted(user.values("out.h5", "shards/peak_rate")[0]) == [0, 0, 1000.5]
    assert (user.summary()["cost_servers"], user.summary()["cost"]) == (21, 24)
    assert "2 times cache.server_bandwidth" in done.stderr
    assert len(user("summary", "out.h5", "--by=shard").stdout.splitlines()) == 4


def test_a_copy_keeps_its_age_while_it_moves_between_tiers(user):
    assert missed_by_round(user, TIERS, "workload.ttl=1000")[1:] == [set()] * 4
