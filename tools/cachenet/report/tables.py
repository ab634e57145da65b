"""The tables of single runs: by class, by requester, by URL, and against the log."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from .._files import Run
from .variants import Variant, some_of

Columns = Mapping[str, Sequence[str]]
MOST_ROWS = 1000
CAUSES = ("first", "evicted", "not_admitted", "expired", "purged", "passed")


def html_table(columns: Columns) -> str:
    rows = ["".join(f"<th>{escape(heading)}</th>" for heading in columns)]
    rows += ["".join(f"<td>{escape(text)}</td>" for text in row) for row in zip(*columns.values())]
    return f'<div class="rows"><table><tr>{"</tr><tr>".join(rows)}</tr></table></div>'


def counts(values: Any) -> list[str]:
    return [f"{value:,.0f}" for value in values]


def percents(parts: Any, wholes: Any = 1) -> list[str]:
    return [f"{100 * float(part) / float(whole):.2f}" if whole > 0 else ""
            for part, whole in np.broadcast(parts, wholes)]


def traffic(heading: str, data: Mapping[str, Any]) -> Columns:
    hits = data["hits"].reshape(-1, len(data["name"])).sum(axis=0)
    columns = {heading: list(data["name"]), "Requests": counts(data["requests"]),
               "Hits (%)": percents(hits, data["requests"]), "Bytes": counts(data["bytes"]),
               "Origin's bytes": counts(data["origin_bytes"])}
    if "mean_latency" in data:
        columns["Mean (ms)"] = [f"{1e3 * value:.2f}" for value in data["mean_latency"]]
    return columns


def comparison(data: Mapping[str, Any]) -> Iterator[tuple[str, Columns]]:
    yield "Logged against simulated outcomes", {"Logged": list(data["status"])} | {
        f"Simulated {status}": counts(column)
        for status, column in zip(data["status"], data["table"].T)}
    if len(data.get("group_cause", [])) > 0:
        yield "Disagreements with the log", {
            "Likely cause": list(data["group_cause"]), "Logged": list(data["group_logged"]),
            "Simulated": list(data["group_simulated"]), "Requests": counts(data["group_requests"])}
    for by in ("class", "requester"):
        if len(data.get(by, [])) > 1:
            yield f"Agreement by {by}", {
                by.capitalize(): list(data[by]), "Requests": counts(data[f"{by}_requests"]),
                "Logged hits (%)": percents(data[f"{by}_logged_hit_ratio"]),
                "Simulated hits (%)": percents(data[f"{by}_simulated_hit_ratio"]),
                "Agreement (%)": percents(data[f"{by}_agreement"])}


def tables_of_run(run: Run) -> Iterator[tuple[str, Columns]]:
    if validation := run.read("validation"):
        yield from comparison(validation)
    for group, heading in (("classes", "Class"), ("requesters", "Requester")):
        data = run.read(group)
        if "origin_bytes" in data and len(data["name"]) > 1:
            yield f"By {heading.lower()}", traffic(heading, data)
    if shards := run.read("shards"):
        order = np.argsort(-shards["peak_rate"], kind="stable")
        yield "The busiest servers", {
            "Server": [f"{shards['node'][row]}/{shards['shard'][row]}" for row in order],
            "Requests": counts(shards["requests"][order]), "Bytes": counts(shards["bytes"][order]),
            "Peak (bytes/s)": counts(shards["peak_rate"][order])}
    if top := run.read("top"):
        yield "What costs the origin most", {
            "URL": list(top["url"]), "Origin's bytes": counts(top["origin_bytes"]),
            "Fetches": counts(top["origin_fetches"])} | {
                cause.replace("_", " ").capitalize(): counts(top[cause]) for cause in CAUSES}


def tables_of(variants: Sequence[Variant]) -> Iterator[str]:
    """Yields HTML for the first run of a few variants. Of several, each starts folded."""
    for one in some_of(variants, 12)[0]:
        parts = []
        for title, columns in tables_of_run(one.first):
            rows = len(next(iter(columns.values())))
            parts.append(f"<h2>{title}</h2>"
                         + html_table({name: cells[:MOST_ROWS] for name, cells in columns.items()}))
            if rows > MOST_ROWS:
                parts.append(f'<p class="note">Shown are the first {MOST_ROWS:,} of {rows:,}.</p>')
        if parts and len(variants) > 1:
            parts = [f"<details><summary>Tables of {escape(one.label)}</summary>", *parts,
                     "</details>"]
        yield from parts
