"""`cachenet curve`, against separate runs."""

import random

import numpy as np
import pytest
from conftest import listed

ONE = 'topology.levels = [1]\nstrategy.name = "lce"\nworkload.trace = "t.csv"\n'


def write_trace(user, size=lambda dice, number: 1 + number % 90, methods=("GET",)):
    dice = random.Random(5)
    objects = dice.choices(range(3000), [1 / (5 + n) for n in range(3000)], k=30000)
    user.write("t.csv", "object,size,method\n" + "".join(
        f"{number},{size(dice, number)},{dice.choice(methods)}\n" for number in objects))


def curve(user, *arguments, output="curve.h5", **how):
    done = user("curve", *arguments, "-o", output, "--force", **how)
    with user.open(output) as results:
        return {name: item[()] for name, item in results["runs/0/curve"].items()} | {"done": done}


def assert_equals_runs(user, points, *sets):
    sets = [f"--set={one}" for one in ("run.warmup=1000", *sets)]
    found = curve(user, user.write("one.toml", ONE), f"--set=curve.capacities={points}", *sets)
    user.run("one.toml", f"--set=sweep.cache.capacity={points}", *sets)
    for name in ("hit_ratio", "byte_hit_ratio"):
        assert found[name].tolist() == user.values("out.h5", f"summary/{name}"), name
    return found


def test_a_hundred_points_of_lru_equal_separate_runs(user):
    write_trace(user)
    found = assert_equals_runs(user, list(range(0, 3000, 30)))
    assert found["ceiling"] == found["hit_ratio"][-1] > found["hit_ratio"][50]


@pytest.mark.parametrize("resized", ["keep", "refetch"])
@pytest.mark.parametrize("trace", [
    {}, {"size": lambda dice, number: dice.randint(1, 99)},
    {"methods": ["GET"] * 20 + ["POST", "PURGE"]}])
@pytest.mark.parametrize("points", [["40 B", "89 B", "90 B", "5 KB", "1 MB"], [1, 70, 900]])
def test_lru_is_exact_with_large_objects_changing_sizes_and_purges(user, points, trace, resized):
    write_trace(user, **trace)
    assert_equals_runs(user, points, f"cache.resized={resized}")


@pytest.mark.parametrize("policy", listed("policies"))
def test_every_policy_has_the_curve_of_its_runs(user, policy):
    write_trace(user)
    if policy == "cost-lfu":
        user("curve", "t.csv", "--set=cache.policy=cost-lfu", exits=2)
    else:
        assert_equals_runs(user, [7, 100, 900], f"cache.policy={policy}")


def test_each_node_has_a_curve_and_all_together_another(user):
    sets = ["--set=workload.ranking=shuffled", "--set=run.warmup=500"]
    found = curve(user, "small.toml", "--set=curve.capacities=[10,99]", *sets, ranks=2)
    user.run("small.toml", "--set=strategy.name=edge", "--set=cache.capacity=99", *sets)
    (hits,), (requests,) = (np.array(user.values("out.h5", f"nodes/{name}"))[:, :4]
                            for name in ("hits", "requests"))
    assert found["node_hit_ratio"][:, 1].tolist() == (hits / requests).tolist()
    assert found["hit_ratio"][1] < found["node_hit_ratio"][:, 1].min()


def test_a_trace_needs_no_scenario_and_its_knee_is_found(user):
    user.write("loop.txt", "".join(f"{n % 100 if n % 4 else 1000 + n}\n" for n in range(80000)))
    done = user("curve", "loop.txt")
    assert "warning" not in done.stderr
    knees = [line.split() for line in done.stdout.splitlines() if "knee" in line]
    assert knees == [["100", "74.91%", "knee"]] and "it holds 20,075" in done.stdout
    assert user("summary", "loop-curve.h5").stdout == done.stdout
    user("loop-curve.h5", program="cachenet-report")
    assert "Hit ratio against capacity" in (user.folder / "loop-curve.html").read_text()


@pytest.mark.parametrize("policy", ["lru", "s3-fifo"])
def test_a_sample_is_near_the_whole_and_is_taken_when_memory_lacks(user, policy):
    sets = [f"--set={one}" for one in (
        "topology.levels=[1]", "cache.capacity=1", "workload.objects=3e5", "run.requests=1e6",
        f"cache.policy={policy}", "curve.capacities=[3e3,2e4,1e5]")]
    whole = curve(user, "small.toml", *sets)
    sampled = curve(user, "small.toml", *sets, "--set=curve.memory=5 MB")
    assert (whole["sample"], sampled["sample"]) == (1, 0.1)
    assert "a sample of 10%" in sampled["done"].stderr
    np.testing.assert_allclose(sampled["hit_ratio"], whole["hit_ratio"], atol=0.015)


def test_what_a_curve_leaves_out_gets_a_warning(user):
    assert "workload.ttl is not used" in curve(user, "small.toml",
                                               "--set=workload.ttl=1")["done"].stderr
    assert "cachenet curve" in user("run", "small.toml", "--set=curve.sample=0.1").stderr
