"""The studies that make_archive.py stores to cover checkpoints during expiry and outages."""

import random

# Each run lasts about ten seconds, and its checkpoint is taken between these two times. A run with
# outages has at least one that covers the whole span.
CHECKPOINT_SPAN = (4.5, 6.5)

COMMON = """\
run = { requests = 2000, warmup = 200 }
topology = { levels = [4, 2, 1], delay = "30 ms" }
workload = { objects = 120, zipf = 0.9, size = "3 KB", rate = 55 }
cache.capacity = [12, 24, 48]
strategy.name = "lce"
output = { objects = 31, interval = 1 }
"""

# At the checkpoint one of these outages is over, three are in progress, and one is yet to come.
OUTAGES = """outage = [
    { node = "L1.4", at = 1.5, duration = 1 },
    { node = "L1.2", at = 3, duration = 4.5 },
    { node = "L2.2", at = 3.5, duration = 3.5, cold = false },
    { link = ["L1.3", "L2.2"], at = 4, duration = 3 },
    { node = "origin", at = 8, duration = 0.7 },
]"""
# With neither a link nor the origin down, a run can be pipelined.
CACHES_DOWN = """outage = [
    { node = "L1.4", at = 1.5, duration = 1 },
    { node = "L1.2", at = 3, duration = 4.5 },
    { node = "L2.2", at = 3.5, duration = 3.5, cold = false },
]"""
ORIGIN_DOWN = """outage = [
    { node = "origin", at = 4, duration = 3 },
    { node = "L1.1", at = 3, duration = 5, failover = "upstream" },
]"""
GRAPH = """cache.capacity = 20
topology.links = [["a", "b"], ["b", "c"], ["c", "d"], ["d", "e"], ["e", "f"], ["f", "a"],
                  ["b", "e"], ["f", "g"]]
topology.requesters = ["a", "b", "c", "d"]
outage = [{ node = "b", at = 3, duration = 4.5 }, { link = ["e", "f"], at = 4, duration = 3 }]"""
STALE = "cache.stale = [0.4, 0, 0]\ncache.stale_if_error = 2"
UPDATES = 'workload.update_rate = 20\nworkload.update_ranking = "same"'
SIZES = 'workload.sizes = { law = "lognormal", median = "2 KB", sigma = 1 }'
BYTES = 'cache.capacity = ["40 KB", "80 KB", "160 KB"]'
VARNISH = 'cache.software = "varnish"'
IGNORED = 'cache.age = "ignored"'
LOG = 'output.requests = "requests.csv"'
CLOUD = 'strategy.name = "cloud"\nstrategy.cloud_size = 4\nstrategy.cycle = 2'
TRACE = 'workload.trace = "trace.csv"\nworkload.ttl = "trace"\nrun.requests = 1800'

TTL = "workload.ttl = 1.5"
WITHOUT_TTL = ("outages alone", "caches down alone", "cloud with failures alone")

# A strategy that is not named here has no keys but its name.
STRATEGY_KEYS = {"big": "strategy.epoch = 1", "vip": "strategy.slot = 0.25",
                 "cloud": "strategy.cloud_size = 2\nstrategy.cycle = 2"}

FEATURES = {
    "a TTL alone": [],
    "age ignored": [IGNORED],
    "age ignored, with outages": [IGNORED, STALE, OUTAGES],
    "age ignored, with caches down": [IGNORED, STALE, CACHES_DOWN],
    "age ignored, with caches down and shards": [IGNORED, "cache.shards = [1, 2, 3]", CACHES_DOWN],
    "outages alone": [OUTAGES],
    "caches down alone": [CACHES_DOWN],
    "varnish": [VARNISH, SIZES, BYTES, ORIGIN_DOWN],
    "varnish, shards alike": [VARNISH, SIZES, BYTES, "cache.shards = 2", OUTAGES],
    "nginx": ['cache.software = "nginx"', "cache.min_uses = [2, 1, 1]", SIZES, BYTES, OUTAGES],
    "lcd, shards alike": ['strategy.name = "lcd"', "cache.shards = 3", OUTAGES],
    "tiers": ["cache.tier = [{ capacity = 4, read_rate = 300 }, { capacity = 16 }]", OUTAGES],
    "pushes": [UPDATES, "cache.keep = 0.5", OUTAGES],
    "purges": [UPDATES, 'workload.update_delivery = "purge"', STALE, ORIGIN_DOWN],
    "silent updates": [UPDATES, 'workload.update_delivery = "none"', "cache.revalidate = true",
                       OUTAGES],
    "a graph": [GRAPH, 'topology.origin = "g"'],
    "a graph with many origins": [GRAPH, "cache.shards = 2"],
    "big with its planner": ['strategy = { name = "big", allotment = "optimal", '
                             'popularity = "measured", epoch = 1 }', OUTAGES],
    "cloud with failures": [CLOUD, UPDATES, 'strategy.failures = [{ node = "L1.2", at = 3 }]'],
    "cloud with failures alone": [CLOUD, UPDATES,
                                  'strategy.failures = [{ node = "L1.2", at = 3 }]'],
    "cloud with a permanent outage": [CLOUD, UPDATES, 'outage = [{ node = "L1.2", at = 3 }]'],
    "a request log": [LOG, "run.requests = 500", "run.warmup = 50", "workload.rate = 14", STALE,
                      OUTAGES],
}

# The cases that replay a trace are a study of their own, since a checkpoint knows its study by the
# whole paths of the input files, and so cannot be moved to another folder as it is.
REPLAYS = {
    "a trace with TTLs": [TRACE, STALE, OUTAGES],
    "a trace with TTLs, age ignored": [TRACE, IGNORED],
    "a trace with TTLs, varnish, shards alike": [TRACE, VARNISH, "cache.shards = 2", ORIGIN_DOWN],
}


def write_trace(path):
    dice = random.Random(1)
    lines = ["time,node,method,object,size,ttl"]
    for step in range(2100):
        item = int(120 ** dice.random())
        method = dice.choices(["GET", "POST", "PURGE"], [96, 3, 1])[0]
        lines.append(f"{step / 200},L1.{dice.randint(1, 4)},{method},{item},{1000 + item},"
                     f"{1 + item % 3}")
    path.write_text("\n".join(lines) + "\n")


def write_study(path, cases):
    """Writes each case under the timings that allow it, and returns the number of runs."""
    tables = ["\n".join(filter(None, ["[[case]]", f'name = "{timing}, {name}"',
                                      f'run.timing = "{timing}"', *lines]))
              for timing in ("instant", "timed") for name, lines in cases.items()
              if (timing, name) not in (("instant", "vip"), ("timed", "nearest"))]
    path.write_text("\n".join([COMMON, "\n\n".join(tables), ""]))
    return len(tables)


def write_studies(folder, strategies):
    """Writes the scenarios and their trace, and returns the number of runs of each by its name."""
    cases = {name: [f'strategy.name = "{name}"', STRATEGY_KEYS.get(name, ""), STALE, OUTAGES]
             for name in strategies} | FEATURES
    cases = {name: lines if name in WITHOUT_TTL else [TTL, *lines] for name, lines in cases.items()}
    write_trace(folder / "trace.csv")
    return {"synthetic": write_study(folder / "synthetic.toml", cases),
            "replay": write_study(folder / "replay.toml", REPLAYS)}
