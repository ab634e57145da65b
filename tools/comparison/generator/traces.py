"""Draws traces and web logs, with the keys that replay them."""

import json
from time import gmtime, strftime

from .demand import draw_update_trace, popular_objects
from .draft import MEAN_SIZE, Draft


def draw_trace(draft: Draft) -> None:
    layout = draft.weighted({"node column": 5, "dealt": 2, "file per node": 3})
    # With whole seconds, many records have the same time, also those of different nodes.
    digits = 0 if draft.seconds >= 20 and draft.chance(0.5) else 6
    start = draft.pick(0, 0, 1000, 1700000000.25)
    operations = draft.weighted({"": 6, "method": 3, "operation": 1})
    kinds = ({"GET": 90, "POST": 6, "PURGE": draft.pick(0, 4, 4)} if operations == "method"
             else {"get": 92, "set": 5, "delete": 3})
    sizes_differ, sizes_change = draft.chance(0.7), draft.chance(0.25)
    sizes = [draft.random.randint(200, 2 * MEAN_SIZE) if sizes_differ else MEAN_SIZE
             for _ in range(draft.objects + 1)]
    ttls = [draft.time(0.01, 0.3), draft.time(0.01, 0.1), draft.pick(0, draft.seconds)]
    columns = ["time", "object", "size"]
    if layout == "node column":
        columns.append("node")
    if operations:
        columns.append(operations)
    if draft.has_expiry and draft.chance(0.4):
        columns.append("ttl")
        draft.workload["ttl"] = "trace"
    if digits == 0:
        draft.maybe(0.4, draft.workload, "spread_seconds", True, False)
    if sizes_change:
        draft.maybe(0.7, draft.cache, "resized", "refetch", "keep")

    times = sorted(draft.random.uniform(0, draft.seconds) for _ in range(draft.requests))
    lines: dict[str, list[str]] = {}
    for time, item in zip(times, popular_objects(draft, draft.requests)):
        node = draft.pick(*draft.requesters)
        size = sizes[item] * (draft.pick(1, 1, 1, 2, 3) if sizes_change else 1)
        record = {"time": f"{start + time:.{digits}f}", "object": item, "size": size,
                  "node": node, operations: draft.weighted(kinds), "ttl": ttls[item % 3]}
        name = f"trace-{node}.csv" if layout == "file per node" else "trace.csv"
        lines.setdefault(name, [",".join(columns)]).append(
            ",".join(str(record[column]) for column in columns))
    draft.inputs |= {name: "\n".join(rows) + "\n" for name, rows in lines.items()}
    draft.workload["trace"] = "trace.csv" if layout != "file per node" else {
        json.dumps(node): f"trace-{node}.csv" for node in draft.requesters}
    if draft.chance(0.2):
        draw_update_trace(draft, start)
    else:
        draw_growth(draft)


def draw_growth(draft: Draft) -> None:
    draft.maybe(0.2, draft.workload, "scale", {"users": 0.5}, {"users": 2.5}, {"content": 2},
                {"users": 1.5, "content": 0.7})


def draw_web_log(draft: Draft) -> None:
    """Draws a log in the Combined format, with a host, the cache's status and a range."""
    is_by_node = draft.chance(0.4)
    draft.seconds = max(draft.seconds, 20)
    sizes = [draft.random.randint(200, 3 * MEAN_SIZE) for _ in range(draft.objects + 1)]
    times = sorted(draft.random.uniform(0, draft.seconds) for _ in range(draft.requests))
    for time, item in zip(times, popular_objects(draft, draft.requests)):
        method = draft.weighted({"GET": 94, "POST": 4, "PURGE": 2})
        first = draft.random.randrange(sizes[item]) if draft.chance(0.2) else 0
        status, part = (206, f"bytes={first}-{sizes[item] - 1}") if first else (200, "-")
        date = strftime("%d/%b/%Y:%H:%M:%S", gmtime(1700000000 + time))
        name = f"{draft.pick(*draft.requesters)}.log" if is_by_node else "access.log"
        draft.inputs[name] = draft.inputs.get(name, "") + (
            f'192.0.2.{int(time * 7) % 200} - - [{date} +0000] "{method} /{item} HTTP/1.1" '
            f'{status} {sizes[item] - first} "-" "-" a.example {draft.pick("HIT", "MISS")} '
            f'"{part}"\n')
    draft.workload["trace"] = "access.log" if not is_by_node else {
        json.dumps(node): f"{node}.log" for node in draft.requesters}
    draft.maybe(0.4, draft.workload, "slice", 2048, 4096)
    if "slice" not in draft.workload:
        draft.maybe(0.5, draft.cache, "ranges", "whole")
    if is_by_node and draft.chance(0.7):
        draft.validate["from"] = draft.pick("auto", 0, 3)
    else:
        draw_growth(draft)
    if draft.chance(0.5):
        draft.workload["rule"] = [{"match": "*1", "name": "brief", "ttl": draft.time(0.01, 0.2)},
                                  {"match": "a.*7", "name": "private", "pass": True}]
