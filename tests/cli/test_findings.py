"""Figures that a planner buys by, and the warnings of runs that would mislead."""

import pytest

ONE_CACHE = 'topology.levels = [1]\nstrategy.name = "lce"\nworkload.trace = "t.csv"\n'
GRAPH = """
run.requests = 100
workload = { objects = 100, zipf = 1 }
cache.capacity = 0
strategy.name = "lce"
"""


def warnings_of(user, scenario, *settings):
    done = user("run", scenario, "-o", "out.h5", "--force", "--quiet",
                *(f"--set={one}" for one in settings))
    return done.stderr


def figure(user, name):
    return user.values("out.h5", name)[0]


def test_the_origin_sees_one_of_three_aggregated_requests(user):
    user.write("t.csv", "time,id,size,node\n0,a,1000,L1.1\n0.01,a,1000,L1.1\n0.02,a,1000,L1.2\n"
                        "1,a,1000,L1.1\n")
    user.write("s.toml", """
        run.timing = "timed"
        topology = { levels = [2, 1], delay = ["5 ms", "50 ms"] }
        workload.trace = "t.csv"
        cache.capacity = 10
        strategy = { name = "lce", aggregate = true }
        output = { interval = 0.5, node_series = true }
        """)
    table = user("run", "s.toml", "-o", "out.h5").stdout
    assert "origin bytes" in table and " 1 KB " in table
    expected = {"summary/origin_requests": 3, "summary/origin_fetches": 1,
                "summary/origin_bytes": 1000, "summary/origin_peak_rate": 2000,
                "series/bytes": [3000, 0, 1000], "series/hit_bytes": [0, 0, 1000],
                "series/origin_fetches": [1, 0, 0], "series/origin_bytes": [1000, 0, 0],
                "node_series/requests": [[2, 0, 1], [1, 0, 0], [2, 0, 0]],
                "node_series/hits": [[0, 0, 1], [0, 0, 0], [0, 0, 0]],
                "node_series/bytes": [[2000, 0, 1000], [1000, 0, 0], [2000, 0, 0]]}
    assert {name: figure(user, name) for name in expected} == expected
    assert "origin bytes" not in user("run", "small.toml").stdout


def test_the_95th_percentile_drops_the_top_twentieth_of_the_steps(user):
    user.write("t.csv", "time,id,size\n" + "".join(
        f"{300 * step},{step},{300 * (1 + step * 7 % 40)}\n" for step in range(40)))
    warnings_of(user, user.write("s.toml", ONE_CACHE), "cache.capacity=1", "output.interval=5 min")
    assert figure(user, "summary/origin_peak_rate") == 40
    assert figure(user, "summary/origin_p95_rate") == 38


@pytest.mark.parametrize("sizes, rule, capacity, hit_bytes, share", [
    ([0, 4 * 10**9, 4 * 10**9], "auto", "1 KB", 0, "100% of what would be"),
    ([0, 500, 500], "keep", "1", 500, "50% of what would be"),
    ([1, 500, 500], "keep", "1 KB", 1000, "100% of the hit bytes were"),
    ([100, 300, 100], "auto", "1 KB", 400, "75% of the hit bytes were"),
    ([100, 300, 100, 300], "refetch", "1", 400, "42.9% of what would be"),
    ([100, 2000, 100], "refetch", "1 KB", 0, "100% of what would be")])
def test_a_copy_that_is_too_small(user, sizes, rule, capacity, hit_bytes, share):
    user.write("t.csv", "url,size\n" + "".join(f"/a,{size}\n" for size in sizes))
    user.write("s.toml", ONE_CACHE)
    for strategy in ("lce", "big", "distance", "cloud"):
        assert share in warnings_of(user, "s.toml", f"cache.resized={rule}",
                                    f"cache.capacity={capacity}", f"strategy.name={strategy}")
        assert figure(user, "summary/hit_bytes") == hit_bytes, strategy


def test_a_web_log_refetches_by_default_and_so_does_its_conversion(user):
    user.write("t.csv", "".join(
        f'a - - [01/Jan/2020:00:00:0{i} +0000] "GET /a HTTP/1.1" 200 {size}\n'
        for i, size in enumerate([10, 30, 30])))
    user.write("s.toml", ONE_CACHE + "cache.capacity = 1")
    user("convert", "s.toml", "-o", "t.h5")
    for trace in ("t.csv", "t.h5"):
        warnings_of(user, "s.toml", f"workload.trace={trace}")
        assert figure(user, "summary/hits") == 1


