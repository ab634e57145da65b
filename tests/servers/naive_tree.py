"""A naive model of a tree of LRU caches with expiry and outages, under instant timing.

It follows docs/concepts/http.md, and shares nothing with the simulator. Times are whole
milliseconds. Where the manual is silent, the model has the rules that the program's request logs
show:

- Of equally near edges, the one that follows the failed edge in node order takes over its users.
  Their detour adds latency, but loads no link and meets no outage.
- A request tries the way upstream before `stale_if_error` answers it, and that takes time.
- A cache passes on the age that it would give its own copy, even if it stores none.
- Under `lcd`, a cache that has an expired copy renews it, however far below the server it is.
- A cache does not store a response that is already too old for it to serve.
"""

from collections import Counter, OrderedDict
from dataclasses import dataclass
from math import inf

ORIGIN = "origin"


@dataclass
class Level:
    """The keys of one level of the tree. Its delay is that of the links above it."""

    nodes: int
    capacity: int
    delay: int
    age: str = "exact"
    ttl: int | None = None
    max_ttl: float = inf
    stale: int = 0
    stale_if_error: int = 0
    keep: float = inf


@dataclass
class Outage:
    """What is down is a node's name, ORIGIN, or a link as the pair of its lower and upper node."""

    what: str | tuple[str, str]
    at: int
    duration: float = inf
    cold: bool = True
    failover: str = "nearest"


@dataclass
class Copy:
    generated: int
    expires: float


@dataclass
class Response:
    """A response on its way down. Its request turned back at the node `farthest`."""

    server: str
    farthest: str
    age: int
    caches_passed: int = 0


class Tree:
    def __init__(self, levels, strategy, ttl, outages, shards=1, shard_of=lambda item: 0):
        self.levels, self.strategy, self.ttl, self.outages = levels, strategy, ttl, outages
        self.shards, self.shard_of = shards, shard_of
        self.depth, self.parent = {}, {}
        for depth, level in enumerate(levels):
            for index in range(level.nodes):
                node = f"L{depth + 1}.{index + 1}"
                self.depth[node] = depth
                self.parent[node] = ORIGIN if depth + 1 == len(levels) else (
                    f"L{depth + 2}.{index * levels[depth + 1].nodes // level.nodes + 1}")
        self.edges = [node for node, depth in self.depth.items() if depth == 0]
        # Each shard of a cache has its copies in the order of their use, the least recent first.
        self.caches = {node: [OrderedDict() for _ in range(shards)] for node in self.depth}
        self.now = -1
        self.totals, self.requests, self.hits, self.link_bytes = (Counter() for _ in range(4))

    def request(self, time, edge, item, size):
        """Follows a user's request, and returns its row of the request log."""
        self.restart_caches(time)
        self.now, self.item, self.size = time, item, size
        self.outcomes = [""] * len(self.levels)
        entry = self.entry_for(edge)
        response = self.fetch(entry)
        if response is None:
            self.totals["failed"] += 1
            return {"server": "failed", "outcomes": self.outcomes, "latency": None}
        if response.server != ORIGIN:
            self.hits[response.server] += 1
            self.totals["stale_hits"] += self.outcomes[self.depth[response.server]] == "stale"
        latency = 2 * (self.delay(edge, entry) + self.delay(entry, response.farthest))
        return {"server": response.server, "outcomes": self.outcomes, "latency": latency}

    def restart_caches(self, time):
        for outage in self.outages:
            if outage.what in self.caches and outage.cold and self.now < outage.at <= time:
                for shard in self.caches[outage.what]:
                    shard.clear()

    def outage_of(self, what):
        return next((outage for outage in self.outages if outage.what == what
                     and outage.at <= self.now < outage.at + outage.duration), None)

    def path(self, node):
        return [node] if node == ORIGIN else [node] + self.path(self.parent[node])

    def links_between(self, a, b):
        return [(node, self.parent[node]) for node in set(self.path(a)) ^ set(self.path(b))]

    def delay(self, a, b):
        return sum(self.levels[self.depth[lower]].delay for lower, _ in self.links_between(a, b))

    def entry_for(self, edge):
        """Returns the edge at which the users of this edge enter the tree."""
        outage = self.outage_of(edge)
        if outage is None or outage.failover == "upstream":
            return edge
        place = self.edges.index(edge)
        following = self.edges[place:] + self.edges[:place]
        live = [other for other in following if not self.outage_of(other)]
        return min(live, key=lambda other: self.delay(edge, other), default=edge)

    def fetch(self, node):
        """Returns the response that the node gives to the present request, or None."""
        if node == ORIGIN:
            if self.outage_of(ORIGIN):
                return None
            self.totals["origin_fetches"] += 1
            return Response(ORIGIN, ORIGIN, age=0)
        depth = self.depth[node]
        self.last_reached = node
        if self.outage_of(node):
            self.outcomes[depth] = "down"
            return self.fetch_from_parent(node)

        self.requests[node] += 1
        level = self.levels[depth]
        cache = self.caches[node][self.shard_of(self.item)]
        for item, copy in list(cache.items()):
            if self.now >= copy.expires + max(level.stale, level.stale_if_error) + level.keep:
                del cache[item]
        copy = cache.get(self.item)
        if copy:
            cache.move_to_end(self.item)
            own = Response(node, node, age=self.now - copy.generated)
            if self.now < copy.expires:
                self.outcomes[depth] = "hit"
                return own
            if self.now < copy.expires + level.stale:
                self.outcomes[depth] = "stale"
                self.store(cache, level, self.fetch_from_parent(node))
                return own

        self.outcomes[depth] = "miss"
        response = self.fetch_from_parent(node)
        if response is None and copy and self.now < copy.expires + level.stale_if_error:
            self.outcomes[depth] = "stale"
            own.farthest = self.last_reached
            return own
        self.store(cache, level, response)
        return response

    def fetch_from_parent(self, node):
        parent = self.parent[node]
        response = None if self.outage_of((node, parent)) else self.fetch(parent)
        if response:
            self.link_bytes[parent, node] += self.size
        return response

    def store(self, cache, level, response):
        """Renews the cache's copy, or makes one if the strategy leaves one here."""
        if response is None:
            return
        response.caches_passed += 1
        response.age = {"exact": response.age, "seconds": response.age // 1000 * 1000,
                        "ignored": 0}[level.age]
        if self.item not in cache and self.strategy == "lcd" and response.caches_passed > 1:
            return
        generated = self.now - response.age
        ttl = min(self.ttl if level.ttl is None else level.ttl, level.max_ttl)
        if self.now < generated + ttl + max(level.stale, level.stale_if_error):
            cache[self.item] = Copy(generated, generated + ttl)
        if len(cache) > level.capacity // self.shards:
            cache.popitem(last=False)
