"""The page: one file that needs nothing else."""

import base64
import math
from collections.abc import Sequence
from html import escape
from pathlib import Path

from .._replications import note_on_intervals
from .bounds import sections_on_bounds
from .recommendation import opening_of
from .tables import html_table, tables_of
from .variants import Chart, Variant, from_summary, some_of

MARK = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="cachenet">"""
HEAD = MARK + """
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: white }
h2 { margin: 2rem 0 .3rem; font-size: 1.15rem }
nav a { margin-right: 1rem; color: #0072B2; white-space: nowrap }
img { max-width: 100% }
figure { margin: 0 }
figcaption, .note { color: #555 }
.rows { max-height: 32rem; overflow: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .55rem; text-align: right; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
th { position: sticky; top: 0; background: white }
th:first-child, td:first-child { text-align: left }
pre { background: #f5f5f5; padding: 1rem; overflow: auto }
.lead { font-size: 1.35rem; margin: .3rem 0 }
.figures { display: flex; flex-wrap: wrap; gap: 0 2.5rem }
.figures p { max-width: 15rem; color: #555 }
.figures strong { display: block; font-size: 1.8rem; color: #1a1a1a }
h1, .lead { overflow-wrap: anywhere }
@media (max-width: 40rem) { td { white-space: normal } th, td { padding: .15rem .3rem } }
@media print {
  body { margin: 0; font-size: 12px }
  nav { display: none }
  .rows { max-height: none; overflow: visible }
  td { white-space: normal }
  figure, tr { break-inside: avoid }
  h2 { break-after: avoid }
}
</style>
"""

# A heading, a dataset of `summary`, a factor, and the decimals.
COLUMNS = [("Requests", "requests", 1, 0), ("Hits (%)", "hit_ratio", 100, 2),
           ("Byte hits (%)", "byte_hit_ratio", 100, 2), ("Mean (ms)", "mean_latency", 1e3, 2),
           ("99% within (ms)", "latency_p99", 1e3, 1), ("Hops", "mean_hops", 1, 2),
           ("Penalty", "penalty", 1, 0), ("Traffic (bytes)", "traffic_bytes", 1, 0),
           ("Least capacity", "target_capacity", 1, 0), ("Cost per month", "cost", 1, 2),
           ("Failed", "failed", 1, 0), ("Agreement with the log (%)", "agreement", 100, 2)]


def is_a_page(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(MARK)) == MARK.encode()
    except OSError:
        return False


def cell(variant: Variant, name: str, factor: float, decimals: int) -> str:
    mean, margin = variant.estimate(from_summary(name, factor))
    if math.isnan(mean):
        return ""
    interval = f" ± {margin:,.{decimals}f}" if round(margin, decimals) > 0 else ""
    return f"{mean:,.{decimals}f}{interval}"


def table_of(variants: Sequence[Variant]) -> str:
    chosen, note = some_of(variants, 1000)
    columns = {"Case": [one.label for one in chosen]}
    for heading, name, factor, decimals in COLUMNS:
        cells = [cell(one, name, factor, decimals) for one in chosen]
        if set(cells) - {"", "0"} and cells not in columns.values():
            columns[heading] = cells
    if any(len(one.runs) > 1 for one in chosen):
        note = "Means over the replications, with 95% confidence intervals." + note
    if left_out := note_on_intervals([one.runs for one in variants]):
        note += f" <strong>{escape(left_out, quote=False)}</strong>"
    return f'{html_table(columns)}<p class="note">{note}</p>'


def page_of(files: Sequence[Path], variants: Sequence[Variant], charts: Sequence[Chart],
            pictures: Sequence[bytes]) -> str:
    title = escape(", ".join(file.name for file in files))
    links = " ".join(f'<a href="#{chart.name}">{escape(chart.title)}</a>' for chart in charts)
    opening = list(opening_of(variants))
    sections = [f'<h2 id="{chart.name}">{escape(chart.title)}</h2><figure>'
                f'<img alt="{escape(chart.title)}" '
                f'src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
                f"<figcaption>{escape(chart.caption)}</figcaption></figure>"
                for chart, picture in zip(charts, pictures)]
    leading = sum(chart.name.startswith(("growth-", "worst-failure")) for chart in charts)
    simulated = [one for one in variants if "bound" not in one.first.groups]
    parts = [f"{HEAD}<title>{title}</title></head><body><h1>{title}</h1>", *opening,
             *sections[:leading], *["<h2>Details</h2>"] * bool(opening), f"<nav>{links}</nav>",
             "<h2>Summary</h2>", table_of(simulated or variants), *sections_on_bounds(variants),
             *sections[leading:]]
    parts += tables_of(variants)
    parts.append("<details><summary>The scenario of the first run</summary>"
                 f"<pre>{escape(variants[0].first.scenario)}</pre></details></body></html>")
    return "\n".join(parts) + "\n"
