"""Checks the sums that docs/reference/results.md promises, and the request log against them.

Each check yields a sentence for every promise that a run breaks.
"""

import csv
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

Datasets = dict[str, Any]
Row = dict[str, str]

# Each dataset of the summary is the sum of any of these that the run has.
BREAKDOWNS = {
    "requests": "objects/requests classes/requests series/requests requesters/requests "
                "class_series/requests",
    "bytes": "classes/bytes series/bytes requesters/bytes class_series/bytes",
    "hits": "levels/hits objects/hits classes/hits series/hits requesters/hits class_series/hits",
    "hit_bytes": "levels/hit_bytes classes/hit_bytes series/hit_bytes requesters/hit_bytes",
    "failed": "series/failed",
    "origin_fetches": "series/origin_fetches",
    "origin_bytes": "series/origin_bytes classes/origin_bytes class_series/origin_bytes",
} | {name: f"nodes/{name}" for name in (
    "insertions", "evictions", "aggregated", "stale_hits", "outdated_hits", "expired",
    "revalidations")}
CAUSES = ("first", "evicted", "not_admitted", "expired", "purged", "passed")


def _equal(left: str, a: Any, right: str, b: Any) -> Iterator[str]:
    if not np.array_equal(a, b):
        yield f"{left} is not {right}: {a} and {b}"


def _at_most(left: str, a: Any, right: str, b: Any) -> Iterator[str]:
    if np.any(np.asarray(a) > b):
        yield f"{left} exceeds {right}: {a} and {b}"


def _total(run: Datasets, *names: str) -> int:
    """Adds up all values of those datasets that the run has."""
    return sum(int(np.sum(run.get(name, 0))) for name in names)


def check_summary(run: Datasets) -> Iterator[str]:
    requests = run["summary/requests"]
    yield from _equal("hits + origin_requests + failed",
                      _total(run, "summary/hits", "summary/origin_requests", "summary/failed"),
                      "requests", requests)
    yield from _equal("latency/count + failed", _total(run, "latency/count", "summary/failed"),
                      "requests", requests)
    for whole, parts in BREAKDOWNS.items():
        for part in filter(run.__contains__, parts.split()):
            yield from _equal(part, _total(run, part), f"summary/{whole}", run[f"summary/{whole}"])
    if "misses/first" in run:
        yield from _equal("misses", _total(run, *(f"misses/{cause}" for cause in CAUSES)),
                          "origin_requests", run["summary/origin_requests"])
    if "requesters/origin_bytes" in run:
        has_unasked = "big/swaps" in run or _total(run, "summary/updates", "summary/stale_hits") > 0
        yield from (_at_most if has_unasked else _equal)(
            "requesters/origin_bytes", _total(run, "requesters/origin_bytes"), "origin_bytes",
            run["summary/origin_bytes"])
    if "validation/table" in run:
        yield from _equal("the requests of the validation",
                          _total(run, "validation/table", "validation/cold_requests",
                                 "validation/unknown_requests"), "requests", requests)
    if "top/origin_bytes" in run:
        yield from _at_most("top/origin_bytes", _total(run, "top/origin_bytes"), "origin_bytes",
                            run["summary/origin_bytes"])
    if "cloud/local_hits" in run:
        yield from _equal("local_hits + cloud_hits",
                          _total(run, "cloud/local_hits", "cloud/cloud_hits"),
                          "hits", run["summary/hits"])
    for less, more in (("stale_hits", "hits"), ("outdated_hits", "hits"), ("hit_bytes", "bytes"),
                       ("oversized_requests", "origin_requests"), ("distinct_objects", "copies")):
        yield from _at_most(less, run.get(f"summary/{less}", 0), more, run[f"summary/{more}"])


