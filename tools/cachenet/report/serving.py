"""Who served the requests, for which objects, how fast and when."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._style import COLOURS, GREY, HATCHES, add_legend, line_style, panel_title, panels, plain
from .variants import Chart, Variant, some_of, with_predictions

MOST_LEVELS = 6


def level_rows(values: Any, levels: int) -> Any:
    """Padded or summed to so many levels; the last stands for all later ones."""
    rows = np.zeros((levels, *np.shape(values)[1:]))
    np.add.at(rows, np.minimum(np.arange(len(values)), levels - 1), values)
    return rows


def level_names(variants: Sequence[Variant]) -> list[str]:
    deepest = max(int(np.flatnonzero(one.mean("levels/hits")).max(initial=0)) + 1
                  for one in variants)
    names = [f"Level {level + 1}" for level in range(min(deepest, MOST_LEVELS))]
    return names[:-1] + [names[-1] + (" and later" if deepest > MOST_LEVELS else "")]


def stacked_bars(axes: Any, labels: Sequence[str], shares: Any, names: Sequence[str],
                 colours: Sequence[str]) -> None:
    """A bar for each row of `shares`, in percent."""
    starts = np.zeros(len(labels))
    for number, (column, name, colour) in enumerate(zip(np.transpose(shares), names, colours)):
        bars = axes.barh(range(len(labels)), column, left=starts, color=colour, label=plain(name),
                         edgecolor="white", linewidth=0.5,
                         hatch="" if colour == GREY else HATCHES[number % len(HATCHES)])
        axes.bar_label(bars, [f"{share:.0f}" if share >= 4 else "" for share in column],
                       label_type="center", fontsize=7,
                       bbox={"facecolor": colour, "edgecolor": "none", "pad": 0.5},
                       color="white" if colour in (COLOURS[0], COLOURS[6]) else "black")
        starts += column
    axes.set_yticks(range(len(labels)), [plain(label) for label in labels])
    axes.set(xlim=(0, 100), ylim=(len(labels) - 0.5, -0.5))


def bar_height(bars: int) -> float:
    return max(1.9, 0.9 + 0.24 * bars)


def who_served(variants: Sequence[Variant]) -> Iterator[Chart]:
    chosen, note = some_of(variants, 40)
    names = level_names(chosen)
    measures = [("requests", "levels/hits")]
    if any(abs(one.figure("hit_ratio") - one.figure("byte_hit_ratio")) > 1e-9 for one in chosen):
        measures.append(("bytes", "levels/hit_bytes"))
    figure, axes = panels(len(measures), bar_height(len(chosen)), sharey=True)
    for one_axes, (whole, part) in zip(axes, measures):
        hits = np.array([level_rows(one.mean(part), len(names)) / max(one.figure(whole), 1e-300)
                         for one in chosen])
        stacked_bars(one_axes, [one.label for one in chosen],
                     100 * np.column_stack([hits, 1 - hits.sum(axis=1)]), [*names, "Origin"],
                     [*COLOURS[:len(names)], GREY])
        one_axes.set_xlabel(f"Share of {whole} (%)")
    add_legend(axes)
    if any(one.has("cloud/member_of") for one in chosen):
        note = " In a cloud, level 2 is any other member." + note
    yield Chart("who-served", "Who served", figure,
                "Level 1 is the first cache on a request's path." + note)


def against_prediction(variants: Sequence[Variant]) -> Iterator[Chart]:
    pairs = [(one, model) for one, model in with_predictions(variants)
             if model and one.figure("requests") and model.figure("requests")]
    if not pairs:
        return
    names = level_names([one for one, _ in pairs])
    simulated, predicted = (
        np.array([100 * level_rows(one.mean("levels/hits"), len(names)) / one.figure("requests")
                  for one in side]) for side in zip(*pairs))
    figure, (left, right) = panels(2)
    left.axline((0, 0), slope=1, color=GREY, zorder=0)
    right.axhline(0, color=GREY, zorder=0)
    for level, name in enumerate(names):
        left.scatter(simulated[:, level], predicted[:, level], 16, COLOURS[level], label=name)
        right.scatter(simulated[:, level], (predicted - simulated)[:, level], 16, COLOURS[level])
    left.set(xlabel="Simulated share of requests (%)", ylabel="Predicted share (%)")
    right.set(xlabel="Simulated share of requests (%)", ylabel="Predicted − simulated (points)")
    add_legend([left, right])
    caption = f"The largest difference is {np.abs(predicted - simulated).max():.2f} points."
    if filling := sum(one.figure("insertions") > 1.1 * one.figure("evictions") for one, _ in pairs):
        caption += (f" In {filling} of {len(pairs)} simulations the caches were still filling, "
                    "while a prediction is of full ones; raise run.warmup.")
    yield Chart("prediction", "Prediction against simulation", figure, caption)


def hits_by_rank(variant: Variant, levels: int) -> tuple[Any, Any]:
    """In bins that grow with the rank, since single objects far down are seldom asked for."""
    ranks = variant.groups("objects")[0]["first_rank"].astype(float)
    _, starts = np.unique(np.floor(8 * np.log2(ranks)), return_index=True)
    requests = np.add.reduceat(variant.mean("objects/requests"), starts)
    hits = np.add.reduceat(level_rows(variant.mean("objects/hits"), levels), starts, axis=1)
    middles = np.sqrt(ranks[starts] * ranks[np.append(starts[1:], len(ranks)) - 1])
    asked = requests > 0
    return middles[asked], hits[:, asked] / requests[asked]


def by_rank(variants: Sequence[Variant]) -> Iterator[Chart]:
    chosen, note = some_of([pair for pair in with_predictions(variants)
                            if "objects" in pair[0].first.groups and pair[0].figure("hits")], 9)
    if not chosen:
        return
    names = level_names([one for one, _ in chosen])
    figure, axes = panels(len(chosen), 2.6, sharey=True)
    for one_axes, (one, model) in zip(axes, chosen):
        ranks, rows = hits_by_rank(one, len(names))
        for name, colour, row in zip(names, COLOURS, rows):
            one_axes.plot(ranks, row, "." if model else "-", color=colour, label=name)
        if model:
            ranks, rows = hits_by_rank(model, len(names))
            one_axes.plot(ranks, rows.T, color="black", linewidth=0.8, label="Predicted")
        one_axes.set(xscale="log", ylim=(-0.03, 1.03), title=panel_title(one.label),
                     xlabel="Rank of the object")
    figure.supylabel("Hit probability", fontsize=9)
    add_legend(axes)
    yield Chart("by-rank", "Hit probability by rank and level", figure, note)


def latency(variants: Sequence[Variant]) -> Iterator[Chart]:
    chosen, note = some_of(variants, 12)
    figure, (axes,) = panels(1)
    positive: list[float] = []
    for number, one in enumerate(chosen):
        edges, counts = (np.concatenate([data[name] for data in one.groups("latency")])
                         for name in ("upper_edge", "count"))
        order = np.argsort(edges)
        if counts.sum() > 0:
            axes.step(1e3 * np.append(edges[order][0], edges[order]),
                      np.append(0, 100 * np.cumsum(counts[order]) / counts.sum()), where="post",
                      label=plain(one.label), **line_style(number))
        positive.extend(1e3 * edges[edges > 0])
    if positive and max(positive) > 100 * min(positive):
        least = 10 ** np.floor(np.log10(max(min(positive), max(positive) / 1e6)))
        axes.set_xscale("symlog", linthresh=least)
        axes.set_xlim(left=-least / 5)
    axes.set(xlabel="Round trip (ms)", ylabel="Requests answered within it (%)", ylim=(0, 101))
    add_legend([axes])
    yield Chart("latency", "Latency", figure, note)


def mark_outages(axes: Any, variants: Sequence[Variant]) -> None:
    first, last = axes.get_xlim()
    outages = {(str(name), float(start), float(end)) for one in variants
               if "outages" in one.first.groups
               for name, start, end in zip(*(one.first.read("outages")[column]
                                             for column in ("name", "start", "end")))}
    for name, start, end in sorted(outages):
        if start < last and end > first:
            axes.axvspan(max(start, first), min(end, last), color=GREY, alpha=0.25, linewidth=0)
            if len(outages) <= 8:
                axes.text(max(start, first), 0.02, plain(f" {name} down"), fontsize=7, rotation=90,
                          va="bottom", transform=axes.get_xaxis_transform())
    axes.set_xlim(first, last)


def over_time(variants: Sequence[Variant]) -> Iterator[Chart]:
    chosen, note = some_of([one for one in variants if "series" in one.first.groups], 12)
    if not any(one.figure("hits") for one in chosen):
        return
    figure, (axes,) = panels(1)
    for number, one in enumerate(chosen):
        series = one.first.read("series")
        # The first and the last step are seldom whole, and few requests make a noisy ratio.
        least = np.full(len(series["time"]), np.median(series["requests"]) / 5)
        least[[0, -1]] *= 4.5
        full = series["requests"] > least
        axes.plot(series["time"][full], 100 * series["hits"][full] / series["requests"][full],
                  label=plain(one.label), **line_style(number))
    axes.set(xlabel="Simulated time (s)", ylabel="Hit ratio (%)")
    mark_outages(axes, chosen)
    add_legend([axes])
    yield Chart("over-time", "Hits over time", figure, "Of the first replication." + note)


def origin_rate(variants: Sequence[Variant]) -> Iterator[Chart]:
    chosen, note = some_of([one for one in variants if one.has("series/origin_bytes")
                            and len(one.first.read("series")["time"]) > 2], 12)
    if not chosen:
        return
    has_sizes = any(one.figure("bytes") > one.figure("requests") for one in chosen)
    name, factor = ("origin_bytes", 8) if has_sizes else ("origin_fetches", 1)
    lines = []
    for one in chosen:
        series = one.first.read("series")
        # The first and the last step are seldom whole.
        lines.append((series["time"][1:-1],
                      factor * series[name][1:-1].astype(float) / np.diff(series["time"])[0]))
    highest = max(rates.max() for _, rates in lines)
    power = int(np.clip(np.log10(max(highest, 1)) // 3, 0, 4)) if has_sizes else 0
    figure, (axes,) = panels(1)
    for number, (one, (times, rates)) in enumerate(zip(chosen, lines)):
        axes.plot(times, rates / 1e3 ** power, label=plain(one.label), **line_style(number))
    unit = ("b", "kb", "Mb", "Gb", "Tb")[power] if has_sizes else "requests"
    axes.set(xlabel="Simulated time (s)", ylabel=f"Origin's rate ({unit}/s)",
             ylim=(0, 1.1 * highest / 1e3 ** power or 1))
    mark_outages(axes, chosen)
    add_legend([axes])
    yield Chart("origin-rate", "The origin's load over time", figure,
                "What origins sent, in the first replication." + note)
