"""`cachenet plan` and prices, against plain runs and full grids."""

import random
import signal
import subprocess
import time

import numpy as np
import pytest

ONE = 'topology.levels = [1]\nstrategy.name = "lce"\nworkload.trace = "t.csv"\n'


def write_trace(user, requests=20000, objects=3000):
    ranks = random.Random(5).choices(range(objects), [1 / (5 + n) for n in range(objects)],
                                     k=requests)
    user.write("t.csv", "time,object,size\n" + "".join(
        f"{i},{rank},{1000 + rank * 7919 % 90000}\n" for i, rank in enumerate(ranks)))


def plan(user, scenario, *options, output="plan.h5", **how):
    done = user("plan", scenario, "-o", output, "--force", *options, **how)
    return user.summary(output) | {"done": done}


@pytest.mark.parametrize("sets, ratio, unit", [
    (["cache.capacity=1 MB"], "byte_hit_ratio", " B"),
    (["cache.capacity=7"], "hit_ratio", ""),
    (["cache.capacity=7", "run.warmup=5000"], "byte_hit_ratio", ""),
    (["cache.capacity=7", "topology.levels=[2]", "workload.ttl=9000", "cache.policy=sieve"],
     "hit_ratio", ""),
])
def test_one_object_or_byte_less_misses_the_target(user, sets, ratio, unit):
    write_trace(user)
    sets = [f"--set={one}" for one in sets]
    least = int(plan(user, user.write("one.toml", ONE), f"--set=target.{ratio}=0.6", *sets)[
        "target_capacity"])
    pair = [f"{amount}{unit}" if unit else amount for amount in (least - 1, least)]
    user.run("one.toml", *sets, f"--set=sweep.cache.capacity={pair}")
    below, above = user.values("out.h5", f"summary/{ratio}")
    assert below < 0.6 <= above == user.summary("plan.h5")[ratio]


def test_it_agrees_with_predict_and_takes_its_options(user):
    options = ("--target=0.6", "--level=2", "--set=run.requests=1e5", "--set=run.warmup=2e4")
    user("predict", "small.toml", "-o", "model.h5", *options)
    assert plan(user, "small.toml", *options)["target_capacity"] == pytest.approx(
        user.summary("model.h5")["target_capacity"], rel=0.05)


@pytest.mark.parametrize("target, figure, limit", [
    ("{latency='2 ms',percentile=90}", "latency_p90", 0.002),
    ("{origin_peak_rate='2 MB/s'}", "origin_peak_rate", 2e6)])
def test_a_target_may_bound_latency_or_the_origins_peak(user, target, figure, limit):
    sets = ["--set=workload.size=1 KB", "--set=run.warmup='5 s'", "--set=output.interval=1"]
    least = plan(user, "small.toml", f"--set=target={target}", *sets)["target_capacity"]
    user.run("small.toml", *sets,
             f"--set=sweep.cache.capacity=[[{least - 1},20,40],[{least},20,40]]")
    below, above = user.values("out.h5", f"summary/{figure}")
    assert below > limit >= above


def test_a_target_out_of_reach_gets_the_ceiling_and_its_cause(user):
    user.write("t.csv", "time,object,method\n0,1,GET\n1,1,GET\n2,1,POST\n20,1,GET\n")
    found = plan(user, user.write("one.toml", ONE), "--target=0.5", "--set=workload.ttl=10")
    assert (found["target_reached"], found["hit_ratio"]) == (0, 0.25)
    assert "25.0% may not be cached; 25.0% find their copy expired; 25.0% are the first" in found[
        "done"].stderr


@pytest.mark.parametrize("command", ["run", "predict"])
def test_a_month_costs_what_its_parts_do(user, command):
    """Nothing ever hits, and two edges ask for 100 MB a second each."""
    user(command, "small.toml", "-o", "out.h5", *(f"--set={one}" for one in (
        "topology.levels=[2,1]", "cache.capacity=['1 GB',0]", "workload.objects=1e15",
        "workload.zipf=0", "workload.size=100 KB", "run.requests=4e5", "output.interval=20",
        "cost={storage=['500/TB',9],site=[3,100],egress=0.01,transit=[0,0.02],transit_p95=0.5}")))
    month = 0.2 * 30 * 86400
    parts = {"storage": 1, "sites": 6, "egress": 0.01 * month, "transit": 0.02 * month + 800}
    summary = user.summary()
    assert {name: summary[f"cost_{name}"] for name in parts} == pytest.approx(parts, rel=2e-3)
    assert summary["cost"] == pytest.approx(sum(parts.values()), rel=2e-3)


def steps(least, most, count, unit=""):
    return [f"{round(amount)}{unit}" if unit else round(amount)
            for amount in np.geomspace(least, most, count)]


