"""Metrics against the swept keys, and against each other."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.ticker import EngFormatter

from .._files import Run
from .._pairs import Baseline
from .._style import GREY, MARKERS, add_legend, line_style, panels, plain
from .._text import quantity
from .bounds import MEASURES, Bounds, band_of, bounds_of
from .variants import (Chart, Variant, from_summary, label_of, over_baseline, short_key, shown,
                       some_of, with_predictions)

Metric = Callable[[Run], float]


@dataclass
class Line:
    name: str
    points: list[Variant] = field(default_factory=list)
    predicted: list[Variant] = field(default_factory=list)


def of_members(name: str, reduce: Callable[[Any], float]) -> Metric:
    def metric(run: Run) -> float:
        cloud = run.read("cloud")
        return reduce(cloud[name][cloud["member_of"] >= 0]) if name in cloud else math.nan
    return metric


METRICS: dict[str, Callable[[Run], Any]] = {
    "Hit ratio (%)": from_summary("hit_ratio", 100),
    "Byte hit ratio (%)": lambda run: (
        math.nan if abs(run.summary["byte_hit_ratio"] - run.summary["hit_ratio"]) < 1e-9
        else 100 * run.summary["byte_hit_ratio"]),
    "Outdated hits (% of requests)": lambda run: (
        100 * run.summary.get("outdated_hits", math.nan) / max(run.summary["requests"], 1)),
    "Mean round trip (ms)": from_summary("mean_latency", 1e3),
    "Hops saved per request": from_summary("mean_hops_saved"),
    "Penalty": lambda run: run.summary["penalty"] if "tiers" in run.groups else math.nan,
    "Traffic per byte requested": lambda run: (
        run.summary.get("traffic_bytes", math.nan) / max(run.summary["bytes"], 1)),
    "Stored share (%)": of_members("stored_share", lambda shares: 100 * float(shares.mean())),
    "Heaviest beacon over the mean": of_members(
        "beacon_load", lambda loads: float(loads.max() / max(loads.mean(), 1e-9))),
    "Cost per month": from_summary("cost"),
    "Least capacity for the target": from_summary("target_capacity"),
}
UNITS_OF_KEYS = {"rate": "per s", "capacity": "objects", "delay": "s", "duration": "s",
                 "ttl": "s"}


def _number(value: Any) -> tuple[float, str] | None:
    """Returns a swept value as a number and its unit, which may be percent."""
    share = re.fullmatch(r"(\d+\.?\d*) *%", str(value))
    return (float(share[1]), "%") if share else quantity(value)


def positions_on(axes: Any, key: str, values: Sequence[Any]) -> dict[Any, float]:
    """Labels the axis, and returns where each value lies on it."""
    distinct = list(dict.fromkeys(values))
    numbers = [one for one in map(_number, distinct) if one]
    if len(numbers) < len(distinct) or len({unit for _, unit in numbers}) > 1:
        step = -(-len(distinct) // 24)
        axes.set_xticks(range(0, len(distinct), step),
                        [plain(shown(value), 18) for value in distinct[::step]],
                        rotation=30 if len(distinct) <= 12 else 60, ha="right",
                        rotation_mode="anchor")
        axes.set_xlabel(plain(key))
        return {value: float(place) for place, value in enumerate(distinct)}
    positive = [number for number, _ in numbers if number > 0]
    if positive and max(positive) >= 50 * min(positive):
        if len(positive) == len(numbers):
            axes.set_xscale("log")
        else:
            axes.set_xscale("symlog", linthresh=min(positive), linscale=0.5)
    unit = numbers[0][1] or UNITS_OF_KEYS.get(re.split("[._]", key)[-1], "")
    if unit == "bytes":
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set_xlabel(plain(key) + (f" ({unit})" if unit else ""))
    return {value: number for value, (number, _) in zip(distinct, numbers)}


def lines_along(key: str, variants: Sequence[Variant]) -> tuple[list[Line], str]:
    """Variants that differ only in the key, with their predictions."""
    lines: dict[str, Line] = {}
    for one, model in with_predictions(variants):
        if key in one.first.parameters:
            line = lines.setdefault(one.name(without=key), Line(one.name(without=key)))
            line.points.append(one)
            line.predicted += [model] if model else []
    return some_of(list(lines.values()), 12)


def style_of(number: int, line: Line) -> dict[str, Any]:
    return line_style(number) | {
        "marker": MARKERS[number % len(MARKERS)] if len(line.points) <= 20 else ".",
        "markersize": 4, "label": plain(line.name, 50)}


def draw_along(axes: Any, key: str, lines: Sequence[Line], metric: Metric) -> dict[Any, float]:
    """Returns where each value of the key lies on the axis."""
    places = positions_on(axes, key,
                          [one.first.parameters[key] for line in lines for one in line.points])

    def estimates(variants: Sequence[Variant]) -> list[tuple[float, float, float]]:
        found = ((places[one.first.parameters[key]], *one.estimate(metric)) for one in variants)
        return sorted(point for point in found if not math.isnan(point[1]))

    # Nothing lies between two names, so no line joins them.
    apart = {} if all(map(_number, places)) else {"linestyle": "none", "markersize": 6}
    means = []
    for number, line in enumerate(lines):
        if points := estimates(line.points):
            axes.errorbar(*zip(*points), **style_of(number, line) | apart)
        if predicted := estimates(line.predicted):
            axes.plot(*np.transpose(predicted)[:2], "x" if apart else "x:", color="#555555",
                      linewidth=0.8, label="Predicted")
        means += [mean for _, mean, _ in points + predicted]
    if means and min(means) > 0 and max(means) > 100 * min(means):
        axes.set_yscale("log")
    return places


def draw_bounds(axes: Any, key: str, lines: Sequence[Line], places: dict[Any, float],
                bounds: Bounds, measure: str) -> None:
    """Lines that differ only in their way of caching share a band.

    Where there are several bands, each has the colour and the name of the first of its lines.
    """
    first_lines: dict[tuple[tuple[float, float, float], ...], int] = {}
    for number, line in enumerate(lines):
        band = sorted((places[one.first.parameters[key]], *band_of(one, bounds, measure))
                      for one in line.points)
        if known := tuple(point for point in band if not math.isnan(point[1])):
            first_lines.setdefault(known, number)
    for known, number in first_lines.items():
        style: dict[str, Any] = {"color": GREY, "label": "The optimum lies here"}
        if len(first_lines) > 1:
            style = {"color": line_style(number)["color"], "alpha": 0.2,
                     "label": plain(f"Optimum for {lines[number].name}", 50)}
        # The edge keeps the band visible where the two bounds meet.
        axes.fill_between(*np.transpose(known), linewidth=2.5, zorder=0, **style)


def swept_keys(variants: Sequence[Variant]) -> list[str]:
    values: dict[str, set[Any]] = {}
    for one in variants:
        for key, value in one.first.parameters.items():
            values.setdefault(key, set()).add(value)
    return [key for key in values if len(values[key]) > 1]


def file_name(key: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", key)


def varies(metric: Metric, lines: Sequence[Line]) -> bool:
    values = [value for line in lines for one in line.points
              if not math.isnan(value := metric(one.first))]
    return bool(values) and max(values) - min(values) > 1e-3 * max(values)


def against_swept_keys(variants: Sequence[Variant], baseline: Baseline | None = None
                       ) -> Iterator[Chart]:
    """The variants may include bounds, which are drawn behind their simulations."""
    bounds = bounds_of(variants)
    variants = [one for one in variants if "bound" not in one.first.groups]
    compared = over_baseline(variants, baseline)
    for key in swept_keys(variants):
        lines, note = lines_along(key, variants)
        metrics = [name for name in METRICS if varies(METRICS[name], lines)] or ["Hit ratio (%)"]
        figure, axes = panels(len(metrics), 2.9, columns=2)
        for one_axes, name in zip(axes, metrics):
            places = draw_along(one_axes, key, lines, compared(METRICS[name]))
            if bounds and baseline is None and name in MEASURES:
                draw_bounds(one_axes, key, lines, places, bounds, name)
            one_axes.set_ylabel(label_of(name, baseline))
        add_legend(axes)
        has_bars = any(len(one.runs) > 1 for one in variants)
        yield Chart(f"sweep-{file_name(key)}", f"Against {key}", figure,
                    ("Bars are 95% confidence intervals." if has_bars else "") + note)


def delay_against_penalty(variants: Sequence[Variant]) -> Iterator[Chart]:
    tiered = [one for one in variants if "tiers" in one.first.groups]
    if len(tiered) < 2:
        return
    keys = sorted(swept_keys(tiered), key=lambda key: not key.endswith("omega"))
    key = keys[0] if keys else ""
    lines, note = (lines_along(key, tiered) if key else
                   some_of([Line(one.label, [one]) for one in tiered], 12))
    figure, (axes,) = panels(1, 3.6)
    for number, line in enumerate(lines):
        axes.plot([one.figure("penalty") for one in line.points],
                  [one.figure("total_delay") for one in line.points],
                  **style_of(number, line) | {"markersize": 6})
    axes.set(xlabel="Penalty (the tiers' costs)", ylabel="Total delay (s)")
    if all(one.figure("total_delay") > 0 for one in tiered):
        axes.set_yscale("log")
    add_legend([axes])
    yield Chart("delay-against-penalty", "Delay against penalty", figure,
                (f"Each line follows {short_key(key)}." if key else "") + note)
