"""Draws small random scenarios over all features of the simulator.

`draw(seed, number)` depends on its two arguments alone. Nearly all scenarios are valid. The others
combine features that the program refuses together, so that refusals are compared too.

All times are drawn as shares of the run's expected length. Copies therefore expire, and outages
begin and end, while requests are being made.
"""

import json
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
Table = dict[str, Any]

SCENARIO_FILE = "scenario.toml"
REQUEST_LOG = "requests.csv"

# A strategy is drawn in proportion to its weight.
STRATEGIES = {"none": 1, "edge": 2, "lce": 10, "lcp": 3, "lcd": 5, "probcache": 2, "cl4m": 2,
              "random-one": 2, "hash": 3, "nearest": 2, "big": 5, "distance": 2, "vip": 2,
              "cloud": 4}
POLICIES = ["lru", "fifo", "random", "lfu", "k-hit", "k-lru", "climb", "dclimb", "static",
            "cost-lfu", "clock", "sieve", "s3-fifo", "arc", "slru", "2q", "gdsf", "w-tinylfu",
            "belady"]
TREES = [[1], [3], [1, 1], [2, 1], [4, 1], [4, 2], [1, 1, 1], [4, 2, 1], [6, 2, 1], [6, 3, 1],
         [2, 2, 1, 1]]
MEAN_SIZE = 3000


