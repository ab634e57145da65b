"""A replay against the log that it came from, and its classes over time."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._style import COLOURS, GREY, add_legend, line_style, panels, plain
from .variants import Chart, Variant, some_of

MOST_LINES = 8


def against_log(variants: Sequence[Variant]) -> Iterator[Chart]:
    validated = [one for one in variants if one.has("validation/hour")]
    for number, one in enumerate(some_of(validated, 4)[0]):
        data = one.groups("validation")[0]
        compared = data["hour_requests"] > 0
        hours = data["hour"][compared] / 3600
        figure, (left, right) = panels(2, sharex=True)
        marker = "." if len(hours) < 50 else ""
        for label, colour, width in (("logged", GREY, 4), ("simulated", COLOURS[0], 1.4)):
            left.plot(hours, 100 * data[f"hour_{label}_hit_ratio"][compared], color=colour,
                      linewidth=width, marker=marker, label=label.capitalize())
        right.plot(hours, 100 * data["hour_agreement"][compared], color=COLOURS[2], marker=marker)
        left.set(xlabel="Hour of the log", ylabel="Hit ratio at the first cache (%)")
        right.set(xlabel="Hour of the log", ylabel="Requests with the same outcome (%)")
        add_legend([left, right])
        verdict = "agrees" if data["agrees"] else "does not agree"
        title = ", ".join(filter(None, ["Against the log", one.name()]))
        yield Chart(f"against-log-{number}", title, figure,
                    f"The simulation {verdict} with the log. It gives "
                    f"{100 * data['agreement']:.2f}% of {data['requests']:,} requests their logged "
                    "outcome.")


def classes_over_time(variants: Sequence[Variant]) -> Iterator[Chart]:
    with_series = [one for one in variants if one.has("class_series/hits")
                   and len(one.groups("series")[0]["time"]) > 3]
    if not with_series:
        return
    run = with_series[0].first
    data, names = run.read("class_series"), run.read("classes")["name"]
    times = run.read("series")["time"]
    used = np.flatnonzero(data["requests"].sum(axis=1))
    largest = sorted(used, key=lambda row: -float(data["origin_bytes"][row].sum()))[:MOST_LINES]
    figure, (left, right) = panels(2, sharex=True)
    for number, row in enumerate(largest):
        # The first and the last step are seldom whole.
        requests, hits, sent = (data[name][row, 1:-1].astype(float)
                                for name in ("requests", "hits", "origin_bytes"))
        left.plot(times[1:-1], 100 * hits / np.where(requests > 0, requests, np.nan),
                  label=plain(names[row], 30), **line_style(number))
        right.plot(times[1:-1], sent / (times[1] - times[0]), **line_style(number))
    left.set(xlabel="Simulated time (s)", ylabel="Hit ratio (%)")
    right.set(xlabel="Simulated time (s)", ylabel="From the origin (bytes/s)", ylim=(0, None))
    add_legend([left, right])
    caption = f"The first run of {with_series[0].label}."
    if len(used) > MOST_LINES:
        caption += f" Shown are the {MOST_LINES} classes that cost the origin most."
    yield Chart("classes-over-time", "Classes over time", figure, caption)
