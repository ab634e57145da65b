import re
import tomllib
from pathlib import Path

import pytest
from conftest import listed

SCENARIO = Path(__file__).with_name("every_strategy.toml")
WAYS = [(1, 2, None), (2, 1, None), (3, 2, None), (5, 1, None),
        (1, 1, 13), (1, 2, 1000), (2, 1, 300), (1, 1, 10**6)]


@pytest.mark.parametrize("source", ["synthetic", "trace"])
def test_ranks_threads_and_windows_change_nothing(user, source):
    scenario, options = SCENARIO, []
    if source == "trace":
        user("convert", SCENARIO, "-o", "trace.csv", "--set=topology.levels=[2,1,1]")
        lines = (user.folder / "trace.csv").read_text().splitlines()
        user.write("trace.csv", "".join(line.rpartition(",")[0] + "\n" for line in lines))
        user.write("updates.csv", "time,object\n" + "".join(
            f"{number // 50 / 10},{number % 97}\n" for number in range(3000)))
        options = ["--set=workload.trace=trace.csv"]
        scenario = user.write("replay.toml", re.sub(
            r"update_rate = \d+", 'update_trace = "updates.csv"', SCENARIO.read_text()).replace(
            "ring.edges", str(SCENARIO.with_name("ring.edges"))))
    user.run(scenario, *options, output="alone.h5")
    for ranks, threads, window in WAYS:
        length = [f"--window={window}"] if window else []
        user.run(scenario, *options, *length, ranks=ranks, threads=threads)
        assert user.differences("alone.h5", "out.h5") == "", (ranks, threads, window)
        with user.open("out.h5") as results:
            assert results["provenance"].attrs["ranks"] == ranks
            assert (results["provenance"].attrs["cross_rank_messages"] > 0) == (ranks > 1)


def test_every_strategy_has_a_case():
    study = tomllib.loads(SCENARIO.read_text())
    names = {(study["strategy"] | case.get("strategy", {}))["name"] for case in study["case"]}
    assert names == set(listed("strategies"))


def test_another_seed_changes_the_results(user):
    user.run("small.toml", output="one.h5")
    user.run("small.toml", "--set=run.seed=2")
    assert user.differences("one.h5", "out.h5", "/runs/0/nodes/hits")


def test_cycles_cross_ranks_in_tiny_messages_and_a_failure_reaches_all(user):
    output = user(ranks=3, program="engine_on_ranks").stdout
    assert output.count("as in sequence") == 3
    assert output.count("the entity has failed") == 3


def test_processes_that_move_between_ranks_change_nothing(user):
    lines = user(SCENARIO, ranks=3, program="engine_on_ranks").stdout.splitlines()
    assert len(lines) == len(tomllib.loads(SCENARIO.read_text())["case"])
    assert [line for line in lines if not line.startswith("the same")] == []
    assert sum(" 0 moves" not in line for line in lines) > len(lines) / 2


def test_a_bad_record_late_in_a_trace_ends_all_ranks_with_one_message(user):
    user.write("late.csv", "object,size\n" + "1,1\n" * 200000 + "2,large\n3,1\n")
    done = user("run", "small.toml", "--set=workload.trace=late.csv", "--set=run.requests=1e6",
                ranks=3, exits=2)
    assert done.stderr.count('late.csv:200002: the size "large"') == 1
    assert user.files() == ["late.csv", "small.toml"]


def test_check_says_what_shards_would_give_a_run_with_feedback(user):
    check = ("check", "small.toml", "--set=strategy.name=lcd")
    assert "With cache.shards = 8 at every cache" in user(*check).stdout
    assert "With cache.shards = 8" in user(*check, "--set=cache.shards=[2,2,4]").stdout
    assert "the run is 4 independent copies" in user(*check, "--set=cache.shards=4").stdout


@pytest.mark.parametrize("sets, explanation", [
    (["workload.ttl=1", "cache.age=ignored"], "The run is pipelined"),
    (["outage=[{node='L2.1',at=1,duration=1}]"], "The run is pipelined"),
    (["workload.ttl=1"], 'A copy inherits its age from the cache above, unless cache.age'),
    (["outage=[{node='origin',at=1,duration=1}]"], "a cache must learn whether its request fails"),
    (["workload.ttl=1", "workload.size=1 KB", "cache.software=varnish", "cache.capacity=1 MB",
      "cache.shards=8"], "the run is 8 independent"),
])
def test_check_says_how_a_run_with_expiry_or_outages_is_parallel(user, sets, explanation):
    said = " ".join(user("check", "small.toml", *(f"--set={one}" for one in sets)).stdout.split())
    assert explanation in said
    assert ("The run is pipelined" in said) == ("pipelined" in explanation)
