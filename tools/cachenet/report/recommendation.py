"""The opening of a plan's report: what to buy, for a reader who has not seen the scenario."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from .._files import Run
from .._style import COLOURS, GREY, add_legend, line_style, panels, plain
from .sweeps import lines_along, positions_on, swept_keys
from .tables import Columns, counts, html_table, percents
from .variants import Chart, Variant, some_of

UNLIMITED = 2**63 - 1


def in_units(value: float, units: Sequence[str]) -> str:
    """Three digits, and the unit of the right power of a thousand."""
    power = min(max(int(math.log10(max(float(f"{value:.3g}"), 1)) // 3), 0), len(units) - 1)
    return f"{value / 1000 ** power:.3g} {units[power]}"


def rate(bytes_per_second: float) -> str:
    return in_units(8 * float(bytes_per_second), ("b/s", "kb/s", "Mb/s", "Gb/s", "Tb/s"))


def capacity(amount: Any, in_bytes: Any) -> str:
    if amount in (0, UNLIMITED):
        return "unlimited" if amount else "none"
    units = ("B", "KB", "MB", "GB", "TB", "PB")
    return in_units(float(amount), units) if in_bytes else f"{amount:,} objects"


def money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.2f}"


def recommended_plan(variants: Sequence[Variant]) -> Variant | None:
    """Returns the plan that the page opens with. Of several, it is the one with most requests."""
    plans = [one for one in variants if "plan" in one.first.groups]
    return max(plans, key=lambda one: one.figure("requests")) if plans else None


def servers_by_node(run: Run) -> Any:
    nodes, shards = run.read("nodes"), list(run.read("shards").get("node", []))
    return np.array([max(shards.count(name), 1) if amount else 0
                     for name, amount in zip(nodes["name"], nodes["capacity"])])


def demand_in_words(run: Run) -> str:
    scale = tomllib.loads(run.scenario)["workload"].get("scale", {})
    parts = [f"{factor:g} times today's {what}" if not isinstance(factor, dict) else
             f"today's {what} times "
             + ", ".join(f"{by:g} for {name}" for name, by in factor.items())
             for what, factor in scale.items() if factor != 1]
    return "for " + " and ".join(parts) if parts else "for today's demand"


def headline(run: Run) -> str:
    nodes = run.read("nodes")
    used = nodes["capacity"] > 0
    sites, servers = int(used.sum()), int(servers_by_node(run).sum())
    total = capacity(min(sum(map(int, nodes["capacity"])), UNLIMITED),
                     nodes["capacity_in_bytes"][used].any())
    what = f"{total} of cache at {sites} site{'s' * (sites != 1)}" if sites else "no cache"
    if servers > sites:
        what = f"{servers} servers with {what}"
    if not run.summary["target_reached"]:
        return f"No design meets all targets {demand_in_words(run)}. The nearest has {what}."
    return f"Run {what}, {demand_in_words(run)}."


def key_figures(run: Run) -> Iterator[tuple[str, str]]:
    """Yields each figure with what it means."""
    today = run.read("today")
    if "cost" in run.summary:
        yield (money(run.summary["cost"]), "a month with this plan, which serves "
               f"{run.summary['byte_hit_ratio']:.0%} of the bytes from caches")
    if "cost" in today:
        yield (money(today["cost"]), "a month with today's caches and demand, which serve "
               f"{today['byte_hit_ratio']:.0%}")
    if "agreement" in today:
        doubt = "" if today["agrees"] else ", which is too few to trust it"
        yield (f"{math.floor(1000 * today['agreement']) / 10:.1f}%",
               f"of the logged requests get their real outcome in the model{doubt}")


def table_of_targets(targets: Mapping[str, Any]) -> Columns:
    def shown(values: Any) -> list[str]:
        return [f"{100 * value:.1f}%" if unit == "share" else rate(value) if unit == "bytes/s"
                else f"{value:.3g} {unit}" for value, unit in zip(values, targets["unit"])]

    def margin(worst: float, limit: float, is_least: bool) -> str:
        spare = worst - limit if is_least else (limit - worst) / limit
        amount = f"{100 * abs(spare):.1f}" + (" points" if is_least else "%")
        return amount if spare >= -1e-12 else f"missed by {amount}"

    worst = targets.get("value_in_failure", targets["value"])
    worst = np.where(targets["is_least"], np.minimum(worst, targets["value"]),
                     np.maximum(worst, targets["value"]))
    columns = {"Target": [name[0].upper() + name[1:] for name in targets["name"]],
               "Margin": list(map(margin, worst, targets["limit"], targets["is_least"])),
               "Limit": [("at least " if is_least else "at most ") + text
                         for is_least, text in zip(targets["is_least"], shown(targets["limit"]))],
               "Reached": shown(targets["value"])}
    if "value_in_failure" in targets:
        columns["In the worst failure"] = shown(targets["value_in_failure"])
    return columns


def table_of_sites(run: Run) -> Columns:
    nodes, today, shards = run.read("nodes"), run.read("today"), run.read("shards")
    before = today.get("capacity", np.zeros_like(nodes["capacity"]))
    rows = np.flatnonzero((nodes["capacity"] > 0) | (before > 0))[:1000]
    in_bytes = nodes["capacity_in_bytes"].any()
    columns = {"Site": list(nodes["name"][rows])}
    if shards:
        columns["Servers"] = counts(servers_by_node(run)[rows])
    columns["Capacity"] = [capacity(amount, in_bytes) for amount in nodes["capacity"][rows]]
    if today:
        columns["Today"] = [capacity(amount, in_bytes) for amount in before[rows]]
    columns["Hits (%)"] = percents(nodes["hits"][rows],
                                   nodes.get("lookups", nodes["requests"])[rows])
    if shards:
        peaks = [shards["peak_rate"][shards["node"] == name] for name in columns["Site"]]
        columns["Busiest server's peak"] = [rate(own.max()) if len(own) else "" for own in peaks]
    return columns


def opening_of(variants: Sequence[Variant]) -> Iterator[str]:
    """Yields HTML, or nothing if there is no plan."""
    plan = recommended_plan(variants)
    if plan is None:
        return
    run = plan.first
    yield f'<h2>Recommendation</h2><p class="lead">{escape(headline(run))}</p>'
    yield '<div class="figures">' + "".join(
        f"<p><strong>{figure}</strong>{escape(meaning)}</p>"
        for figure, meaning in key_figures(run)) + "</div>"
    if targets := run.read("targets"):
        yield html_table(table_of_targets(targets))
    if run.read("plan").get("range_ends"):
        yield ('<p class="note">Some capacities are at an end of the range that was searched, so a '
               "wider search may find a better plan.</p>")
    yield "<h2>By site</h2>" + html_table(table_of_sites(run))


def cost_against_growth(variants: Sequence[Variant]) -> Iterator[Chart]:
    plans = [one for one in variants if "plan" in one.first.groups and "cost" in one.first.summary]
    for key in (key for key in swept_keys(plans) if key.startswith("workload.scale")):
        figure, (axes,) = panels(1)
        lines, note = some_of(lines_along(key, plans)[0], 8)
        for number, line in enumerate(lines):
            values = [one.first.parameters[key] for one in line.points]
            places = positions_on(axes, key, values)
            points = sorted((places[value], one.figure("cost"), one.figure("target_reached") == 1)
                            for value, one in zip(values, line.points))
            x, cost, is_met = map(np.array, zip(*points))
            axes.plot(x, cost, marker="o", label=plain(line.name or "The best plan"),
                      **line_style(number))
            if not is_met.all():
                axes.plot(x[~is_met], cost[~is_met], "x", color=COLOURS[5], markersize=12,
                          label="It misses a target")
        if "cost" in (today := plans[0].first.read("today")):
            axes.axhline(today["cost"], color="black", linestyle=":", label="Today")
        axes.set(xlabel=f"Times today's {key.rpartition('.')[2]}", ylabel="Cost per month",
                 ylim=(0, None))
        add_legend([axes])
        yield Chart(f"growth-{key.rpartition('.')[2]}", "Cost against growth", figure,
                    "Each point is the cheapest plan for that demand." + note)


def worst_failure(variants: Sequence[Variant]) -> Iterator[Chart]:
    plan = recommended_plan(variants)
    if plan is None or not plan.has("failure/time") or len(plan.groups("failure")[0]["time"]) < 2:
        return
    failure, usual = plan.groups("failure")[0], plan.groups("series")[0]
    length = failure["end"] - failure["start"]
    figure, (left, right) = panels(2, sharex=True)
    for series, label, colour, width in ((usual, "Without it", GREY, 4),
                                         (failure, "With the failure", COLOURS[5], 1.4)):
        step = series["time"][1] - series["time"][0]
        reach = max(length, 3 * step)
        near = ((series["time"] >= failure["start"] - 2 * reach)
                & (series["time"] <= failure["end"] + 4 * reach))
        near[-1] = False  # The last step is seldom whole.
        hours = (series["time"][near] + step / 2) / 3600
        left.plot(hours, 8e-6 * series["origin_bytes"][near] / step, color=colour, linewidth=width,
                  label=label)
        right.plot(hours, 100 * series["hits"][near] / np.maximum(series["requests"][near], 1),
                   color=colour, linewidth=width)
    for axes, label in ((left, "Origin's rate (Mb/s)"), (right, "Hit ratio (%)")):
        axes.axvspan(failure["start"] / 3600, failure["end"] / 3600, color=GREY, alpha=0.25, lw=0)
        axes.set(xlabel="Hour", ylabel=label, ylim=(0, None))
    add_legend([left, right])
    yield Chart("worst-failure", "The worst failure", figure,
                f"Of {failure['tried']} single failures at a peak, that of {failure['name']} comes "
                "nearest to breaking a target. It is down in the shaded time, and comes back "
                "empty.")
