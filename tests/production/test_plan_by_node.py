"""Plans for each node, for failures, and for the wear of drives."""

import itertools
import tomllib

import pytest
from cdn_logs import TRUE_RULES, write_logs

import cachenet

POPS = """
run = { requests = 30000, warmup = 15000 }
topology.levels = [3]
workload = { objects = 3000, zipf = 0.9, size = "1 KB" }
node = [{ name = "L1.1", rate = 20 }, { name = "L1.2", rate = 4 }, { name = "L1.3", rate = 1 }]
strategy.name = "lce"
cost = { server = 10, egress = 0.5 }
output.interval = "100 s"
"""
SERVERS = """
cache.server_capacity = "150 KB"
search = { capacity = ["150 KB", "900 KB"], per_node = true }
"""


def plan(user, text, *sets, output="plan.h5", **how):
    done = user("plan", user.write("s.toml", text), "-o", output, "--force",
                *(f"--set={one}" for one in sets), **how)
    return cachenet.load(user.folder / output), done.stderr


def grid(user, *sets):
    """Runs all 216 ways to give three nodes one to six servers."""
    sizes = [f"{150 * servers} KB" for servers in range(1, 7)]
    user("run", user.write("g.toml", POPS), "--set=cache.server_capacity=150 KB", "--force",
         *(f"--set=sweep.node.L1.{node}.capacity={sizes}" for node in (1, 2, 3)),
         *(f"--set={one}" for one in sets))
    return cachenet.load(user.folder / "g.h5").runs


def test_a_plan_by_node_is_the_best_of_a_full_grid_and_beats_a_uniform_one(user):
    runs = grid(user)
    for key, target, meets in (
            ("hit_ratio", 0.55, runs["hit_ratio"] >= 0.55),
            ("byte_hit_ratio", 0.64, runs["byte_hit_ratio"] >= 0.64),
            ("origin_peak_rate", "90 kb/s", runs["origin_peak_rate"] <= 90e3 / 8)):
        best = plan(user, POPS + SERVERS, f"target.{key}={target}")[0].runs.iloc[0]
        assert best["cost"] == pytest.approx(runs[meets]["cost"].min(), rel=0.02)
        assert user.summary(user.run("plan-designs/best.toml"))["cost"] == best["cost"]
        assert "warning" not in user("check", "plan-designs/best.toml").stderr
        uniform = plan(user, POPS + SERVERS, f"target.{key}={target}", "search.per_node=false")[0]
        assert best["target_reached"] == 1 and best["cost"] < uniform.runs["cost"][0]


def test_a_hundred_nodes_take_few_runs(user):
    nodes = ", ".join(f'{{name="L1.{i}", rate={100 / i}}}' for i in range(1, 101))
    study, _ = plan(user, POPS, "topology.levels=[100]", f"node=[{nodes}]", "cost.storage=1e5",
                    "search={capacity=['10 KB', '2 MB'], per_node=true}", "target.hit_ratio=0.35",
                    "run.requests=2e5")
    capacities = study.nodes["capacity"]
    assert study.runs["hit_ratio"][0] >= 0.35 and capacities[0] > 4 * capacities[50:].mean()
    assert study.designs["simulated_requests"][0] < 70 * 2e5


@pytest.mark.parametrize("what", ["server", "node"])
def test_the_answer_meets_its_targets_under_each_single_failure(user, what):
    sets = ("target.hit_ratio=0.5", "cache.server_bandwidth=60 kb/s",
            "target.failure_duration=300")
    fragile = plan(user, POPS + SERVERS, *sets[:2])[0].runs["cost"][0]
    study, _ = plan(user, POPS + SERVERS, *sets, f"target.survive={what}")
    assert study.runs["target_reached"][0] == 1 and study.runs["cost"][0] > fragile
    series = study.series
    peak = series["time"][series["bytes"].idxmax()]
    servers = study.shards.groupby("node").size()
    for node, shard in itertools.product(servers.index, range(1, 7)):
        if shard > (servers[node] if what == "server" else 1):
            continue
        which = f"shard={shard}," if what == "server" and servers[node] > 1 else ""
        user.run("plan-designs/best.toml",
                 f'--set=outage=[{{node="{node}", {which} at={peak}, duration=300}}]')
        assert user.summary()["hit_ratio"] >= 0.5
        assert max(user.values("out.h5", "shards/peak_rate")[0]) <= 60e3 / 8
    assert user.values(user.run("plan-designs/worst-failure.toml"), "outages/name")
    plan(user, POPS + SERVERS, *sets, f"target.survive={what}", output="ranks.h5", ranks=2)
    assert user.differences("plan.h5", "ranks.h5") == ""


def test_a_limit_on_wear_is_met_by_room_or_by_admission(user):
    sets = ("target.hit_ratio=0.4", "target.drive_writes_per_day=1500")
    study, _ = plan(user, POPS + SERVERS, *sets)
    days = study.runs["duration"][0] / 86400
    writes = study.nodes["bytes_written"] / study.nodes["capacity"] / days
    assert 700 < writes.max() <= 1500 and study.targets["value"][1] == pytest.approx(writes.max())
    choosy, _ = plan(user, POPS + SERVERS, *sets, 'search.choose={"cache.min_uses"=[1, 2]}')
    assert choosy.runs["cost"][0] < study.runs["cost"][0]
    assert "min_uses = 2" in (user.folder / "plan-designs/best.toml").read_text()
    _, messages = plan(user, POPS + SERVERS, "target.drive_writes_per_day=1")
    assert "It misses drive writes" in messages


def test_a_log_is_planned_by_class_without_its_warm_up_and_beside_today(user):
    write_logs(user.folder, count=20000)
    own = 'node = [{ name = "ams", capacity = "40 MB" }, { name = "sin", capacity = "40 MB" }]\n'
    study, messages = plan(
        user, TRUE_RULES + own, "target.hit_ratio={image=0.4, download=0.8}", "cost.storage=1000",
        "search.capacity=['1 MB', '1 GB']", "workload.scale.users=2",
        'search.choose={"workload.rule.image.ttl"=["1 min", "6 h"]}')
    assert "the first 4 h of the log only warm up" in messages
    assert study.runs["requests"][0] == pytest.approx(2 * 20000 * 2 / 3, rel=0.03)
    hit_ratios = study.classes.query("level == 1").set_index("name")["hit_ratio"]
    assert 0 <= min(hit_ratios["image"] - 0.4, hit_ratios["download"] - 0.8) < 0.01
    best = tomllib.loads((user.folder / "plan-designs/best.toml").read_text())
    assert best["workload"]["rule"][2]["ttl"] == "6 h"
    assert user.values("plan.h5", "today/cost") == [80]
    assert user.values("plan.h5", "today/agreement")[0] > 0.98
    user("plan.h5", program="cachenet-report")
    page = (user.folder / "plan.html").read_text()
    assert (page.index("Recommendation") < page.index("2 times today") < page.index("80.00")
            < page.index("Hit ratio of image") < page.index("By site") < page.index("Summary"))


def test_a_plan_warns_of_an_end_of_its_range_and_of_caches_that_never_fill(user):
    write_logs(user.folder, count=2000)
    _, messages = plan(user, TRUE_RULES, "target.hit_ratio=0.01", "cost.storage=1",
                       "search.capacity=['1 GB', '9 GB']")
    assert "level 1 at the lower end" in messages and "too short to fill 2 caches" in messages
