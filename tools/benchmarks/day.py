"""A real CDN's run: capacities in bytes, and then a TTL, an outage or Varnish's rules."""

from .harness import Bench, rate, show, show_cores

REQUESTS = 10_000_000
DAY = {"run.requests": REQUESTS, "topology.levels": [64, 8, 1], "topology.delay": "10 ms",
       "workload.objects": 1e7, "workload.zipf": 0.9, "workload.rate": 20,
       "workload.sizes.law": "lognormal", "workload.sizes.median": "40 KB",
       "workload.sizes.sigma": 1.5, "cache.capacity": ["1 GB", "5 GB", "20 GB"],
       "strategy.name": "lce"}
TTL = "workload.ttl=10 min"
VARNISH = (TTL, "cache.software=varnish")
FEATURES = {"a TTL": (TTL,),
            "an outage": ('outage=[{node="L1.1",at="1 h",duration="10 min"}]',),
            "Varnish": VARNISH,
            "Varnish, timed": (*VARNISH, "run.timing=timed")}


def measure(bench: Bench) -> None:
    scenario = bench.scenario("day", DAY)
    plain, *others = bench.compare(bench.run(scenario),
                                   *(bench.run(scenario, *keys) for keys in FEATURES.values()))
    for name, timing in zip(FEATURES, others):
        show(f"day with {name}, one core", rate(REQUESTS, timing),
             f"without {rate(REQUESTS, plain)}", plain.seconds / timing.seconds)


def measure_cores(bench: Bench) -> None:
    scenario = bench.scenario("day", DAY)
    show_cores(bench, "day, a TTL, ages ignored", REQUESTS, scenario, TTL, "cache.age=ignored")
    show_cores(bench, "day, Varnish, 8 shards", REQUESTS, scenario, *VARNISH, "cache.shards=8")
