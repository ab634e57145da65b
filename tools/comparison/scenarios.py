"""Draws small random scenarios over all features of the simulator.

`draw(seed, number)` depends on its two arguments alone. Nearly all scenarios are valid. The others
combine features that the program refuses together, so that refusals are compared too.

All times are drawn as shares of the run's expected length. Copies therefore expire, and outages
begin and end, while requests are being made.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .generator import caches, demand, http, network, strategies, traces
from .generator.draft import Draft, Table

SCENARIO_FILE = "scenario.toml"
REQUEST_LOG = "requests.csv"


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
    draft = Draft(f"{seed}/{number}")
    if draft.is_tree:
        network.draw_tree(draft)
    else:
        network.draw_graph(draft)
    network.draw_links(draft)
    demand.draw_run(draft)
    if draft.source == "trace":
        traces.draw_trace(draft)
    elif draft.source == "web log":
        traces.draw_web_log(draft)
    else:
        demand.draw_synthetic_demand(draft)
    demand.draw_updates(draft)
    caches.draw_capacities(draft)
    caches.draw_shards(draft)
    caches.draw_policies(draft)
    caches.draw_admission(draft)
    strategies.draw_strategy(draft)
    if draft.has_expiry:
        http.draw_expiry(draft)
    if draft.has_outages:
        http.draw_outages(draft)
    _draw_output(draft)
    caches.draw_servers(draft)
    nodes = [{"name": name} | values for name, values in draft.own_values.items()]
    return Scenario({"run": draft.run, "topology": draft.topology, "workload": draft.workload,
                     "cache": draft.cache, "strategy": draft.strategy, "output": draft.output,
                     "validate": draft.validate, "node": nodes, "outage": draft.outages},
                    draft.inputs)


def _draw_output(draft: Draft) -> None:
    draft.maybe(0.25, draft.output, "requests", REQUEST_LOG)
    draft.maybe(0.25, draft.output, "node_series", True)
    draft.maybe(0.3, draft.output, "interval", draft.time(0.02, 0.2))
    draft.maybe(0.3, draft.output, "objects", 31)
    draft.maybe(0.1, draft.output, "top", 3)


def features(scenario: Scenario) -> str:
    """Names the main features of a scenario, so that a pattern among differences shows."""
    keys = scenario.keys
    workload, cache = keys["workload"], keys["cache"]
    optional = {
        "trace": "trace" in workload, "slices": "slice" in workload,
        "ttl": any("ttl" in table for table in (workload, cache, *workload.get("class", []))),
        "outage": bool(keys["outage"]) or "failures" in keys["strategy"],
        "updates": "update_rate" in workload or "update_trace" in workload,
        "shards": "shards" in cache, "tiers": "tier" in cache, "log": "requests" in keys["output"]}
    return " ".join([keys["strategy"]["name"], keys["run"].get("timing", "instant"),
                     "tree" if {"levels", "names"} & set(keys["topology"]) else "graph",
                     *(name for name, is_there in optional.items() if is_there)])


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