# The scenario, its search, and the axes of a grid over that.
PROBLEMS = {
    "two levels, by Che": ("""
        run = { requests = 3e4, warmup = 2e4 }
        topology.levels = [4, 1]
        workload = { objects = 1e4, zipf = 0.9, size = "1 MB", rate = 0.01 }
        strategy.name = "lce"
        cost = { storage = [3, 2], transit = [0.1, 0] }
        target.hit_ratio = 0.7
        """, {"capacity": [[20, 2000], [100, 8000]]}, [steps(20, 2000, 25), steps(100, 8000, 40)]),
    "policies and absent levels, on a trace": ("""
        topology.levels = [2, 1]
        workload.trace = "t.csv"
        strategy.name = "lce"
        cost = { storage = [300, 400], site = [0.5, 2], egress = 0.1 }
        target.byte_hit_ratio = 0.62
        """, {"capacity": [[0, "60 MB"], [0, "100 MB"]], "policy": ["lru", "s3-fifo", "fifo"]},
        [[0, *steps(1e6, 6e7, 11, " B")], [0, *steps(5e6, 1e8, 29, " B")]]),
    "three levels, strategies and latency": ("""
        run = { requests = 2e4, warmup = 2e4 }
        topology = { levels = [4, 2, 1], delay = ["5 ms", "20 ms", "80 ms"] }
        workload = { objects = 1e4, zipf = 1, reshuffle = "1 h", size = "1 MB", rate = 1 }
        cost = { storage = [4, 3, 2], egress = 0.001 }
        target = { latency = "50 ms", percentile = 65 }
        """, {"capacity": [[30, 1500], [30, 3000], [30, 3000]], "strategy": ["lce", "lcd"]},
        [steps(30, 1500, 4), steps(30, 3000, 3), steps(30, 3000, 42)]),
}


def meets_target(run, problem):
    if "latency" in problem:
        counts = run["latency/count"][()]
        return counts[run["latency/upper_edge"][()] <= 0.0501].sum() >= 0.65 * counts.sum()
    is_in_bytes = "trace" in problem
    return run[f"summary/{'byte_' * is_in_bytes}hit_ratio"][()] >= (0.62 if is_in_bytes else 0.7)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_search_finds_the_best_of_a_full_grid_in_a_tenth_of_its_requests(user, problem):
    scenario, search, axes = PROBLEMS[problem]
    write_trace(user)
    grid = np.array(np.meshgrid(*(np.array(axis, dtype=object) for axis in axes)))
    capacities = grid.reshape(len(axes), -1).T.tolist()
    user.write("grid.toml", scenario + f"sweep.cache.capacity = {capacities}\n"
               + "".join(f"sweep.{key} = {search[name]}\n" for name, key in (
                   ("policy", "cache.policy"), ("strategy", "strategy.name")) if name in search))
    user("run", "grid.toml", "--threads=1")
    with user.open("grid.h5") as results:
        runs = list(results["runs"].values())
        requests = len(runs) * runs[0]["summary/requests"][()]
        best = min(run["summary/cost"][()] for run in runs if meets_target(run, problem))
    assert len(runs) >= 1000

    user.write("search.toml", scenario + "".join(f"search.{key}={search[key]}\n" for key in search))
    assert "is valid" in user("check", "search.toml").stdout
    found = plan(user, "search.toml")
    (simulated,) = user.values("plan.h5", "plan/simulated_requests")
    print(problem, len(runs), found["cost"] / best, simulated / requests)
    assert found["cost"] <= 1.01 * best and simulated <= requests / 10
    user.run("plan-designs/best.toml")
    with user.open("out.h5") as results:
        assert meets_target(results["runs/0"], problem)
    assert user.summary()["cost"] == found["cost"]


SEARCH = ["--set=cost={storage='1/object',site=20}", "--set=search.policy=['lru','arc']",
          "--set=search.capacity=[[0,300],[0,300],0]"]


def test_the_answer_is_the_same_on_any_cores(user):
    for options in ([*SEARCH, "--target=0.5"], ["--target=0.5", "--level=3"]):
        plan(user, "small.toml", *options, "--threads=1", output="alone.h5")
        plan(user, "small.toml", *options, "--threads=2", ranks=3)
        assert user.differences("alone.h5", "plan.h5") == ""


def test_a_budget_buys_the_most_hits(user):
    cheapest = plan(user, "small.toml", *SEARCH, "--target=0.6")
    found = plan(user, "small.toml", *SEARCH, f"--set=search.budget={cheapest['cost']}")
    assert found["cost"] <= cheapest["cost"] and found["hit_ratio"] == pytest.approx(0.6, abs=0.01)
    assert "Within the budget" in plan(user, "small.toml", *SEARCH, "--target=0.6",
                                       "--set=search.budget=100")["done"].stderr


def test_a_search_is_stopped_and_resumed(user):
    options = [*SEARCH, "--target=0.5", "--set=run.requests=2e5", "--threads=1"]
    plan(user, "small.toml", *options, output="whole.h5")
    options += ["--checkpoint=saved", "--checkpoint-every=1ms"]
    with subprocess.Popen(user.command("plan", "small.toml", "-o", "plan.h5", *options),
                          cwd=user.folder, env=user.environment) as process:
        while process.poll() is None and not (user.folder / "saved/run-0.state").exists():
            time.sleep(0.002)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 75
    plan(user, "small.toml", *options, "--resume", ranks=2)
    assert user.differences("whole.h5", "plan.h5") == ""


@pytest.mark.parametrize("sets, message", [
    (["search.policy=['lru']"], "[search] needs prices"),
    (["cost.storage=1", "search.policy=['lur']"], "search.policy"),
    (["cost.storage=1", "search.capacity=[1,9]"], "for each of the 3 levels"),
    (["cost.storage='5/h'"], "a price per GB"),
    (["strategy.name=edge", "target.level=2"], "does not cache at level 2"),
])
def test_a_wrong_question_is_refused(user, sets, message):
    assert message in user("plan", "small.toml", *(f"--set={one}" for one in sets), exits=2).stderr
