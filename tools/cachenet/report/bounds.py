"""How far the runs are from the optimum."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._files import Run
from .._pairs import RunId, bounds_by_run, gap_closed, id_of
from .tables import html_table
from .variants import Variant, some_of

Bounds = Mapping[RunId, Mapping[str, Any]]
# A dataset of `bound` and of `summary`, and the one of `summary` that it is a share of.
MEASURES = {"Hit ratio (%)": ("hits", "requests"), "Byte hit ratio (%)": ("hit_bytes", "bytes")}


def bounds_of(variants: Sequence[Variant]) -> Bounds:
    return bounds_by_run([run for one in variants for run in one.runs])


def band_of(variant: Variant, bounds: Bounds, measure: str) -> tuple[float, float]:
    """Returns the mean lower and upper bound in percent, or NaN if a replication has none."""
    name, whole = MEASURES[measure]

    def share(run: Run, side: str) -> float:
        if id_of(run) not in bounds:
            return math.nan
        return float(100 * bounds[id_of(run)][f"{name}_{side}"][-1] / max(run.summary[whole], 1))
    return (variant.estimate(lambda run: share(run, "lower"))[0],
            variant.estimate(lambda run: share(run, "upper"))[0])


def _gap_cell(variant: Variant, bounds: Bounds, name: str) -> str:
    mean, margin = variant.estimate(
        lambda run: 100 * gap_closed(run.summary[name], bounds[id_of(run)], name))
    return "" if math.isnan(mean) else f"{mean:.1f}" + (f" ± {margin:.1f}" if margin else "")


def _table_of_gaps(variants: Sequence[Variant], bounds: Bounds) -> dict[str, list[str]]:
    columns = {"Case": [one.label for one in variants]}
    for measure, (name, whole) in MEASURES.items():
        reached = [f"{100 * one.figure(name) / max(one.figure(whole), 1):.2f}" for one in variants]
        if reached in columns.values():
            continue
        kind = "hits" if name == "hits" else "bytes"
        columns[measure] = reached
        columns[f"Optimum of {kind} (%)"] = [
            "{:.2f} to {:.2f}".format(*band_of(one, bounds, measure)) for one in variants]
        columns[f"Gap in {kind} closed (%)"] = [_gap_cell(one, bounds, name) for one in variants]
    return columns


def _table_of_bounds(variants: Sequence[Variant]) -> dict[str, list[str]]:
    columns = {"Case": [one.label for one in variants]}
    for measure, (name, whole) in MEASURES.items():
        for heading, side in (("of LRU", "lru"), ("at least", "lower"), ("at most", "upper")):
            columns[f"{measure} {heading}"] = [
                f"{100 * one.mean(f'bound/{name}_{side}')[-1] / max(one.figure(whole), 1):.2f}"
                for one in variants]
    return columns


def sections_on_bounds(variants: Sequence[Variant]) -> Iterator[str]:
    """Yields HTML that sets the simulations beside their bounds, or else shows the bounds alone."""
    bounds = bounds_of(variants)
    bounded = [one for one in variants if all(id_of(run) in bounds for run in one.runs)]
    alone = [one for one in variants if "bound" in one.first.groups]
    if not bounded and not alone:
        return
    chosen, note = some_of(bounded or alone, 1000)
    yield "<h2>How far from the optimum</h2>"
    if bounded:
        note = ("The gap is from LRU, with a copy at every cache, to the upper bound. A strategy "
                "that leaves the path or fills its caches beforehand can exceed it." + note)
    yield html_table(_table_of_gaps(chosen, bounds) if bounded else _table_of_bounds(chosen))
    yield f'<p class="note">{note}</p>'
