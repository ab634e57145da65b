"""Budgets, partitions, made-up demand and made-up graphs."""

import numpy as np
import pytest

MIX = ("--set=workload.class=[{name='vod',share=0.5,objects=300,zipf=0.8,size=7},"
       "{name='web',share=0.5,objects=2000,zipf=1,size=2}]")
ONE = 'topology.levels = [1]\nstrategy.name = "lce"\ncache.capacity = 100\n'


def trace_of(user, *sets):
    user("convert", "small.toml", "-o", "t.csv", "--force", *(f"--set={one}" for one in sets))
    return np.genfromtxt(user.folder / "t.csv", delimiter=",", names=True, dtype=None,
                         encoding="utf-8")


@pytest.mark.parametrize("sets, capacities", [
    (["cache.total=20%"], [15, 15, 14, 14, 14, 14, 14]),
    (["cache.total=120", "cache.placement=demand"], [10, 10, 10, 10, 20, 20, 40]),
    (["cache.total=17", "cache.placement=degree"], [2, 2, 2, 2, 3, 3, 3]),
    (["cache.total=139", "cache.placement=betweenness"], [10, 10, 10, 10, 32, 32, 35]),
    (["cache.total=100", "strategy.name=edge"], [25, 25, 25, 25, 0, 0, 0]),
    (["cache.total=100", "node=[{name='L3.1',capacity=40}]"], [10, 10, 10, 10, 10, 10, 40]),
    # In a square with a tail, the two ways from corner 1 to corner 3 share that pair.
    (["topology.links=[[0,1],[1,2],[2,3],[1,4],[4,3]]", "cache.total=12",
      "cache.placement=betweenness"], [0, 7, 2, 1, 2]),
])
def test_a_budget_is_divided_exactly(user, sets, capacities):
    sets = [f"--set={one}" for one in sets]
    user.run("small.toml", *sets)
    assert user.values("out.h5", "nodes/capacity") == [capacities]
    assert f" {max(capacities)}\n" in user("check", "small.toml", *sets).stdout


@pytest.mark.parametrize("command", ["run", "predict"])
def test_a_partitioned_cache_is_its_classes_alone(user, command):
    def hits(*sets):
        user(command, "small.toml", "-o", "out.h5", "--force", MIX,
             *(f"--set={one}" for one in sets))
        return np.array(user.values("out.h5", "classes/hits")[0])
    alone = (hits("cache.admit=vod", "cache.capacity=300 B")
             + hits("cache.admit=web", "cache.capacity=700 B"))
    np.testing.assert_allclose(hits("cache.partition={vod=0.3,web=0.7}", "cache.capacity=1 KB"),
                               alone, rtol=1e-9)
    assert alone.all()


def test_sizes_follow_their_laws_and_belong_to_their_objects(user):
    flat = ("workload.zipf=0", "workload.objects=1e5")
    rows = trace_of(user, *flat, "workload.sizes={law='lognormal',median='50 KB',sigma=1.5}")
    logs = np.log(rows["size"] / 5e4)
    assert (logs.mean(), logs.std()) == pytest.approx((0, 1.5), abs=0.04)
    assert len(set(zip(rows["object"], rows["size"]))) == len(set(rows["object"])) < len(rows)
    sizes = trace_of(user, *flat, "workload.sizes={law='pareto',min=1000,shape=1,max=1e4}")["size"]
    assert (sizes.min(), sizes.max()) == pytest.approx((1000, 1e4), rel=0.01)
    assert (sizes > 2000).mean() == pytest.approx(0.4 / 0.9, abs=0.015)


@pytest.mark.parametrize("more", [[], ["workload.shot_noise=[{volume=5,lifetime=1}]"]])
def test_each_nodes_rate_peaks_at_its_own_time(user, more):
    rows = trace_of(user, "run.duration=20", "workload.cycle={amplitude=0.6,period=10,peak=2}",
                    "node=[{name='L1.2',phase=5}]", *more)
    for node, peak in (("L1.1", 2), ("L1.2", 7)):
        times = rows["time"][rows["node"] == node]
        assert len(times) == pytest.approx(20000, rel=0.03)
        swing = 2 * np.exp(2j * np.pi * (times - peak) / 10).mean()
        assert abs(swing - 0.6) < 0.04


def test_a_cycle_keeps_the_number_of_requests(user):
    user.run("small.toml", "--set=workload.cycle={amplitude=1,period=3}",
             "--set=sweep.run.warmup=[777,'2 s']")
    assert user.values("out.h5", "summary/requests") == [20000, 20000]


def by_leonardi_and_torrisi(births, volumes, profile, capacity):
    """`profile` is the share of its volume that an object has spent at an age, in lifetimes."""
    ages = np.linspace(0, 30, 6001)
    middles = (ages[1:] + ages[:-1]) / 2

    def absent(time):
        return np.exp(-np.outer(profile(middles) - profile(middles - time), volumes))
    low, high = 0, 10
    for _ in range(25):
        time = (low + high) / 2
        is_enough = births * ages[1] * (1 - absent(time)).mean(axis=1).sum() > capacity
        low, high = (low, time) if is_enough else (time, high)
    return 1 - np.diff(profile(ages)) @ (absent(time) * volumes).mean(axis=1) / volumes.mean()


@pytest.mark.parametrize("capacity", [200, 2000])
@pytest.mark.parametrize("more, volumes, profile", [
    ("", np.array([8.0]), lambda age: np.clip(age, 0, 1)),
    (",shape=3,profile='exponential'", 8 * 2 / 3 * ((np.arange(500) + 0.5) / 500) ** (-1 / 3),
     lambda age: -np.expm1(-np.maximum(age, 0))),
])
def test_lru_under_shot_noise_is_near_the_published_approximation(user, capacity, more, volumes,
                                                                  profile):
    user.run(user.write("one.toml", ONE),
             f"--set=workload.shot_noise=[{{volume=8,lifetime=20{more}}}]",
             f"--set=cache.capacity={capacity}", "--set=run.requests=1e6", "--set=run.warmup=1e5")
    assert user.summary()["hit_ratio"] == pytest.approx(
        by_leonardi_and_torrisi(1000 / 8 * 20, volumes, profile, capacity), abs=0.01)


def degrees(user, *sets):
    user.run("small.toml", "--set=cache.capacity=1", "--set=topology.origin=1",
             *(f"--set=topology.{one}" for one in sets))
    return np.bincount(user.values("out.h5", "links/source")[0])


def test_generated_graphs_have_their_shapes(user):
    assert degrees(user, "generate=ring", "nodes=5").tolist() == [2] * 5
    assert degrees(user, "generate=grid", "nodes=9").tolist() == [2, 3, 2, 3, 4, 3, 2, 3, 2]
    scale_free = degrees(user, "generate=barabasi-albert", "nodes=4000")
    # The share of degree k is 2 m (m + 1) / (k (k + 1) (k + 2)).
    assert np.bincount(scale_free)[2:5] / 4000 == pytest.approx([1 / 2, 1 / 5, 1 / 10], abs=0.02)
    x, y = np.random.default_rng(1).random((2, 2, 100000))
    chance = 0.2 * np.exp(-np.hypot(*(x - y)) / (0.1 * 2 ** 0.5)).mean()
    waxman = degrees(user, "generate=waxman", "nodes=1000", "alpha=0.1", "beta=0.2")
    assert waxman.mean() == pytest.approx(999 * chance, rel=0.06)
