"""Finds for each run the run that it is compared with: a baseline's, or its bounds."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._files import Run

Baseline = str | Mapping[str, Any]
RunId = tuple[Path, int]


def id_of(run: Run) -> RunId:
    return run.path, run.number


def _labels(run: Run) -> dict[str, Any]:
    return {"case": run.case, **run.parameters}


def _values_of(baseline: Baseline, runs: Sequence[Run]) -> Mapping[str, Any]:
    """A text stands for the case of that name, or for that value of a swept key."""
    if not isinstance(baseline, str):
        return baseline
    keys = {key for run in runs for key, value in _labels(run).items() if value == baseline}
    if len(keys) > 1 and "case" not in keys:
        raise ValueError(f"{baseline!r} is a value of {' and of '.join(sorted(keys))}; give the "
                         "baseline as {key: value}")
    return {"case" if "case" in keys or not keys else keys.pop(): baseline}


def baseline_runs(runs: Sequence[Run], baseline: Baseline) -> dict[RunId, Run]:
    """Returns for each run the baseline's run with the same replication and other swept values.

    A run that has none is left out. A baseline in the run's own file comes first.
    """
    wanted = _values_of(baseline, runs)

    def point(run: Run) -> tuple[Any, ...]:
        return (run.is_predicted, run.replication,
                *sorted(pair for pair in _labels(run).items() if pair[0] not in wanted))

    by_point: dict[tuple[Any, ...], dict[Path, Run]] = {}
    for run in runs:
        if all(_labels(run).get(key) == value for key, value in wanted.items()):
            by_point.setdefault(point(run), {})[run.path] = run
    if not by_point:
        raise ValueError(f"no run has the case or the swept value {baseline!r}")
    return {id_of(run): found.get(run.path) or next(iter(found.values()))
            for run in runs if (found := by_point.get(point(run)))}


def _premises(run: Run, capacities: Any) -> str:
    """Returns all that a run's bounds depend on."""
    sections = tomllib.loads(run.scenario)
    sizing = ("overhead", "block", "software", "resized")

    def only(table: Mapping[str, Any], *names: str) -> dict[str, Any]:
        return {name: table[name] for name in names if name in table}

    nodes = [only(node, "name", "rate", "objects", "zipf", "ranking", "phase", *sizing)
             for node in sections.get("node", [])]
    return json.dumps([
        sections.get("topology"), sections.get("workload"), only(sections["cache"], *sizing),
        only(sections["run"], "seed", "first_replication", "requests", "duration", "warmup",
             "timing"), [node for node in nodes if len(node) > 1], capacities.tolist()],
        sort_keys=True)


def bounds_by_run(runs: Sequence[Run]) -> dict[RunId, dict[str, Any]]:
    """Returns the group `bound` for each simulation whose requests and capacities have one."""
    bounds = {_premises(run, data["capacity"]): data
              for run in runs if (data := run.read("bound"))}
    simulations = [run for run in runs if bounds and "nodes" in run.groups and not run.is_predicted]
    return {id_of(run): found for run in simulations
            if (found := bounds.get(_premises(run, run.read("nodes")["capacity"])))}


def gap_closed(reached: float, bound: Mapping[str, Any], name: str) -> float:
    """Returns the share of the way from LRU to the upper bound, for "hits" or "hit_bytes"."""
    lru, upper = bound[f"{name}_lru"][-1], bound[f"{name}_upper"][-1]
    return float((reached - lru) / (upper - lru)) if upper - lru > 1e-9 * upper else float("nan")
