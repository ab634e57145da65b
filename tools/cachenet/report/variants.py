"""What a report shows side by side: runs that differ only in their replication."""

import json
import math
import re
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

from .._files import Run
from .._pairs import Baseline, baseline_runs, id_of
from .._replications import replications_of
from .._statistics import margin_of_mean
from .._style import plain

T = TypeVar("T")
NAMING_KEYS = ("strategy.name", "cache.policy", "cache.software")  # Their values say it all.


@dataclass
class Variant:
    runs: list[Run]
    source: str = ""  # Its file, where that tells it from others.
    _groups: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    @property
    def first(self) -> Run:
        return self.runs[0]

    @cached_property
    def point(self) -> tuple[Any, ...]:
        """What a prediction has in common with its simulation. A plan changes a capacity."""
        sections = tomllib.loads(self.first.scenario)
        model = {name: sections[name] for name in sections.keys() - {"run", "output", "target"}}
        return (self.first.case, json.dumps(model, sort_keys=True),
                "target_reached" in self.first.summary)

    def name(self, without: str = "") -> str:
        swept = [shown(value) if key in NAMING_KEYS else f"{short_key(key)} {shown(value)}"
                 for key, value in self.first.parameters.items() if key != without]
        return ", ".join(filter(None, [self.source, self.first.case, *swept]))

    @property
    def label(self) -> str:
        return self.name() or self.first.path.stem

    def groups(self, name: str) -> list[dict[str, Any]]:
        if name not in self._groups:
            self._groups[name] = [run.read(name) for run in self.runs]
        return self._groups[name]

    def has(self, path: str) -> bool:
        group, name = path.split("/")
        return group in self.first.groups and name in self.groups(group)[0]

    def mean(self, path: str) -> Any:
        """Of a dataset whose shape is the same in all replications."""
        group, name = path.split("/")
        return np.mean([data[name] for data in self.groups(group)], axis=0)

    def estimate(self, metric: Callable[[Run], float]) -> tuple[float, float]:
        """The mean, and half the width of its 95% confidence interval."""
        values = np.array([metric(run) for run in self.runs], dtype=float)
        if len(values) == 1:
            return values[0], 0
        return values.mean(), margin_of_mean(values.std(ddof=1), len(values))

    def figure(self, name: str) -> float:
        return self.estimate(from_summary(name))[0]


@dataclass
class Chart:
    name: str
    title: str
    figure: Figure
    caption: str = ""


def from_summary(name: str, scale: float = 1) -> Callable[[Run], float]:
    return lambda run: scale * float(run.summary.get(name, math.nan))


def over_baseline(variants: Sequence[Variant], baseline: Baseline | None
                  ) -> Callable[[Callable[[Run], float]], Callable[[Run], float]]:
    """Returns what turns a metric into its difference from the baseline's paired run, if any."""
    if baseline is None:
        return lambda metric: metric
    pairs = baseline_runs([run for one in variants for run in one.runs], baseline)
    return lambda metric: lambda run: (
        float(metric(run)) - float(metric(pairs[id_of(run)])) if id_of(run) in pairs else math.nan)


def label_of(metric: str, baseline: Baseline | None) -> str:
    if baseline is None:
        return metric
    name = baseline if isinstance(baseline, str) else ", ".join(map(shown, baseline.values()))
    return f"{metric.replace('(%)', '(points)')}\nover {plain(name, 30)}"


def short_key(key: str) -> str:
    return re.sub(r"^(workload\.class|\w+)\.", "", key)


def shown(value: Any) -> str:
    is_short = not isinstance(value, str) and float(f"{value:g}") == value
    return f"{value:g}" if is_short else str(value)


def variants_of(runs: Sequence[Run]) -> list[Variant]:
    found = [Variant(replications) for replications in replications_of(runs)]
    files = {run.path: run.is_predicted for run in runs if "bound" not in run.groups}
    for variant in found:
        path, is_predicted = variant.first.path, variant.first.is_predicted
        if list(files.values()).count(is_predicted) > 1:
            is_unique = [other.stem for other in files].count(path.stem) == 1
            variant.source = path.stem if is_unique else str(path)
        elif len(files) > 1 and is_predicted:
            variant.source = "predicted"
    return found


def some_of(items: Sequence[T], most: int) -> tuple[list[T], str]:
    """At most so many, evenly spread, and a sentence that says so if any are left out."""
    if len(items) <= most:
        return list(items), ""
    chosen = [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]
    return chosen, f" Shown are {most} of {len(items)}, evenly chosen."


def with_predictions(variants: Sequence[Variant]) -> list[tuple[Variant, Variant | None]]:
    """Each simulation with its prediction, if any, and the predictions that have none."""
    predicted = {one.point: one for one in variants if one.first.is_predicted}
    simulated = {one.point for one in variants if not one.first.is_predicted}
    return [(one, None if one.first.is_predicted else predicted.get(one.point))
            for one in variants if not (one.first.is_predicted and one.point in simulated)]
