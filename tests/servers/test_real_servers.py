"""Short fresh runs of Varnish and nginx, for what the recordings lack."""

import random
import time
import tomllib

import pytest
from real_servers import ask, nginx, origin, size_of, varnish, varnish_with_log

from cachenet._text import quantity

SCENARIO = """
topology.levels = [1]
workload.trace = "asked.csv"
strategy.name = "lce"
"""


def demand(requests, objects=200):
    ranks = range(1, objects + 1)
    return random.Random(1).choices(ranks, [rank ** -0.8 for rank in ranks], k=requests)


def simulate(user, rows, *sets):
    user.write("asked.csv", "time,object,size\n" + "".join(rows))
    return [row["level_1"] for row in user.outcomes(user.write("s.toml", SCENARIO), *sets)]


def compare(user, server, upstream, *sets):
    with server as connection:
        rows, real = ask(connection, demand(1500), 0.004)
    ours = simulate(user, rows, f"workload.ttl={upstream.max_age}", *sets)
    agreement = sum(map(str.__eq__, ours, real)) / len(real)
    summary = user.summary()
    print(agreement, dict(upstream.statuses), summary)
    assert agreement >= 0.98
    assert summary["origin_fetches"] == pytest.approx(upstream.statuses.total(), rel=0.02)
    assert summary["revalidations"] == pytest.approx(upstream.statuses[304], rel=0.03, abs=5)
    return summary


@pytest.mark.parametrize("grace, keep", [(10, 0), (0, 2)])
def test_varnish_revalidates_in_its_grace_and_keep(user, grace, keep):
    with origin(1) as upstream:
        server = varnish(user.folder, upstream, "64m", f"default_grace={grace}",
                         f"default_keep={keep}")
        summary = compare(user, server, upstream, "cache.software=varnish", "cache.capacity=64 MiB",
                          f"cache.stale={grace}", f"cache.keep={keep}")
    assert summary["revalidations"] > 100


def test_varnish_expires_under_capacity_pressure(user):
    with origin(1) as upstream:
        summary = compare(user, varnish(user.folder, upstream, "1200k", "default_grace=0"),
                          upstream, "cache.software=varnish", "cache.capacity=1200 KiB",
                          "cache.stale=0")
    assert summary["expired"] > 50


def test_nginx_revalidates(user):
    with origin(1) as upstream:
        summary = compare(user, nginx(user.folder, upstream, "64m"), upstream,
                          "cache.software=nginx", "cache.capacity=64 MiB", "cache.revalidate=true")
    assert summary["revalidations"] > 100


def test_nginx_is_left_with_the_latest_that_fit_once_it_has_trimmed(user):
    numbers = demand(600)
    latest_first = list(dict.fromkeys(reversed(numbers)))
    with origin(3600) as upstream, nginx(user.folder, upstream, "1m") as connection:
        rows, _ = ask(connection, numbers, 0)
        deadline = time.monotonic() + 60
        while len(list(user.folder.glob("cache/*"))) == len(latest_first):
            assert time.monotonic() < deadline, "nginx has not trimmed its cache"
            time.sleep(0.2)
        time.sleep(1)
        probes, real = ask(connection, latest_first, 0)
    ours = simulate(user, rows + probes, "workload.ttl=3600", "cache.software=nginx",
                    "cache.capacity=1 MiB")[len(rows):]
    print(ours.index("miss"), real.index("miss"))
    assert 30 < ours.index("miss") == pytest.approx(real.index("miss"), abs=1)


@pytest.mark.parametrize("server", [nginx, varnish_with_log])
def test_both_serve_ranges_from_whole_objects(user, server):
    dice = random.Random(1)
    with origin(3600) as upstream, server(user.folder, upstream, "64m") as connection:
        for number in demand(600):
            first = dice.randrange(size_of(number) - 100)
            # The first request shows the object's size, by asking for its end.
            for part in (f"{first}-", f"{first}-{first + 99}"):
                connection.request("GET", f"/{number}", headers={"Range": f"bytes={part}"})
                connection.getresponse().read()
    user("validate", user.write("s.toml", SCENARIO), "--set=workload.trace=access.log", "-o",
         "out.h5", "--set=cache.capacity=64 MiB", "--set=cache.ranges=whole",
         "--set=validate.from=0")
    assert (user.summary()["agreement"], user.summary()["origin_bytes"]) == (1, upstream.bytes)


@pytest.mark.parametrize("server, mebibytes, parameters, objects, requests", [
    (varnish_with_log, 4, ["default_grace=0"], 600, 6000),
    # nginx only trims its cache every 10 s, so its objects must stay much longer than that.
    (nginx, 12, [], 1500, 15000)])
def test_a_servers_own_log_is_calibrated(user, server, mebibytes, parameters, objects, requests):
    dice, ttls = random.Random(1), {"json": 5, "jpg": 20}
    with origin(ttls) as upstream, \
            server(user.folder, upstream, f"{mebibytes}m", *parameters) as connection:
        for number in demand(requests, objects):
            connection.request("GET", f"/{number}.{'json' if number % 4 == 0 else 'jpg'}")
            connection.getresponse().read()
            time.sleep(dice.uniform(0, 0.018))
    user("inspect", "access.log", "--scenario", "s.toml")
    print(user("validate", "s.toml", "--calibrate", "fit.toml", "-o", "out.h5").stdout)
    text = (user.folder / "fit.toml").read_text()
    print(text)
    fit = tomllib.loads(text)
    assert user.summary()["agreement"] >= 0.94
    assert quantity(fit["node"][0]["capacity"])[0] == pytest.approx(mebibytes << 20, rel=0.15)
    assert {rule["name"]: quantity(rule["ttl"])[0]
            for rule in fit["workload"]["rule"]} == pytest.approx(ttls, abs=1)