def test_no_hit_of_a_real_log_is_larger_than_the_cache(user, public_data):
    log = public_data / "traces/apache_combined.log"
    held, hit_bytes = {}, 0  # An LRU cache, oldest first.
    for line in log.read_text(errors="replace").splitlines():
        url, size = line.split('"')[1].split()[1], line.split('"')[2].split()[1]
        size = max(1, int(size.replace("-", "0")))
        stored = held.pop(url, 0)
        hit_bytes += size if size <= stored else 0
        if size <= 10**7:
            held[url] = max(size, stored)
        while sum(held.values()) > 10**7:
            del held[next(iter(held))]
    warnings_of(user, user.write("s.toml", ONE_CACHE), f"workload.trace={log}",
                "cache.capacity=10 MB", "workload.operations=ignore")
    assert figure(user, "summary/hit_bytes") == hit_bytes


@pytest.mark.parametrize("settings, warns", [
    (["cache.capacity=9 KB"], True), (["cache.capacity=10 KB"], False),
    (["cache.capacity=['9 KB', '9 KB', '10 KB']"], False), (["cache.capacity=0"], False),
    (["cache.capacity=['9 KB', '9 KB', '10 KB']", "strategy.name=edge"], True),
    (["cache.capacity=30 KB", "cache.shards=4"], True),
    (["cache.tier=[{capacity='9 KB'}, {capacity='9 KB'}]"], True),
    (["cache.capacity=['1 KB', '1 KB', '30 KB']", "strategy.name=big"], True)])
def test_objects_that_fit_no_cache_are_named_as_the_cause(user, settings, warns):
    text = warnings_of(user, "small.toml", "workload.size=10 KB", *settings)
    assert ("100% of the bytes are for objects that fit no cache" in text) == warns


def test_a_node_named_origin_that_is_not_the_origin(user):
    user.write("s.toml", GRAPH + 'topology.links = [["edge", "origin"]]')
    assert 'set topology.origin = "origin"' in warnings_of(user, "s.toml")
    assert not warnings_of(user, "s.toml", "topology.origin=spread")


@pytest.mark.parametrize("odd, warns", [("rotuer", True), ("Router", True), ("routers", True),
                                        ("server", False), ("router2", False)])
def test_a_misspelt_attribute(user, odd, warns):
    user.write("g.gml", "graph [" + "".join(
        f'node [ id {i} role "{role}" ]' for i, role in enumerate(["router", "router", odd]))
        + "edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]")
    user.write("s.toml", GRAPH + 'topology = { file = "g.gml", caches = { role = "router" } }')
    assert (f'leaves out "2", whose role is "{odd}"' in warnings_of(user, "s.toml")) == warns


def test_a_bare_delay_beside_a_unit_that_is_not_its_own(user):
    user.write("s.toml", GRAPH + 'topology = { links = [[1, 2, 5], [2, 3]], delay_unit = "1 ms" }')
    assert "topology.delay is taken as 5 s" in warnings_of(user, "s.toml", "topology.delay=5")
    assert not warnings_of(user, "s.toml", "topology.delay=5 ms")


@pytest.mark.parametrize("records", [10, 120000])
@pytest.mark.parametrize("start, warns", [(5, True), (1700000002, False), (1800000000, True)])
def test_updates_by_another_clock(user, records, start, warns):
    user.write("t.csv", "time,id\n" + "".join(f"{1700000000 + i},1\n" for i in range(records)))
    user.write("u.csv", f"time,id\n{start},1\n{start + 1},1\n")
    text = warnings_of(user, user.write("s.toml", ONE_CACHE), "cache.capacity=1",
                       "workload.update_trace=u.csv")
    assert text.count("none of its updates falls among") == warns


