"""Draws expiry and outages."""

from .draft import Draft, Table


def draw_expiry(draft: Draft) -> None:
    def times(low: float, high: float) -> list[float]:
        return [draft.time(low, high) for _ in range(3)]

    if "ttl" in draft.workload:
        pass
    elif draft.source == "mix" and draft.chance(0.3):
        draft.pick(*draft.workload["class"])["ttl"] = draft.time(0.01, 0.2)
    elif draft.classes and draft.chance(0.6):
        draft.workload["ttl"] = {name: draft.time(0.01, 0.3) for name in draft.some(draft.classes)}
    elif draft.chance(0.9):
        draft.workload["ttl"] = draft.time(0.01, 0.25)
    else:
        draft.cache["ttl"] = draft.per_level(*times(0.01, 0.25))
    # A bare TTL, and one that is not inherited, are common cases and may have drivers of
    # their own.
    style = draft.weighted({"bare": 2, "not inherited": 2, "software": 3, "mixed": 4})
    if style == "not inherited":
        draft.cache["age"] = "ignored"
    elif style == "software":
        draft.cache_key(1, "software", "varnish", "nginx")
    often = {"bare": 0, "not inherited": 0.15, "software": 0.15, "mixed": 0.5}[style]
    if style != "not inherited":
        draft.cache_key(often, "age", "exact", "seconds", "ignored")
    draft.cache_key(often / 3, "ttl", *times(0.01, 0.3))
    draft.cache_key(often / 3, "max_ttl", *times(0.01, 0.1))
    draft.cache_key(often, "stale", 0, *times(0.005, 0.1))
    draft.cache_key(often * (1.5 if draft.has_outages else 0.2), "stale_if_error", 0,
                    *times(0.02, 0.4))
    draft.cache_key(often, "keep", 0, "forever", *times(0.01, 0.1))
    draft.cache_key(often, "revalidate", True, True, False)
    draft.cache_key(often / 4, "ttl_reset", True)
    draft.cache_key(often / 4, "overhead", 0, 300)
    draft.cache_key(often / 4, "block", 0, 1024)


def draw_outages(draft: Draft) -> None:
    inner = [node for node in draft.nodes if node not in draft.requesters]
    subjects: list[Table] = []
    for _ in range(draft.pick(1, 1, 2, 3, 4)):
        kind = draft.weighted({"edge": 4, "inner": 3 * bool(inner),
                              "origin": 0 if draft.has_many_origins else 2,
                               "link": 2 * bool(draft.links)})
        subject: Table = {"node": draft.topology.get("origin", "origin")}
        if kind == "link":
            subject = {"link": draft.pick(*draft.links)}
        elif kind != "origin":
            subject = {"node": draft.pick(*(inner if kind == "inner" else draft.requesters))}
        if subject in subjects:
            continue
        subjects.append(subject)
        outage = subject | {"at": draft.time(0.1, 0.6) if draft.chance(0.95) else 0}
        if kind == "edge" and draft.chance(0.5 if draft.name == "cloud" else 0.05):
            draft.strategy.setdefault("failures", []).append(outage)
            continue
        draft.maybe(0.75, outage, "duration", draft.time(0.03, 0.3))
        if kind in ("edge", "inner"):
            draft.maybe(0.4, outage, "cold", False)
        if kind == "edge":
            draft.maybe(0.4, outage, "failover", "upstream")
        draft.outages.append(outage)
        if "duration" in outage and draft.chance(0.15):
            end = outage["at"] + outage["duration"]
            draft.outages.append(outage | {"at": round(end + draft.time(0.01, 0.1), 4)})
