"""Recordings of Varnish 7.1 and nginx 1.22, request by request."""

import csv
import lzma
from pathlib import Path

import pytest

VARNISH, NGINX = "cache.software=varnish", "cache.software=nginx"
SHIELDED = ["topology.levels=[2,1]", "workload.ttl=3"]
SLOW = ["topology.delay=150 ms", "workload.ttl=2"]
# How each was made, and how many fetches its origin saw.
RECORDINGS = {
    "varnish-capacity": ([VARNISH, "cache.capacity=4 MiB", "topology.delay=1 us"], 6115),
    "varnish-ttl": ([VARNISH, *SHIELDED, "cache.stale=0"], 1299),
    "varnish-grace": ([VARNISH, *SHIELDED], 1277),
    "varnish-slow-origin": ([VARNISH, *SLOW, "cache.stale=0"], 387),
    "nginx-ttl": ([NGINX, *SHIELDED], 1177),
    "nginx-slow-origin": ([NGINX, *SLOW], 527),
    "nginx-min-uses": ([NGINX, "cache.min_uses=2", "topology.delay=1 us"], 2162),
}
SCENARIO = """
run.timing = "timed"
topology = { levels = [1], delay = "250 us" }
workload.ttl = "1 h"
cache = { capacity = "unlimited", revalidate = false }
strategy.name = "lce"
"""


@pytest.mark.parametrize("name", RECORDINGS)
def test_requests_have_the_outcomes_that_they_had(user, name):
    sets, fetches = RECORDINGS[name]
    path = Path(__file__).with_name("recordings") / f"{name}.csv.xz"
    rows = user.outcomes(user.write("s.toml", SCENARIO), f"workload.trace={path}", *sets)
    with lzma.open(path, "rt") as text:
        real = list(csv.DictReader(text))
    agreed = sum((ours["level_1"], ours.get("level_2", ""))
                 == (theirs["edge_outcome"], theirs["shield_outcome"])
                 for ours, theirs in zip(rows, real, strict=True))
    print(name, agreed / len(real), user.summary()["origin_fetches"], fetches)
    assert agreed >= 0.99 * len(real)
    assert user.summary()["origin_fetches"] == pytest.approx(fetches, rel=0.01)
