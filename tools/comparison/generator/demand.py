"""Draws the length of the run, and a synthetic demand with its updates."""

from typing import Any

from .draft import MEAN_SIZE, Draft, Table


def draw_run(draft: Draft) -> None:
    draft.run["seed"] = draft.random.randint(1, 10**6)
    if draft.is_timed:
        draft.run["timing"] = "timed"
    if not draft.is_replay or draft.chance(0.15):
        if draft.chance(0.75):
            draft.run["requests"] = draft.requests * (3 if draft.is_replay else 5) // 5
        else:
            draft.run["duration"] = draft.time(0.6, 0.7)
    warmups: list[Any] = [draft.requests // 5, f"{draft.time(0.05, 0.25)} s"]
    draft.maybe(0.5, draft.run, "warmup", *warmups, *(["20%"] if draft.is_replay else []))
    draft.maybe(0.03, draft.run, "first_replication", 3)


def sizes(draft: Draft) -> Table:
    draft.maybe(0.1, draft.workload, "resample_sizes", True)
    return draft.pick(
        {"size": draft.pick(1000, MEAN_SIZE, 5000)},
        {"sizes": {"law": "lognormal", "median": 2000, "sigma": draft.pick(0.5, 1.2)}},
        {"sizes": {"law": "pareto", "min": 1000, "shape": 1.3, "max": 60000}})


def catalogue(draft: Draft) -> Table:
    law: Table = draft.pick({"geometric": 0.95}, {"weibull": {"shape": 0.6, "scale": 10}})
    if draft.chance(0.85):
        law = {"zipf": draft.pick(0, 0.6, 0.9, 0.9, 1.2)}
    return {"objects": draft.objects} | law | sizes(draft)


def draw_synthetic_demand(draft: Draft) -> None:
    rate = draft.workload["rate"] = round(draft.requests / draft.seconds / len(draft.requesters), 3)
    if draft.source == "catalogue":
        draft.workload |= catalogue(draft)
        if draft.chance(0.1):
            draft.workload["flash"] = [{"at": draft.time(0.2, 0.5), "share": 0.3,
                                       "duration": draft.time(0.1, 0.3), "objects": [20, 29]}]
        draft.maybe(0.15, draft.workload, "ranking", "shuffled", 0.5)
        draft.maybe(0.1, draft.workload, "burstiness", 4)
        draft.maybe(0.15, draft.workload, "reshuffle", draft.time(0.2, 0.5))
        if draft.chance(0.1) and "zipf" in draft.workload:
            draft.own(draft.requesters).update(
                draft.pick({"objects": 29}, {"zipf": 0.4}, {"ranking": "shuffled"}))
    else:
        shares = draft.pick({"web": 0.4, "vod": 0.6}, {"web": 0.25, "vod": 0.5, "app": 0.25})
        draft.classes = list(shares)
        draft.workload["class" if draft.source == "mix" else "shot_noise"] = [
            {"name": name, "share": share}
            | (catalogue(draft) if draft.source == "mix" else shot_noise(draft))
            for name, share in shares.items()]
    if draft.chance(0.15):
        draft.own(draft.requesters)["rate"] = rate * draft.pick(0.5, 2)
    if draft.chance(0.1):
        draft.workload["cycle"] = {"amplitude": 0.6, "period": draft.time(0.3, 1),
                                   "spread": draft.time(0, 0.2)}


def shot_noise(draft: Draft) -> Table:
    table = {"volume": draft.pick(5, 30), "lifetime": draft.time(0.05, 0.4)} | sizes(draft)
    draft.maybe(0.5, table, "shape", 2)
    draft.maybe(0.5, table, "profile", "exponential")
    return table


def popular_objects(draft: Draft, count: int) -> list[int]:
    ranks = range(1, draft.objects + 1)
    return draft.random.choices(ranks, [1 / rank for rank in ranks], k=count)


def draw_update_trace(draft: Draft, start: float) -> None:
    times = sorted(draft.random.uniform(0, draft.seconds) for _ in range(draft.requests // 20))
    draft.inputs["updates.csv"] = "time,object\n" + "".join(
        f"{start + time:.6f},{item}\n"
        for time, item in zip(times, popular_objects(draft, len(times))))
    draft.workload["update_trace"] = "updates.csv"


def draw_updates(draft: Draft) -> None:
    if draft.source in ("catalogue", "mix") and draft.chance(0.35):
        if draft.source == "catalogue" and draft.chance(0.15):
            draw_update_trace(draft, 0)
        else:
            draft.workload["update_rate"] = draft.requests / draft.seconds * draft.pick(0.02, 0.2)
            draft.maybe(0.5, draft.workload, "update_ranking", "same")
            draft.maybe(0.2, draft.workload, "update_zipf", 0.5)
    if "update_rate" in draft.workload or "update_trace" in draft.workload:
        draft.maybe(0.8, draft.workload, "update_delivery", "push", "purge",
                    *(["none"] if draft.has_expiry else []))