@dataclass(frozen=True)
class Scenario:
    """A scenario's keys, and the text of the input files that they name."""

    keys: Table
    inputs: dict[str, str]

    def files(self) -> dict[str, str]:
        return {SCENARIO_FILE: as_toml(self.keys)} | self.inputs

    def write(self, folder: Path) -> Path:
        """Writes all files into the folder, and returns the path of the scenario file."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files().items():
            (folder / name).write_text(text)
        return folder / SCENARIO_FILE


def draw(seed: int, number: int) -> Scenario:
    return _Generator(f"{seed}/{number}").scenario()


def as_toml(keys: Table) -> str:
    """Writes each table as a section, and each list of tables as repeated sections."""
    sections = []
    for name, content in keys.items():
        header = f"[[{name}]]" if isinstance(content, list) else f"[{name}]"
        for table in content if isinstance(content, list) else [content]:
            if table:
                lines = [f"{key} = {_inline(value)}" for key, value in table.items()]
                sections.append("\n".join([header, *lines, ""]))
    return "\n".join(sections)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(one)}" for key, one in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value)


class _Generator:
    """Draws one scenario. The constructor makes the choices that restrict the other choices."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(seed)
        self.run: Table = {}
        self.topology: Table = {}
        self.workload: Table = {}
        self.cache: Table = {}
        self.strategy: Table = {}
        self.output: Table = {}
        self.own_values: dict[str, Table] = {}
        self.outages: list[Table] = []
        self.inputs: dict[str, str] = {}

        self.name = self.weighted(STRATEGIES)
        self.has_expiry, self.has_outages = self.weighted(
            {(False, False): 40, (True, False): 22, (False, True): 13, (True, True): 25})
        self.has_http = self.has_expiry or self.has_outages
        self.is_timed = self.name == "vip" or (self.name != "nearest" and self.chance(0.32))
        self.is_tree = self.chance(0.65)
        self.source = self.weighted({"catalogue": 9, "mix": 3, "shot noise": 1, "trace": 7})
        self.in_bytes = self.chance(0.4)
        self.objects = self.pick(30, 100, 400)
        self.requests = self.pick(1000, 2000, 3000)
        self.seconds = self.pick(2, 20, 20, 200)

        self.levels: list[int] = []
        self.nodes: list[str] = []
        self.requesters: list[str] = []
        self.caches: list[str] = []
        self.links: list[list[str]] = []
        self.has_many_origins = False
        self.classes: list[str] = []

    def scenario(self) -> Scenario:
        if self.is_tree:
            self.draw_tree()
        else:
            self.draw_graph()
        self.draw_links()
        self.draw_run()
        if self.source == "trace":
            self.draw_trace()
        else:
            self.draw_synthetic_demand()
        self.draw_updates()
        self.draw_capacities()
        self.draw_shards()
        self.draw_policies()
        self.draw_admission()
        self.draw_strategy()
        if self.has_expiry:
            self.draw_expiry()
        if self.has_outages:
            self.draw_outages()
        self.draw_output()
        nodes = [{"name": name} | values for name, values in self.own_values.items()]
        return Scenario({"run": self.run, "topology": self.topology, "workload": self.workload,
                         "cache": self.cache, "strategy": self.strategy, "output": self.output,
                         "node": nodes, "outage": self.outages}, self.inputs)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *values: T) -> T:
        return self.random.choice(values)

    def weighted(self, weights: dict[T, int]) -> T:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def some(self, values: list[str], least: int = 1) -> list[str]:
        return self.random.sample(values, self.random.randint(least, len(values)))

    def time(self, low: float, high: float) -> float:
        """Draws a time between two shares of the run. Half of the long ones are whole seconds."""
        seconds = self.random.uniform(low, high) * self.seconds
        return round(seconds) if seconds >= 1 and self.chance(0.5) else round(seconds, 4)

    def maybe(self, probability: float, table: Table, key: str, *values: Any) -> None:
        """Sets the key to one of the values with that probability."""
        if self.chance(probability):
            table[key] = self.pick(*values)

    def per_level(self, *values: Any) -> Any:
        """Draws one value for all nodes, or in a tree sometimes one for each level."""
        if self.is_tree and self.chance(0.5):
            return [self.pick(*values) for _ in self.levels]
        return self.pick(*values)

    def own(self, nodes: list[str]) -> Table:
        """Returns the [[node]] table of one of the nodes."""
        return self.own_values.setdefault(self.pick(*nodes), {})

    def cache_key(self, probability: float, key: str, *values: Any) -> None:
        """Sets a key of [cache] with that probability, and more rarely that of a single node."""
        if self.chance(probability):
            self.cache[key] = self.per_level(*values)
        if self.chance(probability / 8):
            self.own(self.caches)[key] = self.pick(*values)

    def draw_tree(self) -> None:
        self.levels = self.topology["levels"] = list(self.pick(*TREES))
        names = [[f"L{level}.{index + 1}" for index in range(count)]
                 for level, count in enumerate(self.levels, 1)]
        self.nodes = self.caches = [name for level in names for name in level]
        self.requesters = names[0]
        self.links = [[name, upper[index * len(upper) // len(lower)]]
                      for lower, upper in zip(names, names[1:]) for index, name in enumerate(lower)]

    def draw_graph(self) -> None:
        count = self.random.randint(3, 9)
        if self.chance(0.15):
            self.nodes = [str(number + 1) for number in range(count)]
            self.topology |= {"generate": self.pick("ring", "grid", "barabasi-albert"),
                              "nodes": count}
        else:
            self.nodes = [f"n{number}" for number in range(count)]
            pairs = {(self.random.randrange(node), node) for node in range(1, count)}
            for _ in range(self.pick(0, 1, 3, 5)):
                low, high = sorted(self.random.sample(range(count), 2))
                pairs.add((low, high))
            self.links = [[self.nodes[a], self.nodes[b]] for a, b in sorted(pairs)]
            self.topology["links"] = [
                link + [self.pick("0 ms", "2 ms", "7 ms")] if self.chance(0.2) else link
                for link in self.links]
        needs_one_origin = self.name == "big" and (self.is_timed or self.has_http)
        self.has_many_origins = not needs_one_origin and self.chance(0.45)
        others = self.nodes
        if self.has_many_origins:
            self.topology["origin"] = self.pick("spread", self.random.sample(self.nodes, 2))
        else:
            self.topology["origin"] = self.pick(*self.nodes)
            others = [node for node in self.nodes if node != self.topology["origin"]]
        self.requesters = self.caches = self.nodes
        if self.chance(0.5):
            self.requesters = self.topology["requesters"] = self.some(others)
        if self.chance(0.3):
            self.caches = self.topology["caches"] = self.some(others, least=2)
        self.maybe(0.2, self.topology, "routing", "delay")

    def draw_links(self) -> None:
        if self.chance(0.7):
            self.topology["delay"] = self.per_level("100 us", "2 ms", "10 ms", "10 ms", "40 ms")
        elif self.chance(0.1):
            self.topology["delay"] = 0
        self.maybe(0.15, self.topology, "access_delay", "3 ms")
        if self.is_timed and self.chance(0.5):
            rate = self.requests / self.seconds * self.pick(0.8, 2, 10)
            self.topology["bandwidth"] = self.pick(rate, f"{round(rate * MEAN_SIZE)} B/s")
            self.maybe(0.3, self.topology, "requests_queue", True)

    def draw_run(self) -> None:
        self.run["seed"] = self.random.randint(1, 10**6)
        if self.is_timed:
            self.run["timing"] = "timed"
        if self.source != "trace" or self.chance(0.15):
            if self.chance(0.75):
                self.run["requests"] = self.requests * (3 if self.source == "trace" else 5) // 5
            else:
                self.run["duration"] = self.time(0.6, 0.7)
        warmups: list[Any] = [self.requests // 5, f"{self.time(0.05, 0.25)} s"]
        self.maybe(0.5, self.run, "warmup", *warmups, *(["20%"] if self.source == "trace" else []))
        self.maybe(0.03, self.run, "first_replication", 3)

    def sizes(self) -> Table:
        return self.pick(
            {"size": self.pick(1000, MEAN_SIZE, 5000)},
            {"sizes": {"law": "lognormal", "median": 2000, "sigma": self.pick(0.5, 1.2)}},
            {"sizes": {"law": "pareto", "min": 1000, "shape": 1.3, "max": 60000}})

    def catalogue(self) -> Table:
        law: Table = self.pick({"geometric": 0.95}, {"weibull": {"shape": 0.6, "scale": 10}})
        if self.chance(0.85):
            law = {"zipf": self.pick(0, 0.6, 0.9, 0.9, 1.2)}
        return {"objects": self.objects} | law | self.sizes()

    def draw_synthetic_demand(self) -> None:
        rate = self.workload["rate"] = round(self.requests / self.seconds / len(self.requesters), 3)
        if self.source == "catalogue":
            self.workload |= self.catalogue()
            if self.chance(0.1):
                self.workload["flash"] = [{"at": self.time(0.2, 0.5), "share": 0.3,
                                           "duration": self.time(0.1, 0.3), "objects": [20, 29]}]
            self.maybe(0.15, self.workload, "ranking", "shuffled")
            self.maybe(0.15, self.workload, "reshuffle", self.time(0.2, 0.5))
            if self.chance(0.1) and "zipf" in self.workload:
                self.own(self.requesters).update(
                    self.pick({"objects": 29}, {"zipf": 0.4}, {"ranking": "shuffled"}))
        else:
            shares = self.pick({"web": 0.4, "vod": 0.6}, {"web": 0.25, "vod": 0.5, "app": 0.25})
            self.classes = list(shares)
            self.workload["class" if self.source == "mix" else "shot_noise"] = [
                {"name": name, "share": share}
                | (self.catalogue() if self.source == "mix" else self.shot_noise())
                for name, share in shares.items()]
        if self.chance(0.15):
            self.own(self.requesters)["rate"] = rate * self.pick(0.5, 2)
        if self.chance(0.1):
            self.workload["cycle"] = {"amplitude": 0.6, "period": self.time(0.3, 1),
                                      "spread": self.time(0, 0.2)}

    def shot_noise(self) -> Table:
        table = {"volume": self.pick(5, 30), "lifetime": self.time(0.05, 0.4)} | self.sizes()
        self.maybe(0.5, table, "shape", 2)
        self.maybe(0.5, table, "profile", "exponential")
        return table

    def popular_objects(self, count: int) -> list[int]:
        ranks = range(1, self.objects + 1)
        return self.random.choices(ranks, [1 / rank for rank in ranks], k=count)

    def draw_trace(self) -> None:
        layout = self.weighted({"node column": 5, "dealt": 2, "file per node": 3})
        # With whole seconds, many records have the same time, also those of different nodes.
        digits = 0 if self.seconds >= 20 and self.chance(0.5) else 6
        start = self.pick(0, 0, 1000, 1700000000.25)
        operations = self.weighted({"": 6, "method": 3, "operation": 1})
        kinds = ({"GET": 90, "POST": 6, "PURGE": self.pick(0, 4, 4)} if operations == "method"
                 else {"get": 92, "set": 5, "delete": 3})
        sizes_differ, sizes_change = self.chance(0.7), self.chance(0.25)
        sizes = [self.random.randint(200, 2 * MEAN_SIZE) if sizes_differ else MEAN_SIZE
                 for _ in range(self.objects + 1)]
        ttls = [self.time(0.01, 0.3), self.time(0.01, 0.1), self.pick(0, self.seconds)]
        columns = ["time", "object", "size"]
        if layout == "node column":
            columns.append("node")
        if operations:
            columns.append(operations)
        if self.has_expiry and self.chance(0.4):
            columns.append("ttl")
            self.workload["ttl"] = "trace"
        if sizes_change:
            self.maybe(0.7, self.cache, "resized", "refetch", "keep")

        times = sorted(self.random.uniform(0, self.seconds) for _ in range(self.requests))
        lines: dict[str, list[str]] = {}
        for time, item in zip(times, self.popular_objects(self.requests)):
            node = self.pick(*self.requesters)
            size = sizes[item] * (self.pick(1, 1, 1, 2, 3) if sizes_change else 1)
            record = {"time": f"{start + time:.{digits}f}", "object": item, "size": size,
                      "node": node, operations: self.weighted(kinds), "ttl": ttls[item % 3]}
            name = f"trace-{node}.csv" if layout == "file per node" else "trace.csv"
            lines.setdefault(name, [",".join(columns)]).append(
                ",".join(str(record[column]) for column in columns))
        self.inputs |= {name: "\n".join(rows) + "\n" for name, rows in lines.items()}
        self.workload["trace"] = "trace.csv" if layout != "file per node" else {
            json.dumps(node): f"trace-{node}.csv" for node in self.requesters}
        if self.chance(0.2):
            self.draw_update_trace(start)

    def draw_update_trace(self, start: float) -> None:
        times = sorted(self.random.uniform(0, self.seconds) for _ in range(self.requests // 20))
        self.inputs["updates.csv"] = "time,object\n" + "".join(
            f"{start + time:.6f},{item}\n"
            for time, item in zip(times, self.popular_objects(len(times))))
        self.workload["update_trace"] = "updates.csv"

    def draw_updates(self) -> None:
        if self.source in ("catalogue", "mix") and self.chance(0.35):
            if self.source == "catalogue" and self.chance(0.15):
                self.draw_update_trace(0)
            else:
                self.workload["update_rate"] = self.requests / self.seconds * self.pick(0.02, 0.2)
                self.maybe(0.5, self.workload, "update_ranking", "same")
                self.maybe(0.2, self.workload, "update_zipf", 0.5)
        if "update_rate" in self.workload or "update_trace" in self.workload:
            self.maybe(0.8, self.workload, "update_delivery", "push", "purge",
                       *(["none"] if self.has_expiry else []))

    def capacity(self, objects: int) -> int | str:
        return f"{objects * MEAN_SIZE} B" if self.in_bytes else objects

    def tiers(self) -> list[Table]:
        tiers: list[Table] = [{"capacity": self.capacity(objects)}
                              for objects in self.pick([4, 16], [4, 8, 24], [12])]
        for tier in tiers:
            rate = self.requests / self.seconds
            self.maybe(0.6, tier, "read_rate", rate * 2, rate * 10)
            self.maybe(0.3, tier, "write_rate", rate * 2, rate * 10)
            self.maybe(0.4, tier, "admit_cost", 1, 4)
            self.maybe(0.3, tier, "evict_cost", 1, 2)
        return tiers

    def draw_capacities(self) -> None:
        capacities = [self.capacity(objects) for objects in (4, 8, 8, 16, 16, 40, 40, 100)]
        if self.chance(0.6 if self.name == "vip" else 0.12):
            self.cache["tier"] = self.tiers()
        elif self.chance(0.06):
            self.cache["total"] = self.capacity(15 * len(self.nodes))
            self.maybe(0.7, self.cache, "placement", "degree", "betweenness", "demand")
        else:
            extremes = [self.capacity(0)] + ([] if self.name in ("big", "vip") else ["unlimited"])
            self.cache_key(1, "capacity", *capacities, *(extremes if self.chance(0.3) else []))
        if self.classes and self.chance(0.3):
            self.cache["admit"] = self.per_level("all", *self.classes)
        elif (self.classes and "tier" not in self.cache and self.name not in ("big", "vip")
              and self.chance(0.3)):
            self.cache["partition"] = {"web": 0.25, "vod": 0.75}

    def draw_shards(self) -> None:
        if self.chance(0.25):
            self.cache["shards"] = self.pick(2, 3, 4)
        else:
            self.cache_key(0.12, "shards", 1, 2, 3)

    def allows_policy(self, policy: str) -> bool:
        is_big_with_many_origins = self.name == "big" and self.has_many_origins
        if policy in ("climb", "dclimb"):
            return not self.in_bytes
        if policy == "cost-lfu":
            return self.name not in ("big", "distance", "cloud", "nearest")
        if policy == "static":
            return self.name not in ("distance", "cloud", "hash") and not is_big_with_many_origins
        if policy == "belady":
            return self.name in ("edge", "lce", "lcp", "hash") and not (
                self.is_timed or self.has_http or self.has_many_origins)
        return True

    def draw_policies(self) -> None:
        self.cache_key(0.55, "policy", *filter(self.allows_policy, POLICIES))
        chosen = self.cache.get("policy", [])
        chosen = chosen if isinstance(chosen, list) else [chosen]
        for key, policies, values in (
                ("k", ["k-hit", "k-lru"], [2, 3]), ("period", ["k-hit"], [50, 200]),
                ("ghost", ["climb", "dclimb"], [1, 4]), ("segments", ["slru"], [2, 3]),
                ("entry_share", ["s3-fifo", "2q", "w-tinylfu"], [20, 40]),
                ("ghost_share", ["s3-fifo", "2q"], [30, 100]), ("promotion", ["s3-fifo"], [1, 3])):
            if any(policy in chosen for policy in policies):
                self.maybe(0.6, self.cache, key, *values)

    def draw_admission(self) -> None:
        self.cache_key(0.07, "min_uses", 1, 2, 3)
        self.cache_key(0.05, "max_object", 2500, 4000, 20000)
        self.cache_key(0.08, "admission", "none", "tinylfu", "bloom")
        if "admission" in self.cache:
            self.cache["bloom_period"] = self.time(0.05, 0.4)

    def draw_strategy(self) -> None:
        keys = self.strategy
        keys["name"] = self.name
        if self.is_timed:
            self.maybe(0.45, keys, "aggregate", True, True, False)
            if not self.is_tree:
                self.maybe(0.3, keys, "forwarding", "lrt")
        if self.name == "lcp":
            self.maybe(0.7, keys, "probability", 0.1, 0.3, 0.9)
        elif self.name == "probcache":
            self.maybe(0.7, keys, "time_window", 1, 3)
        elif self.name == "nearest":
            self.maybe(0.5, keys, "copies", "lcd")
        elif self.name == "hash":
            self.draw_hash_routing()
        elif self.name in ("big", "distance"):
            keys["epoch"] = self.time(0.05, 0.3)
            self.maybe(0.5, keys, "popularity", "measured")
            if self.name == "big":
                self.maybe(0.3, keys, "sharing", "none")
                self.maybe(0.3, keys, "grow", False)
                self.maybe(0.5, keys, "allotment", "heuristic", "optimal")
        elif self.name == "vip":
            keys["slot"] = max(0.1, self.time(0.02, 0.1))
            self.maybe(0.6, keys, "window", 2, 5)
            self.maybe(0.5, keys, "omega", 0.5, 20)
        elif self.name == "cloud":
            self.draw_clouds()

    def draw_hash_routing(self) -> None:
        if not self.is_timed and not self.has_http:
            self.maybe(0.6, self.strategy, "delivery", "asymmetric", "multicast")
        if self.is_tree and self.chance(0.5):
            self.strategy["groups"] = "siblings"
            self.maybe(0.5, self.strategy, "peer_delay", "3 ms")
        elif len(self.requesters) >= 4 and self.chance(0.4):
            self.strategy["groups"] = [self.requesters[:2], self.requesters[2:4]]

    def draw_clouds(self) -> None:
        keys = self.strategy
        keys |= {"cloud_size": self.pick(2, 3, 4, 10), "cycle": self.time(0.05, 0.4)}
        self.maybe(0.6, keys, "placement", "adhoc", "beacon")
        self.maybe(0.2, keys, "hashing", "static")
        self.maybe(0.3, keys, "ring_size", 1, 3)
        self.maybe(0.2, keys, "ring_range", 10, 100)
        self.maybe(0.2, keys, "load_detail", False)
        self.maybe(0.2, keys, "threshold", 0.4, 0.6)
        self.maybe(0.2, keys, "weights", {"availability": 1, "frequency": 2}, {"consistency": 1})
        if self.is_tree:
            self.maybe(0.3, keys, "peer_delay", "3 ms")
        else:
            self.maybe(0.3, keys, "landmarks", 1, 2)
        if self.chance(0.2):
            self.own(self.requesters)["capability"] = 2

    def draw_expiry(self) -> None:
        def times(low: float, high: float) -> list[float]:
            return [self.time(low, high) for _ in range(3)]

        if "ttl" in self.workload:
            pass
        elif self.source == "mix" and self.chance(0.3):
            self.pick(*self.workload["class"])["ttl"] = self.time(0.01, 0.2)
        elif self.classes and self.chance(0.6):
            self.workload["ttl"] = {name: self.time(0.01, 0.3) for name in self.some(self.classes)}
        elif self.chance(0.9):
            self.workload["ttl"] = self.time(0.01, 0.25)
        else:
            self.cache["ttl"] = self.per_level(*times(0.01, 0.25))
        # A bare TTL, and one that is not inherited, are common cases and may have drivers of
        # their own.
        style = self.weighted({"bare": 2, "not inherited": 2, "software": 3, "mixed": 4})
        if style == "not inherited":
            self.cache["age"] = "ignored"
        elif style == "software":
            self.cache_key(1, "software", "varnish", "nginx")
        often = {"bare": 0, "not inherited": 0.15, "software": 0.15, "mixed": 0.5}[style]
        if style != "not inherited":
            self.cache_key(often, "age", "exact", "seconds", "ignored")
        self.cache_key(often / 3, "ttl", *times(0.01, 0.3))
        self.cache_key(often / 3, "max_ttl", *times(0.01, 0.1))
        self.cache_key(often, "stale", 0, *times(0.005, 0.1))
        self.cache_key(often * (1.5 if self.has_outages else 0.2), "stale_if_error", 0,
                       *times(0.02, 0.4))
        self.cache_key(often, "keep", 0, "forever", *times(0.01, 0.1))
        self.cache_key(often, "revalidate", True, True, False)
        self.cache_key(often / 4, "overhead", 0, 300)
        self.cache_key(often / 4, "block", 0, 1024)

    def draw_outages(self) -> None:
        inner = [node for node in self.nodes if node not in self.requesters]
        subjects: list[Table] = []
        for _ in range(self.pick(1, 1, 2, 3, 4)):
            kind = self.weighted({"edge": 4, "inner": 3 * bool(inner),
                                  "origin": 0 if self.has_many_origins else 2,
                                  "link": 2 * bool(self.links)})
            subject: Table = {"node": self.topology.get("origin", "origin")}
            if kind == "link":
                subject = {"link": self.pick(*self.links)}
            elif kind != "origin":
                subject = {"node": self.pick(*(inner if kind == "inner" else self.requesters))}
            if subject in subjects:
                continue
            subjects.append(subject)
            outage = subject | {"at": self.time(0.1, 0.6) if self.chance(0.95) else 0}
            if kind == "edge" and self.chance(0.5 if self.name == "cloud" else 0.05):
                self.strategy.setdefault("failures", []).append(outage)
                continue
            self.maybe(0.75, outage, "duration", self.time(0.03, 0.3))
            if kind in ("edge", "inner"):
                self.maybe(0.4, outage, "cold", False)
            if kind == "edge":
                self.maybe(0.4, outage, "failover", "upstream")
            self.outages.append(outage)
            if "duration" in outage and self.chance(0.15):
                end = outage["at"] + outage["duration"]
                self.outages.append(outage | {"at": round(end + self.time(0.01, 0.1), 4)})

    def draw_output(self) -> None:
        self.maybe(0.25, self.output, "requests", REQUEST_LOG)
        self.maybe(0.25, self.output, "node_series", True)
        self.maybe(0.3, self.output, "interval", self.time(0.02, 0.2))
        self.maybe(0.3, self.output, "objects", 31)