def check_nodes(run: Datasets) -> Iterator[str]:
    yield from _equal("nodes/hits + nodes/aggregated_hits",
                      _total(run, "nodes/hits", "nodes/aggregated_hits"),
                      "the summary's hits", run.get("summary/slice_hits", run["summary/hits"]))
    for less, more in (("hits", "lookups"), ("lookups", "requests"), ("peak_used", "capacity"),
                       ("peak_in_warmup", "capacity")):
        yield from _at_most(f"nodes/{less}", run[f"nodes/{less}"], more, run[f"nodes/{more}"])
    # Every copy takes at least one object or one byte of a capacity.
    yield from _at_most("copies", int(run["summary/copies"]), "the sum of nodes/peak_used",
                        _total(run, "nodes/peak_used"))
    for name in ("requests", "hits") if "node_series/hits" in run else ():
        yield from _equal(f"node_series/{name}", run[f"node_series/{name}"].sum(axis=1),
                          f"nodes/{name}", run[f"nodes/{name}"])
    if "shards/node" in run:
        for name, requests in zip(run["nodes/name"], run["nodes/requests"]):
            if (own := run["shards/node"] == name).any():
                yield from _equal("shards/requests", int(run["shards/requests"][own].sum()),
                                  "nodes/requests", int(requests))
    if "tiers/hits" in run:
        has_tiers = (run["tiers/insertions"] + run["tiers/hits"]).any(axis=1)
        for name in ("hits", "insertions", "evictions", "bytes_written"):
            yield from _equal(f"tiers/{name}", run[f"tiers/{name}"].sum(axis=1)[has_tiers],
                              f"nodes/{name}", run[f"nodes/{name}"][has_tiers])


def check_copies_of_cold_start(run: Datasets) -> Iterator[str]:
    """This holds only for a run without a warm-up, whose caches begin empty."""
    yield from _equal("copies", int(run["summary/copies"]), "insertions - evictions",
                      int(run["summary/insertions"]) - int(run["summary/evictions"]))


def read_log(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def outcomes_of(row: Row) -> list[str]:
    return [value for name, value in row.items() if name.startswith("level_") and value]


def check_log(run: Datasets, rows: list[Row]) -> Iterator[str]:
    servers = Counter(row["server"] for row in rows)
    names = [name.decode() for name in run["nodes/name"]]
    yield from _equal("the log's rows", len(rows), "the summary's requests",
                      run.get("summary/slices", run["summary/requests"]))
    yield from _equal("the log's sizes", sum(int(row["size"]) for row in rows),
                      "summary/bytes", run["summary/bytes"])
    yield from _equal("the log's servers", [servers[name] for name in names],
                      "nodes/hits + nodes/aggregated_hits",
                      run["nodes/hits"] + run.get("nodes/aggregated_hits", 0))
    yield from _equal("the log's rows without a latency", sum(not row["latency"] for row in rows),
                      "its failed ones", servers["failed"])
    if "summary/slices" in run:
        return
    yield from _equal("the log's failed rows", servers["failed"], "failed", run["summary/failed"])
    delay = sum(float(row["latency"] or 0) for row in rows)
    if not math.isclose(delay, run["summary/total_delay"], rel_tol=1e-9, abs_tol=1e-9):
        yield f"the log's latency is not total_delay: {delay} and {run['summary/total_delay']}"


def check_log_of_tree(run: Datasets, rows: list[Row], levels: list[int],
                      serves_on_error: bool) -> Iterator[str]:
    """This holds only where each request is looked up level by level, as under lce."""
    arrivals = [0] * len(levels)
    lookups = [0] * len(levels)
    above_stale = [0] * len(levels)
    for row in rows:
        outcomes = outcomes_of(row)
        for level, outcome in enumerate(outcomes):
            arrivals[level] += outcome != "down"
            counts = above_stale if "stale" in outcomes[:level] else lookups
            counts[level] += outcome not in ("down", "pass")

    def by_level(name: str) -> list[int]:
        return [int(part.sum()) for part in np.split(run[name], np.cumsum(levels))][:-1]

    yield from _equal("the log's outcomes", arrivals, "nodes/requests", by_level("nodes/requests"))
    # Above a stale hit stands a background fetch, which is no user's request. Under stale_if_error
    # it may also be the user's own request, which failed.
    found = by_level("nodes/lookups")
    if serves_on_error:
        lookups = np.clip(found, lookups, np.add(lookups, above_stale)).tolist()
    yield from _equal("the log's outcomes", lookups, "nodes/lookups", found)