@pytest.mark.parametrize("trace", ["t.csv", "t.h5"])
def test_the_warmup_of_a_trace_as_a_time_and_as_a_share(user, trace):
    user.write("t.csv", "time,id\n" + "".join(f"{1000 + 60 * i},{i % 7}\n" for i in range(1000)))
    user.write("s.toml", ONE_CACHE + "cache.capacity = 7")
    user("convert", "s.toml", "-o", "t.h5")
    for settings, first, requests in [
            (["run.warmup=6 h"], 360, 640), (["run.warmup=20%"], 200, 800),
            (["run.warmup=6 h", "run.requests=5"], 360, 5),
            (["run.warmup=30 s", "run.duration=10 min"], 1, 10)]:
        warnings_of(user, "s.toml", f"workload.trace={trace}", "output.interval=60", *settings)
        assert figure(user, "summary/requests") == requests
        assert figure(user, "series/time")[0] == 60 * first
    for warmup, cause in [("17 h", "the trace ends after"), ("100%", "less than 100%"),
                          ("soon", 'or "auto"')]:
        assert cause in user("check", "s.toml", f"--set=run.warmup={warmup}", exits=2).stderr


def test_an_automatic_warmup_fills_the_caches_and_can_be_repeated(user):
    large = ["workload.objects=1e6", "cache.capacity=[1000, 20000, 100000]"]
    assert "still filling while measured" in warnings_of(user, "small.toml", *large)
    options = [f"--set={one}" for one in large]
    said = user("run", "small.toml", "-o", "auto.h5", *options, "--set=run.warmup=auto", ranks=3)
    chosen = user.values("auto.h5", "summary/warmup")[0]
    assert f"chose {chosen:,} requests" in said.stderr and "warning: run" not in said.stderr
    assert user.values("auto.h5", "nodes/peak_in_warmup") == [[1000] * 4 + [20000] * 2 + [100000]]
    assert not warnings_of(user, "small.toml", *large, f"run.warmup={chosen}")
    assert user.differences("auto.h5", "out.h5", "/runs/0/nodes") == ""
    user.run("small.toml", *options, "--set=run.warmup=auto")
    assert user.differences("auto.h5", "out.h5") == ""


def test_an_automatic_warmup_says_when_it_gives_up(user):
    user.write("t.csv", "id\n" + "".join(f"{i}\n" for i in range(1000)))
    assert "stopped at 500 requests" in warnings_of(
        user, user.write("s.toml", ONE_CACHE), "cache.capacity=unlimited", "run.warmup=auto")


def test_the_shares_in_the_table_add_up_on_a_long_path(user):
    heading, row = user("run", "small.toml", "--set=topology.levels=[1,1,1,1,1,1,1,1,1]",
                        "--set=cache.capacity=10", "--set=strategy.name=lcd").stdout.splitlines()
    assert "level 7+" in heading
    shares = [float(cell[:-1]) for cell in row.split() if cell.endswith("%")]
    assert shares[-2] > 1 and sum(shares[1:]) == pytest.approx(100, abs=0.05)


def test_a_request_that_is_refetched_at_three_levels_counts_once(user):
    user.write("t.csv", "url,size\n/a,100\n/a,200\n/a,200\n")
    assert "at least 50% of what would be" in warnings_of(
        user, user.write("s.toml", ONE_CACHE), "cache.resized=refetch", "cache.capacity=1",
        "topology.levels=[1,1,1]")


@pytest.mark.parametrize("settings, cause", [
    (["run.warmup=1e5"], "measured at different times"), (["run.warmup=0.1 s"], ""),
    (["run.timing=timed", "output.interval=5 min"], "fill no whole step")])
def test_the_origins_peak_rate_is_right_or_comes_with_a_warning(user, settings, cause):
    text = warnings_of(user, "small.toml", "topology.levels=[1000]", "cache.capacity=0",
                       "workload.size=1 KB", *settings)
    assert cause in text and bool(text) == bool(cause)
    assert cause or figure(user, "summary/origin_peak_rate") == pytest.approx(1e9, rel=0.08)


def test_events_that_an_automatic_warmup_leaves_unmeasured(user):
    text = warnings_of(user, "small.toml", "run.warmup=auto", "workload.reshuffle=1 h",
                       "workload.flash=[{at=30, duration=2, objects=[1], share=0.1}]")
    assert "workload.reshuffle is not used: the run ends before" in text
    assert "the flash crowd at 30 s is over before" in text


def test_an_automatic_warmup_does_not_take_climb_for_steady(user):
    assert "the hit ratio still rising" in warnings_of(
        user, "small.toml", "topology.levels=[4]", "workload.objects=1e6", "workload.zipf=0.8",
        "cache.capacity=1000", "cache.policy=climb", "run.warmup=auto")
