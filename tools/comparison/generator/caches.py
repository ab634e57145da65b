"""Draws the capacities, shards, policies and admission rules of the caches."""

from .draft import MEAN_SIZE, Draft, Table

POLICIES = ["lru", "fifo", "random", "lfu", "k-hit", "k-lru", "climb", "dclimb", "static",
            "cost-lfu", "clock", "sieve", "s3-fifo", "arc", "slru", "2q", "gdsf", "w-tinylfu",
            "belady", "lirs", "lhd", "hyperbolic", "belady-size"]


def capacity(draft: Draft, objects: int) -> int | str:
    return f"{objects * MEAN_SIZE} B" if draft.in_bytes else objects


def tiers(draft: Draft) -> list[Table]:
    tiers: list[Table] = [{"capacity": capacity(draft, objects)}
                          for objects in draft.pick([4, 16], [4, 8, 24], [12])]
    for tier in tiers:
        rate = draft.requests / draft.seconds
        draft.maybe(0.6, tier, "read_rate", rate * 2, rate * 10)
        draft.maybe(0.3, tier, "write_rate", rate * 2, rate * 10)
        draft.maybe(0.4, tier, "admit_cost", 1, 4)
        draft.maybe(0.3, tier, "evict_cost", 1, 2)
    return tiers


def draw_capacities(draft: Draft) -> None:
    capacities = [capacity(draft, objects) for objects in (4, 8, 8, 16, 16, 40, 40, 100)]
    if draft.chance(0.6 if draft.name == "vip" else 0.12):
        draft.cache["tier"] = tiers(draft)
    elif draft.chance(0.06):
        draft.cache["total"] = capacity(draft, 15 * len(draft.nodes))
        draft.maybe(0.7, draft.cache, "placement", "degree", "betweenness", "demand")
    else:
        extremes = [capacity(draft, 0)] + ([] if draft.name in ("big", "vip") else ["unlimited"])
        draft.cache_key(1, "capacity", *capacities, *(extremes if draft.chance(0.3) else []))
    if draft.classes and draft.chance(0.3):
        draft.cache["admit"] = draft.per_level("all", *draft.classes)
    elif (draft.classes and "tier" not in draft.cache
          and draft.name not in ("big", "vip", "optimal-static") and draft.chance(0.3)):
        draft.cache["partition"] = {"web": 0.25, "vod": 0.75}


def draw_shards(draft: Draft) -> None:
    if draft.chance(0.25):
        draft.cache["shards"] = draft.pick(2, 3, 4)
    else:
        draft.cache_key(0.12, "shards", 1, 2, 3)


def allows_policy(draft: Draft, policy: str) -> bool:
    is_big_with_many_origins = draft.name == "big" and draft.has_many_origins
    if policy in ("climb", "dclimb"):
        return not draft.in_bytes
    if policy == "cost-lfu":
        return draft.name not in ("big", "distance", "cloud", "nearest", "optimal-static")
    if policy == "static":
        return draft.name not in ("distance", "cloud", "hash") and not is_big_with_many_origins
    if policy in ("belady", "belady-size"):
        return draft.name in ("edge", "lce", "lcp", "hash") and not (
            draft.is_timed or draft.has_http or draft.has_many_origins)
    return True


def draw_policies(draft: Draft) -> None:
    draft.cache_key(0.55, "policy",
                    *(policy for policy in POLICIES if allows_policy(draft, policy)))
    chosen = draft.cache.get("policy", [])
    chosen = chosen if isinstance(chosen, list) else [chosen]
    for key, policies, values in (
            ("k", ["k-hit", "k-lru"], [2, 3]), ("period", ["k-hit"], [50, 200]),
            ("ghost", ["climb", "dclimb"], [1, 4]), ("segments", ["slru"], [2, 3]),
            ("entry_share", ["s3-fifo", "2q", "w-tinylfu"], [20, 40]),
            ("ghost_share", ["s3-fifo", "2q"], [30, 100]), ("promotion", ["s3-fifo"], [1, 3]),
            ("samples", ["lhd", "hyperbolic", "belady-size"], [2, 16]),
            ("learning_period", ["lhd"], [100, 300])):
        if any(policy in chosen for policy in policies):
            draft.maybe(0.6, draft.cache, key, *values)


def draw_admission(draft: Draft) -> None:
    draft.cache_key(0.04, "overhead", 0, 300)
    draft.cache_key(0.04, "block", 0, 1024)
    draft.cache_key(0.07, "min_uses", 1, 2, 3)
    draft.cache_key(0.05, "max_object", 2500, 4000, 20000)
    draft.cache_key(0.08, "admission", "none", "tinylfu", "bloom", "adaptsize")
    if "admission" in draft.cache:
        draft.cache["bloom_period"] = draft.time(0.05, 0.4)


def draw_servers(draft: Draft) -> None:
    """Draws a bounded load and an outage of a shard, where all caches have several shards."""
    has_shards = draft.cache.get("shards") in range(2, 1025) and not any(
        "shards" in values for values in draft.own_values.values())
    if not has_shards or draft.name in ("none", "nearest", "big", "distance", "vip", "cloud"):
        return
    draft.maybe(0.3, draft.cache, "bounded_load", 1, 1.25)
    if draft.chance(0.4):
        draft.outages.append({"node": draft.pick(*draft.caches), "shard": draft.pick(1, 2),
                              "at": draft.time(0.1, 0.5), "duration": draft.time(0.05, 0.4),
                              "cold": draft.chance(0.7)})
