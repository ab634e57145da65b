"""The demand and the caches that papers assume, against their formulas."""

import numpy as np
import pandas as pd
import pytest

ONE = ["--set=topology.levels=[1]"]


def requests_of(user, *sets):
    user("convert", "small.toml", "-o", "trace.csv", "--force", *(f"--set={one}" for one in sets))
    return pd.read_csv(user.folder / "trace.csv")


def zipf(objects, exponent):
    weights = np.arange(1, objects + 1.0) ** -exponent
    return weights / weights.sum()


@pytest.mark.parametrize("timing", ["instant", "timed"])
def test_a_timer_that_resets_hits_if_the_last_request_is_within_the_ttl(user, timing):
    user.run("small.toml", *ONE, "--set=cache.capacity=unlimited", "--set=workload.ttl=0.2",
             "--set=run.requests=4e5", "--set=sweep.cache.ttl_reset=[true,false]",
             f"--set=run.timing={timing}", "--set=topology.delay=1 us")
    shares = zipf(500, 0.9)
    load = 1000 * shares * 0.2
    assert user.values("out.h5", "summary/hit_ratio") == pytest.approx(
        [shares @ (1 - np.exp(-load)), shares @ (load / (1 + load))], abs=0.003)


@pytest.mark.parametrize("z", [2, 10])
def test_bursty_gaps_agree_with_ches_approximation_for_renewal_demand(user, z):
    """Garetto, Leonardi and Martina (2016): an object hits if its last gap is below T."""
    user.run("small.toml", *ONE, "--set=cache.capacity=100", "--set=workload.objects=5000",
             "--set=run.requests=4e5", "--set=run.warmup=1e4", f"--set=workload.burstiness={z}")
    rates = zipf(5000, 0.9)
    phases = [(z / (z + 1), rates * z), (1 / (z + 1), rates / z)]
    least, most = 1, 1e5
    for _ in range(50):
        time = (least + most) / 2
        held = sum(share * rates / rate * -np.expm1(-rate * time) for share, rate in phases).sum()
        least, most = (time, most) if held < 100 else (least, time)
    expected = rates @ sum(share * -np.expm1(-rate * time) for share, rate in phases)
    summary = user.summary()
    assert summary["hit_ratio"] == pytest.approx(expected, abs=0.006)
    times = requests_of(user, "topology.levels=[1]", "cache.capacity=1", "run.requests=1e5",
                        f"workload.burstiness={z}").time
    assert len(times) == 1e5 and times.iloc[-1] == pytest.approx(100, rel=0.05)


def test_rankings_go_from_the_same_to_shuffled_by_one_key(user):
    def ranking(share):
        table = requests_of(user, f"workload.ranking={share}", "workload.objects=200",
                            "topology.levels=[1]", "cache.capacity=1", "run.requests=5000",
                            "workload.zipf=0")
        return table.object

    same = ranking('"same"')
    assert (ranking(0) == same).all() and (ranking(1) == ranking('"shuffled"')).all()
    partly = ranking(0.3)
    assert (partly != same).mean() == pytest.approx(0.3, abs=0.1)
    assert len(set(zip(same, partly))) == len(set(partly)) == 200


def test_chunks_are_requested_in_order_until_the_user_leaves(user):
    table = requests_of(user, "workload.chunks={count=5,gap='3 s',leave=0.2}", "run.requests=1e5",
                        "workload.size=1 MB", "workload.rate=10")
    assert set(table["size"]) == {200_000} and table.time.iloc[-1] == pytest.approx(2500, rel=0.03)
    position = (table.object - 1) % 5
    counts = position.value_counts().sort_index()
    assert list(counts / counts[0]) == pytest.approx([0.8 ** chunk for chunk in range(5)], abs=0.01)
    made = set(zip(table.node, table.object, (table.time * 1e5).round().astype(int)))
    later = [(node, one, time) for node, one, time in made if (one - 1) % 5]
    assert sum((node, one - 1, time - 300_000) in made for node, one, time in later) > 0.999 * len(
        later)
    assert (table.object == 1).sum() / counts[0] == pytest.approx(zipf(500, 0.9)[0], rel=0.05)


def test_adaptsize_comes_near_the_best_threshold_of_sizes(user):
    sets = [*ONE, "--set=cache.capacity=2 MB", "--set=workload.objects=2e4",
            "--set=run.warmup=1e5", "--set=run.requests=1e5",
            "--set=workload.sizes={law='lognormal',median='10 KB',sigma=1.5}"]
    user.run("small.toml", *sets, f"--set=sweep.cache.max_object={[2 ** n for n in range(10, 22)]}")
    thresholds = user.values("out.h5", "summary/hit_ratio")
    adaptive = user.summary(user.run("small.toml", *sets, "--set=cache.admission=adaptsize"))
    assert adaptive["hit_ratio"] > max(thresholds) > thresholds[-1] + 0.05


def test_lhd_learns_to_keep_part_of_a_loop_that_is_larger_than_the_cache(user):
    user.write("loop.csv", "object\n" + "".join(f"{one}\n" for one in range(3000)) * 100)
    user.run("small.toml", *ONE, "--set=workload.trace=loop.csv", "--set=cache.capacity=1500",
             "--set=run.warmup=2e5", "--set=run.requests=1e5", "--set=cache.learning_period=5000",
             "--set=sweep.cache.policy=['lru','lhd']")
    lru, lhd = user.values("out.h5", "summary/hit_ratio")
    assert lru == 0 and 0.4 < lhd <= 0.5


def misses_on_cloud_physics(user, public_data, keys):
    user.write("one.toml", f"""
        topology.levels = [1]
        workload.trace = "{public_data / "traces/cloudPhysicsIO.oracleGeneral.bin"}"
        strategy.name = "lce"
        {keys}
        """)
    return [1 - hits for hits in user.values(user.run("one.toml"), "summary/hit_ratio")]


def test_the_later_baselines_miss_as_in_libcachesim(user, public_data):
    """The miss ratios are those of libCacheSim's commit aa0fc40."""
    lirs, *sampling = misses_on_cloud_physics(user, public_data, """
        cache.capacity = "128 MiB"
        sweep.cache.policy = ["lirs", "lhd", "hyperbolic", "belady-size"]""")
    assert lirs == pytest.approx(0.7888, abs=0.002)
    assert sampling == pytest.approx([0.7948, 0.8152, 0.6535], abs=0.01)


def test_lirs_keeps_out_objects_that_are_larger_than_its_queue(user, public_data):
    """The miss ratios are those of libCacheSim's commit aa0fc40. Objects have up to 68 KiB."""
    misses = misses_on_cloud_physics(user, public_data, """
        cache.policy = "lirs"
        sweep.cache.capacity = ["2 MiB", "3 MiB", "5 MiB", "6 MiB"]""")
    assert misses == pytest.approx([0.8304, 0.8290, 0.8284, 0.8280], abs=0.002)


def test_lirs_with_room_for_few_objects_hits_as_often_in_bytes_as_in_objects(user):
    user.write("one.toml", """
        run = { requests = 2e4, replications = 8 }
        topology.levels = [1]
        workload.objects = 100
        workload.zipf = 0.8
        workload.resample_sizes = true
        workload.sizes = { law = "lognormal", median = "1 MB", sigma = 0.05 }
        cache.policy = "lirs"
        strategy.name = "lce"
        sweep.cache.capacity = [10, "10.5 MB"]
        """)
    hits = user.values(user.run("one.toml"), "summary/hit_ratio")
    assert hits[8:] == pytest.approx(hits[:8], abs=0.04)
