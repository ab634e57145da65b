"""A scenario while it is being drawn, and the random choices that all its sections use."""

import random
from typing import Any, TypeVar

T = TypeVar("T")
Table = dict[str, Any]

# A strategy is drawn in proportion to its weight.
STRATEGIES = {"none": 1, "edge": 2, "lce": 10, "lcp": 3, "lcd": 5, "probcache": 2, "cl4m": 2,
              "random-one": 2, "hash": 3, "nearest": 2, "big": 5, "distance": 2, "vip": 2,
              "cloud": 4, "optimal-static": 1}
MEAN_SIZE = 3000


class Draft:
    """The constructor makes the choices that restrict the other choices."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(seed)
        self.run: Table = {}
        self.topology: Table = {}
        self.workload: Table = {}
        self.cache: Table = {}
        self.strategy: Table = {}
        self.output: Table = {}
        self.validate: Table = {}
        self.own_values: dict[str, Table] = {}
        self.outages: list[Table] = []
        self.inputs: dict[str, str] = {}

        self.name = self.weighted(STRATEGIES)
        self.has_expiry, self.has_outages = self.weighted(
            {(False, False): 40, (True, False): 22, (False, True): 13, (True, True): 25})
        self.has_http = self.has_expiry or self.has_outages
        self.is_timed = self.name == "vip" or (self.name != "nearest" and self.chance(0.32))
        self.is_tree = self.chance(0.65)
        self.source = self.weighted({"catalogue": 9, "mix": 3, "shot noise": 1, "trace": 6,
                                     "web log": 2})
        self.is_replay = self.source in ("trace", "web log")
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
