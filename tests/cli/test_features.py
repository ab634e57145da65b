"""The manual's table of strategies and features, and the warnings of keys that are not used."""

import re
import subprocess

import pytest
from conftest import ROOT, listed

MIX = ("workload.class=[{name='a',share=0.5,objects=99,zipf=1,size=2},"
       "{name='b',share=0.5,objects=99,zipf=1,size=5}]")
TIMED = "run.timing=timed"
FEATURES = {
    "Instant": ["run.timing=instant"],
    "Timed": [TIMED],
    "Many origins": ["topology.links=[[1,2],[2,3]]", "cache.capacity=9"],
    "Updates": ["workload.update_rate=100"],
    "Bytes": [MIX, "cache.capacity='40 B'"],
    "Shards": ["cache.shards=2"],
    "Admit": [MIX, "cache.admit=a"],
    "Policy": ["cache.policy=lfu"],
    "Tiers": [MIX, "cache.tier=[{capacity='9 B'},{capacity='40 B'}]"],
    "Aggregate": [TIMED, "strategy.aggregate=true"],
}


def table_of_features():
    page = (ROOT / "docs/reference/scenario.md").read_text().partition("| `name` | Instant")[2]
    heading, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in
                         ("| name | Instant" + page).partition("\n\n")[0].splitlines()]
    assert heading[1:] == list(FEATURES)
    return {name: dict(zip(FEATURES, row[1:]))
            for row in rows for name in re.findall(r"`([\w-]+)`", row[0])}


@pytest.mark.parametrize("strategy", listed("strategies"))
def test_the_table_of_features_is_true_under_each_timing(user, strategy):
    row = table_of_features()[strategy]
    for timing in ("Instant", "Timed"):
        for feature, keys in FEATURES.items():
            if row[timing] == "no" and feature != timing:
                continue
            expected = row[feature].replace("instant", "yes" if timing == "Instant" else "no")
            sets = ["run.requests=2000", f"strategy.name={strategy}", *FEATURES[timing], *keys]
            done = subprocess.run(user.command("run", "small.toml", "--force",
                                               *(f"--set={one}" for one in sets)),
                                  cwd=user.folder, capture_output=True, text=True)
            key = keys[-1].partition("=")[0]
            seen = ("no" if done.returncode == 2 else
                    "unused" if f"{key} is not used" in done.stderr else
                    "as one" if "as one cache" in done.stderr else "yes")
            assert done.returncode in (0, 2), done.stderr
            assert seen == expected or (strategy, seen) == ("none", "unused") and (
                key == "cache.capacity"), (timing, feature, done.stderr)


TRACE = "workload.trace=t.csv"
TIER = "cache.tier=[{capacity=5,read_rate=10}]"
GRAPH = ["topology.links=[[1,2,'1 ms',9],[1,3,0,9],[2,3,0,9]]", "cache.capacity=5"]
OWN_RATES = "node=[" + ",".join(f"{{name='L1.{n}',rate=5}}" for n in range(1, 5)) + "]"
CLOUD = "strategy.name=cloud"
FAILURE = "strategy.failures=[{node='L1.1',at=3}]"


# The key, what it is written with, the reason, and what makes it used.
@pytest.mark.parametrize("key, sets, reason, mend", [
    ("outage.at", ["outage=[{node='L1.1',at=9}]"], "ends before", "run.duration=10"),
    ("cache.stale", ["cache.stale=5"], "expire", "workload.ttl=1"),
    ("workload.update_delivery", ["workload.update_delivery=purge"], "update",
     "workload.update_rate=1"),
    ("strategy.failures.at", [CLOUD, FAILURE, "cache.capacity=5", "run.requests=99"], "ends before",
     "run.requests=2e4"),
    ("workload.update_zipf", ["workload.update_zipf=1"], "workload.update_rate",
     "workload.update_rate=1"),
    ("topology.bandwidth", ["topology.bandwidth=1e6"], "instant timing", TIMED),
    ("strategy.aggregate", ["strategy.aggregate=true"], "instant timing", TIMED),
    ("strategy.forwarding", [*GRAPH, "strategy.forwarding=lrt"], "instant timing", TIMED),
    ("cache.tier.read_rate", [TIER], "instant timing", "cache.policy=cost-lfu"),
    ("topology.delay", [*GRAPH, "topology.delay=1"], "of its own", "topology.links=[[1,2]]"),
    ("topology.bandwidth", [*GRAPH, TIMED, "topology.bandwidth=1"], "of its own",
     "topology.links=[[1,2]]"),
    ("cache.policy", ["strategy.name=big", "cache.policy=['lru','lfu','lru']"], "at level 2",
     "strategy.name=lcd"),
    ("cache.capacity", [CLOUD], "at level 3", "cache.capacity=[10,0,0]"),
    ("cache.k", ["cache.k=2"], 'the policy "lru"', "cache.policy=['lru','k-hit','lru']"),
    ("workload.rate", [TRACE, "workload.rate=5"], "times of its own", "workload.trace=ids"),
    ("node.L1.1.zipf", [TRACE, "node.L1.1.zipf=1"], "the trace", None),
    ("workload.rate", [OWN_RATES, "sweep.workload.rate=[1,2]"], "its own rate",
     "topology.levels=[8,2,1]"),
    ("workload.flash.at", ["workload.flash=[{at=9,objects=[1],share=0.1}]"], "ends before",
     "run.duration=10"),
    ("workload.reshuffle", ["workload.reshuffle=9"], "ends before", "run.duration=10"),
    ("run.replications", [TRACE, "run.replications=2"], "nothing in the run is random",
     "cache.policy=random"),
    ("strategy.probability", ["strategy.probability=0.1"], '"lcp"',
     "sweep.strategy.name=['lce','lcp']"),
])
def test_a_key_that_no_run_uses_gets_a_warning(user, key, sets, reason, mend):
    user.write("t.csv", "time,object\n0,1\n1,1\n")
    user.write("ids", "1\n1\n")

    def warnings(*sets):
        lines = user("check", "small.toml", *(f"--set={one}" for one in sets)).stderr.splitlines()
        return [line for line in lines if f": {key} is not used: " in line]

    assert [line for line in warnings(*sets) if reason in line and line.startswith("warning: ")]
    assert mend is None or not warnings(*sets, mend)


def test_a_target_is_used_only_by_predict(user):
    scenario = user.extend("target.toml", "target = { hit_ratio = 0.5, level = 1 }")
    assert "target.toml:8: target.hit_ratio is not used" in user("run", scenario).stderr
    assert "not used" not in user("predict", scenario, "--force").stderr


def test_a_failure_after_a_long_trace_gets_a_warning(user):
    user.write("t.csv", "time,object\n" + "".join(f"{n / 1e3},{n % 9}\n" for n in range(110000)))
    for at, is_late in ((100, False), (200, True)):
        done = user("run", "small.toml", "--force", f"--set={TRACE}", f"--set={CLOUD}",
                    "--set=run.requests=1e6", f"--set={FAILURE.replace('3', str(at))}")
        assert ("strategy.failures.at is not used" in done.stderr) == is_late


def test_the_examples_use_all_their_keys(user):
    for scenario in sorted(user.inputs.glob("*.toml")):
        assert "not used" not in user("check", scenario).stderr, scenario
