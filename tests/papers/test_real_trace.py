"""The counts of libCacheSim and Icarus on cloudPhysicsIO."""

import numpy as np
import pytest

COLUMNS = '--set=workload.columns={time = "time", object = "lbn", size = "size"}'
MISSES = {  # With 1,000 objects, 5,000 objects and 128 MiB.
    "oracleGeneral.bin": [94823, 91527, 93374, 95520, 91581, 93403, 95562, 89798],
    "csv": [94823, 91527, 93151, 95520, 91581, 93185, 95562, 89798],
    "txt": [94823, 91527, 48974, 95520, 91581, 48974, 95562, 89798],
}


def replay(user, trace, more, ranks):
    scenario = user.write("replay.toml", f'workload.trace = "{trace}"\n{more}')
    return user.run(scenario, *([COLUMNS] if trace.suffix == ".csv" else []), ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("form", MISSES)
def test_one_cache_misses_as_in_libcachesim(user, public_data, form, ranks):
    results = replay(user, public_data / f"traces/cloudPhysicsIO.{form}", """
        topology.levels = [1]
        strategy.name = "lce"
        [sweep]
        cache.policy = ["lru", "fifo", "lfu"]
        cache.capacity = [1000, 5000, "128 MiB"]
        """, ranks)
    assert user.values(results, "summary/origin_requests")[:8] == MISSES[form]
    assert user.values(results, "summary/requests")[0] == 113872
    assert user.values(results, "trace/distinct_objects")[0] == 48974


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_line_hits_as_in_icarus(user, public_data, ranks):
    results = replay(user, public_data / "traces/cloudPhysicsIO.csv", """
        topology.levels = [1, 1, 1, 1]
        cache.capacity = 5000
        sweep.strategy.name = ["lce", "lcd"]
        """, ranks)
    assert user.values(results, "levels/hits") == [[22345, 272, 23, 2], [17244, 2371, 2966, 3973]]


ONE_CACHE = 'topology.levels = [1]\nstrategy.name = "lce"\ncache.capacity = 1000\n'


@pytest.mark.parametrize("name, timing, facts", [
    ("cloudPhysicsIO.csv", "instant", {"resized_objects": 4937}),
    ("webcachesim_test.tr", "instant", {"records": 10492, "distinct_objects": 960}),
    *(("apache_combined.log", timing, {"records": 10000, "distinct_objects": 1498,
                                       "steps_back": 4915, "sizes_missing": 669})
      for timing in ("instant", "timed")),
])
def test_a_public_trace_has_its_known_counts(user, public_data, name, timing, facts):
    results = replay(user, public_data / "traces" / name,
                     f'{ONE_CACHE}run.timing = "{timing}"\nworkload.operations = "ignore"', 1)
    assert {fact: user.values(results, f"trace/{fact}")[0] for fact in facts} == facts


@pytest.mark.parametrize("suffix", ["csv", "oracleGeneral", "h5"])
@pytest.mark.parametrize("form", MISSES)
def test_a_conversion_has_the_same_misses(user, public_data, form, suffix):
    source = public_data / f"traces/cloudPhysicsIO.{form}"
    scenario = user.write("convert.toml", f'{ONE_CACHE}workload.trace = "{source}"')
    user("convert", scenario, "-o", f"copy.{suffix}", *([COLUMNS] if form == "csv" else []))
    user.run(scenario, f"--set=workload.trace=copy.{suffix}",
             "--set=sweep.cache.capacity=[1000, 5000, '128 MiB']")
    assert user.values("out.h5", "summary/origin_requests") == MISSES[form][:3]


def test_todays_policies_miss_as_in_libcachesim(user, public_data):
    theirs = {"clock": 91458, "sieve": 89798, "s3-fifo": 85382, "arc": 87770, "slru": 89800,
              "2q": 87879, "gdsf": 91290, "belady": 71311, "w-tinylfu": 88131}
    results = replay(user, public_data / "traces/cloudPhysicsIO.txt",
                     ONE_CACHE.replace("1000", "5000") + f"sweep.cache.policy = {list(theirs)}", 1)
    ours = dict(zip(theirs, user.values(results, "summary/origin_requests")))
    assert ours.pop("w-tinylfu") == pytest.approx(theirs.pop("w-tinylfu"), abs=0.01 * 113872)
    assert ours == theirs


def test_a_conversion_has_the_next_accesses_that_libcachesim_found(user, public_data):
    source = public_data / "traces/cloudPhysicsIO.oracleGeneral.bin"
    scenario = user.write("convert.toml", f'{ONE_CACHE}workload.trace = "{source}"')
    user("convert", scenario, "-o", "copy.oracleGeneral")
    ours, theirs = (np.fromfile(path, "<u4,<u8,<u4,<i8")["f3"]
                    for path in (user.folder / "copy.oracleGeneral", source))
    np.testing.assert_array_equal(ours, np.where(theirs > len(theirs), -1, theirs))
