"""Metrics against the swept keys, and against each other."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from .._files import Run
from .._style import COLOURS, DASHES, MARKERS, add_legend, panels, plain
from .._text import quantity
from .variants import Chart, Variant, from_summary, short_key, shown, some_of

Metric = Callable[[Run], float]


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
    "Mean round trip (ms)": from_summary("mean_latency", 1e3),
    "Hops saved per request": from_summary("mean_hops_saved"),
    "Penalty": lambda run: run.summary["penalty"] if "tiers" in run.groups else math.nan,
    "Traffic per byte requested": lambda run: (
        run.summary.get("traffic_bytes", math.nan) / max(run.summary["bytes"], 1)),
    "Stored share (%)": of_members("stored_share", lambda shares: 100 * float(shares.mean())),
    "Heaviest beacon over the mean": of_members(
        "beacon_load", lambda loads: float(loads.max() / max(loads.mean(), 1e-9))),
    "Least capacity for the target": from_summary("target_capacity"),
}
UNITS_OF_KEYS = {"rate": "per s", "capacity": "objects", "delay": "s", "duration": "s"}


def positions_on(axes: Any, key: str, values: Sequence[Any]) -> dict[Any, float]:
    """Labels the axis, and returns where each value lies on it."""
    distinct = list(dict.fromkeys(values))
    numbers = [one for one in map(quantity, distinct) if one]
    if len(numbers) < len(distinct) or len({unit for _, unit in numbers}) > 1:
        step = -(-len(distinct) // 12)
        axes.set_xticks(range(0, len(distinct), step),
                        [plain(shown(value), 18) for value in distinct[::step]], rotation=30,
                        ha="right")
        axes.set_xlabel(plain(key))
        return {value: float(place) for place, value in enumerate(distinct)}
    positive = [number for number, _ in numbers if number > 0]
    if positive and max(positive) >= 50 * min(positive):
        if len(positive) == len(numbers):
            axes.set_xscale("log")
        else:
            axes.set_xscale("symlog", linthresh=min(positive), linscale=0.5)
    unit = numbers[0][1] or UNITS_OF_KEYS.get(re.split("[._]", key)[-1], "")
    axes.set_xlabel(plain(key) + (f" ({unit})" if unit else ""))
    return {value: number for value, (number, _) in zip(distinct, numbers)}


def lines_along(key: str, variants: Sequence[Variant]) -> tuple[list[list[Variant]], str]:
    lines: dict[str, list[Variant]] = {}
    for one in variants:
        if key in one.first.parameters:
            lines.setdefault(one.name(without=key), []).append(one)
    return some_of(list(lines.values()), 12)


def styles_of(key: str, lines: Sequence[Sequence[Variant]]) -> list[dict[str, Any]]:
    """A prediction is dashed, in the colour of its simulation."""
    def point(line: Sequence[Variant]) -> tuple[Any, ...]:
        run = line[0].first
        return run.case, *(value for other, value in run.parameters.items() if other != key)

    simulated = {point(line): number for number, line in enumerate(lines)
                 if not line[0].first.is_predicted}
    styles = []
    for number, line in enumerate(lines):
        is_twin = line[0].first.is_predicted and point(line) in simulated
        kind = simulated[point(line)] if is_twin else number
        styles.append({"color": COLOURS[kind % len(COLOURS)], "markersize": 4, "linewidth": 1.3,
                       "marker": "" if is_twin or len(line) > 20 else MARKERS[kind % len(MARKERS)],
                       "linestyle": DASHES[1 if is_twin else 2 * (kind // len(COLOURS))],
                       "label": plain(line[0].name(without=key), 44)})
    return styles


def draw_along(axes: Any, key: str, lines: Sequence[Sequence[Variant]], metric: Metric) -> None:
    places = positions_on(axes, key, [one.first.parameters[key] for line in lines for one in line])
    means = []
    for line, style in zip(lines, styles_of(key, lines)):
        points = np.array(sorted((places[one.first.parameters[key]], *one.estimate(metric))
                                 for one in line))
        points = points[~np.isnan(points[:, 1])]
        if len(points):
            axes.errorbar(*points.T, **style)
        means += list(points[:, 1])
    if means and min(means) > 0 and max(means) > 30 * min(means):
        axes.set_yscale("log")


def swept_keys(variants: Sequence[Variant]) -> list[str]:
    values: dict[str, set[Any]] = {}
    for one in variants:
        for key, value in one.first.parameters.items():
            values.setdefault(key, set()).add(value)
    return [key for key in values if len(values[key]) > 1]


def file_name(key: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", key)


def varies(metric: Metric, lines: Sequence[Sequence[Variant]]) -> bool:
    values = [value for line in lines for one in line if not math.isnan(value := metric(one.first))]
    return bool(values) and max(values) - min(values) > 1e-9 * max(values)


def against_swept_keys(variants: Sequence[Variant]) -> Iterator[Chart]:
    for key in swept_keys(variants):
        lines, note = lines_along(key, variants)
        metrics = [name for name in METRICS if varies(METRICS[name], lines)] or ["Hit ratio (%)"]
        figure, axes = panels(len(metrics), 2.9, columns=2)
        for one_axes, name in zip(axes, metrics):
            draw_along(one_axes, key, lines, METRICS[name])
            one_axes.set_ylabel(name)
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
    lines, note = lines_along(key, tiered) if key else some_of([[one] for one in tiered], 12)
    figure, (axes,) = panels(1, 3.6)
    for line, style in zip(lines, styles_of(key, lines)):
        axes.plot([one.figure("penalty") for one in line],
                  [one.figure("total_delay") for one in line], **style | {"markersize": 6})
    axes.set(xlabel="Penalty (the tiers' costs)", ylabel="Total delay (s)")
    if all(one.figure("total_delay") > 0 for one in tiered):
        axes.set_yscale("log")
    add_legend([axes])
    yield Chart("delay-against-penalty", "Delay against penalty", figure,
                (f"Each line follows {short_key(key)}." if key else "") + note)
