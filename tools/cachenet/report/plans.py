"""The designs that a plan has tried, and strategies side by side."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._pairs import Baseline
from .._style import COLOURS, GREY, add_legend, panels, plain
from .serving import bar_height
from .variants import Chart, Variant, from_summary, label_of, over_baseline, some_of

COMPARED = [("Hit ratio (%)", "hit_ratio", 100), ("Mean round trip (ms)", "mean_latency", 1e3),
            ("Path stretch", "path_stretch", 1), ("Busiest link's bytes", "max_link_load", 1)]


def frontier(variants: Sequence[Variant]) -> Iterator[Chart]:
    searches = [one for one in variants
                if one.has("plan/cost") and len(one.groups("plan")[0]["cost"]) > 1]
    for number, one in enumerate(some_of(searches, 6)[0]):
        plan = one.groups("plan")[0]
        figure, axes = panels(2, sharex=True)
        measures = (("Bytes that the origin is spared (%)", 100 * plan["byte_hit_ratio"]),
                    ("Mean round trip (ms)", 1e3 * plan["mean_latency"]))
        marks = (("Simulated", plan["rank"] >= 0, GREY, "."),
                 ("On the frontier", plan["on_frontier"] == 1, COLOURS[0], "."),
                 ("Runners-up", np.isin(plan["rank"], range(2, 6)), COLOURS[1], "D"),
                 ("The answer", plan["rank"] == 1, COLOURS[5], "*"))
        for one_axes, (label, values) in zip(axes, measures):
            for name, chosen, colour, marker in marks:
                one_axes.plot(plan["cost"][chosen], values[chosen], marker, color=colour,
                              label=name, markersize=5 if marker == "D" else 11)
            one_axes.set(xlabel="Cost per month", ylabel=label)
        if 0 < 10 * plan["cost"].min() < plan["cost"].max():
            axes[0].set_xscale("log")
        add_legend(axes)
        title = ", ".join(filter(None, ["Cost against offload and latency", one.name()]))
        yield Chart(f"frontier-{number}", title, figure,
                    f"The answer is {plan['design'][plan['rank'] == 1][0]}.")


def side_by_side(variants: Sequence[Variant], baseline: Baseline | None = None) -> Iterator[Chart]:
    compared = over_baseline(variants, baseline)
    chosen, note = some_of(variants, 40)
    if len({one.first.case or one.first.parameters.get("strategy.name") for one in chosen}) < 2:
        return
    shown = [row for row in COMPARED if np.ptp([one.figure(row[1]) for one in chosen]) > 0]
    if not shown:
        return
    figure, axes = panels(len(shown), bar_height(len(chosen)) / (2 if len(shown) == 4 else 1) * 1.6,
                          sharey=True)
    for one_axes, (label, name, factor) in zip(axes, shown):
        means, margins = zip(*(one.estimate(compared(from_summary(name, factor)))
                               for one in chosen))
        one_axes.barh(range(len(chosen)), means, xerr=margins, color=COLOURS[4], height=0.7)
        one_axes.set_yticks(range(len(chosen)), [plain(one.label) for one in chosen])
        one_axes.set(xlabel=label_of(label, baseline), ylim=(len(chosen) - 0.5, -0.5))
    has_bars = any(len(one.runs) > 1 for one in chosen)
    yield Chart("side-by-side", "Side by side", figure,
                ("Lines are 95% confidence intervals." if has_bars else "") + note)
