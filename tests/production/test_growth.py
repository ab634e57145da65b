"""`workload.scale`, and traces that hide their URLs."""

import csv
import random
from collections import Counter

import pytest
from cdn_logs import SITE, TRUE_RULES, write_logs

ONE_CACHE = """
topology.levels = [1]
workload.trace = "t.csv"
cache.capacity = "unlimited"
strategy.name = "lce"
"""


def scaled(user, scale, *sets, scenario="s.toml", **how):
    return user.summary(user.run(scenario, f"--set=workload.scale={scale}",
                                 *(f"--set={one}" for one in sets), **how))


def requests_by(user, group):
    names, = user.values("out.h5", f"{group}/name")
    return dict(zip(map(bytes.decode, names), user.values("out.h5", f"{group}/requests")[0]))


@pytest.mark.parametrize("sets", [[], ["cache.ranges=separate", "workload.slice=256 KB"]])
def test_more_content_multiplies_the_requests_and_the_misses(user, sets):
    write_logs(user.folder, count=5000)
    user.write("s.toml", TRUE_RULES)
    once, thrice = (scaled(user, f"{{content={k}}}", "cache.capacity=['unlimited', 0]", *sets)
                    for k in (1, 3))
    for name in ("requests", "origin_requests", "origin_bytes", "expired"):
        assert thrice[name] == 3 * once[name] > 0


def test_a_class_or_a_node_has_its_own_factor(user):
    truth = write_logs(user.folder, count=20000)
    user.write("s.toml", TRUE_RULES)
    scaled(user, "{content={manifest=2}}")
    assert requests_by(user, "classes")["manifest"] == 2 * truth["vod.example"]["requests"]
    assert requests_by(user, "classes")["image"] == truth["img.example"]["requests"]
    scaled(user, "{users={ams=3, sin=0.5}}")
    assert requests_by(user, "requesters") == pytest.approx(
        {"ams": 3 * truth["ams"]["requests"], "sin": truth["sin"]["requests"] / 2}, rel=0.04)
    message = user("run", "s.toml", "--set=workload.scale={users={fra=2}}", exits=2).stderr
    assert '"fra" is no class' in message


@pytest.mark.parametrize("logged, factor", [(30000, 2), (15000, 4), (6000, 10), (120000, 0.5)])
def test_a_scaled_log_is_like_the_log_of_that_many_users(user, logged, factor):
    truth = write_logs(user.folder, seed=5, count=60000)
    real = truth["ams"] + truth["sin"]
    write_logs(user.folder, seed=6, count=logged)
    user.write("s.toml", TRUE_RULES)
    summary = scaled(user, f"{{users={factor}}}")
    assert summary["requests"] == pytest.approx(60000, rel=0.02)
    assert summary["hit_ratio"] == pytest.approx(real["hits"] / 60000, abs=0.02)
    assert summary["origin_bytes"] == pytest.approx(real["origin_bytes"], rel=0.1)


def test_more_users_find_objects_that_the_log_never_saw(user):
    dice = random.Random(1)
    ranks = dice.choices(range(10**6), [1 / (1 + n) for n in range(10**6)], k=80000)
    user.write("t.csv", "time,object\n" + "".join(
        f"{i},{n}\n" for i, n in enumerate(ranks[:20000])))
    user.write("s.toml", ONE_CACHE)
    assert scaled(user, "{users=4}")["origin_requests"] == pytest.approx(len(set(ranks)), rel=0.06)


def test_a_live_stream_keeps_its_time_and_the_day_its_cycle(user):
    dice = random.Random(1)
    hours = dice.choices(range(24), [1 + 9 * (hour == 20) for hour in range(24)], k=20000)
    rows = [(3600 * hour + dice.randrange(3600), f"film{dice.randrange(500)}") for hour in hours]
    rows += [(second + viewer, f"live{second}") for second in range(0, 86000, 20)
             for viewer in range(3)]
    user.write("t.csv", "time,object\n" + "".join(f"{at},{name}\n" for at, name in sorted(rows)))
    rows = user.outcomes(user.write("s.toml", ONE_CACHE), "workload.scale.users=3")
    times = {}
    for row in rows:
        times.setdefault(row["object"], []).append(float(row["time"]))
    assert Counter(own[-1] - own[0] < 10 for own in times.values()) == {True: 4300, False: 500}
    by_hour = Counter(int(float(row["time"]) // 3600) for row in rows)
    assert by_hour[20] == pytest.approx(3 * (hours.count(20) + 540), rel=0.05)


def test_fewer_users_are_whole_clients(user):
    user.write("t.csv", "time,client,object\n" + "".join(
        f"{i},10.0.{i % 400 // 200}.{i % 200},{i % 400}\n" for i in range(4000)))
    rows = user.outcomes(user.write("s.toml", ONE_CACHE), "workload.scale.users=0.25")
    counts = Counter(row["object"] for row in rows)
    assert set(counts.values()) == {10} and 70 < len(counts) < 130


def test_growth_has_the_same_bits_anywhere_and_counts_in_a_warm_up(user):
    write_logs(user.folder, count=10000)
    user.write("s.toml", TRUE_RULES)
    whole = scaled(user, "{users=2.5, content=2}", output="one.h5")
    scaled(user, "{users=2.5, content=2}", ranks=3, threads=2)
    assert user.differences("one.h5", "out.h5") == ""
    half = scaled(user, "{users=2.5, content=2}", "run.warmup=50%")
    assert half["requests"] == pytest.approx(whole["requests"] / 2, abs=1)
    assert "remove this to validate" in user("validate", "s.toml", "--set=workload.scale.users=2",
                                             exits=2).stderr


def test_a_salted_trace_replays_alike_and_has_neither_the_ids_nor_the_secret(user):
    write_logs(user.folder, count=10000)
    user("validate", user.write("s.toml", TRUE_RULES), "-o", "text.h5")
    user("convert", "s.toml", "-o", "salted.h5", "--salt=open sesame")
    user("validate", user.write("c.toml", SITE), "--set=workload.trace=salted.h5", "-o", "out.h5")
    for group in ("classes", "requesters", "validation/table"):
        assert user.differences("text.h5", "out.h5", f"/runs/0/{group}") == ""
    assert b"sesame" not in (user.folder / "salted.h5").read_bytes()
    done = user("run", "c.toml", "--set=workload.trace=salted.h5", "--set=workload.scale.users=2")
    assert "tells no clients apart" not in done.stderr

    def column(name, *options):
        user("convert", "s.toml", "-o", "t.csv", "--force", *options)
        with (user.folder / "t.csv").open() as rows:
            return [row[name] for row in csv.DictReader(rows)]
    plain, salted = column("object"), column("object", "--salt=a")
    assert salted == column("object", "--salt=a") and len(set(salted)) == len(set(plain))
    assert not set(salted) & {*plain, *column("object", "--salt=b")}
    assert column("client", "--salt=a") != column("client", "--salt=b")
    assert {"HIT", "MISS", "EXPIRED"} < set(column("cache_status", "--salt=a"))
