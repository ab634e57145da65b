"""Belady's policy in networks, admission, and the bytes written."""

import random
import subprocess

import pytest

ONE = 'topology.levels = [1]\nstrategy.name = "lce"\nworkload.trace = "t.csv"\n'


def missed_by_min(stream, capacity):
    held, misses = set(), []
    for now, item in enumerate(stream):
        if item not in held:
            misses.append(item)
            later = stream[now + 1:] + list(held)
            if len(held) == capacity:
                held.remove(max(held, key=later.index))
            held.add(item)
    return misses


@pytest.fixture
def stream(user):
    objects = random.Random(3).choices(range(60), [1 / (1 + n) for n in range(60)], k=1500)
    user.write("t.csv", "time,object\n" + "".join(f"{t},{o}\n" for t, o in enumerate(objects)))
    user.write("one.toml", ONE + 'cache = { policy = "belady", capacity = 6 }')
    return objects


def test_belady_at_each_level_is_optimal_for_what_reaches_it(user, stream):
    user.run("one.toml", "--set=topology.levels=[1,1,1]", "--set=cache.capacity=[4,8,16]", ranks=2)
    hits = []
    for capacity in (4, 8, 16):
        misses = missed_by_min(stream, capacity)
        hits.append(len(stream) - len(misses))
        stream = misses
    assert user.values("out.h5", "levels/hits") == [hits]


@pytest.mark.parametrize("sets", [
    ["run.timing=timed"], ["workload.ttl=1 d"], ["strategy.name=distance"],
    ["strategy.name=big", "topology.levels=[1,1]", "cache.capacity=[2,4]"],
    ["strategy.name=lcd", "topology.levels=[1,1]", "cache.capacity=[6,0]"],
])
def test_belady_is_exact_at_the_first_cache(user, stream, sets):
    user.run("one.toml", *(f"--set={one}" for one in sets))
    assert user.summary()["origin_requests"] == len(missed_by_min(stream, 6))


def test_beladys_tiers_pass_their_victims_down(user, stream):
    user.run("one.toml", "--set=cache.tier=[{capacity=3},{capacity=5}]")
    misses = user.summary()["origin_requests"]
    assert len(missed_by_min(stream, 8)) <= misses <= len(missed_by_min(stream, 5))


@pytest.mark.parametrize("setting", ["strategy.name=lcd", "run.timing=timed", "workload.ttl=5",
                                     "strategy.name=cloud"])
def test_belady_is_refused_where_its_future_depends_on_itself(user, setting):
    done = user("run", "small.toml", "--set=cache.policy=belady", f"--set={setting}", exits=2)
    assert "cannot foresee" in done.stderr


@pytest.mark.parametrize("policy", ["lru", "s3-fifo", "belady"])
@pytest.mark.parametrize("setting, requests, hits, written", [
    ("max_object='50 B'", "a:50 b:51 a:50 b:51", "..h.", 50),
    ("admission='bloom'", "a:5 a:5 b:7 a:5 b:7 b:7", "...h.h", 12),
    ("admission='tinylfu'", "a:5 b:5 a:5 b:5 c:7 c:7 c:7 c:7", "..hh...h", 17),
])
def test_admission_combines_with_a_policy(user, policy, setting, requests, hits, written):
    user.write("t.csv", "object,size\n" + requests.replace(":", ",").replace(" ", "\n") + "\n")
    scenario = user.write("one.toml", f"{ONE}cache = {{policy='{policy}', capacity=2, {setting}}}")
    rows = user.outcomes(scenario)
    assert "".join("h" if row["level_1"] == "hit" else "." for row in rows) == hits
    user.run(scenario)
    assert user.summary()["hits"] == hits.count("h")
    assert user.values("out.h5", "nodes/bytes_written") == [[written]]


def test_the_bloom_filter_remembers_for_one_to_two_periods(user):
    user.write("t.csv", "time,object\n0,a\n1,b\n19,a\n21,b\n22,a\n23,b\n24,b\n")
    rows = user.outcomes(user.write("one.toml", ONE), "cache.capacity=9", "cache.admission=bloom",
                         "cache.bloom_period=10")
    assert [row["level_1"] for row in rows] == ["miss"] * 4 + ["hit", "miss", "hit"]


@pytest.mark.parametrize("timing", ["instant", "timed"])
def test_new_versions_and_refetched_bodies_are_written_too(user, timing):
    user.write("t.csv", "time,object,size\n0,1,100\n2,1,100\n30,1,100\n")
    user.write("u.csv", "time,object,size\n1,1,100\n")
    user.run(user.write("one.toml", ONE), "--set=cache.capacity=1", f"--set=run.timing={timing}",
             "--set=workload.update_trace=u.csv", "--set=sweep.workload.ttl=['never',10]")
    assert user.values("out.h5", "nodes/bytes_written") == [[200], [300]]


def test_a_sweep_reads_its_trace_once(user):
    user.write("t.csv", "object\n" + "".join(f"{n * n % 9973}\n" for n in range(6 * 10**6)))
    command = user.command("run", user.write("one.toml", ONE), "--threads=2",
                           "--set=sweep.cache.capacity=[10,100,1000,5000]")
    subprocess.run(["strace", "-ffy", "-o", "calls", "-e", "trace=read,pread64", *command],
                   cwd=user.folder, env=user.environment, check=True, capture_output=True)
    read = sum(int(line.rpartition("= ")[2]) for path in user.folder.glob("calls.*")
               for line in path.read_text().splitlines() if "/t.csv>" in line)
    assert 1 <= read / (user.folder / "t.csv").stat().st_size < 2
    user.run("one.toml", "--set=cache.capacity=1000")
    assert user.values("one.h5", "summary/hits")[2] == user.summary()["hits"]
