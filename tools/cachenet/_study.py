"""Results files as tables."""

import os
import tomllib
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._files import Run, read_runs
from ._pairs import Baseline, baseline_runs, bounds_by_run, gap_closed, id_of
from ._replications import note_on_intervals, replications_of
from ._statistics import margin_of_mean
from ._text import quantity

Columns = dict[str, Any]


def _by_level(lists: Columns, by_level: Columns) -> Columns:
    """Long form: a row for each level and each entry of the lists."""
    levels, width = next(iter(by_level.values())).shape
    return ({"level": np.repeat(np.arange(1, levels + 1), width)}
            | {name: np.tile(values, levels) for name, values in lists.items()}
            | {name: values.ravel() for name, values in by_level.items()})


def _ratio(part: Any, whole: Any) -> Any:
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)


def _series_columns(data: Columns) -> Columns:
    return {"time": data["time"], **data, "hit_ratio": _ratio(data["hits"], data["requests"])}


def _with_prefix(prefix: str, data: Columns) -> Columns:
    """Returns the datasets whose names begin with a prefix, by the rest of their names."""
    return {name.removeprefix(prefix): values for name, values in data.items()
            if name.startswith(prefix)}


def _summed(data: Columns, column: str, bins: Any, places: Any) -> Columns:
    """Returns the counts of `data` in other bins. `places` has the new bin of each of its rows."""
    result = {column: bins}
    for name, counts in data.items():
        if name != column:
            result[name] = np.bincount(places, counts.astype(float), len(bins))
    return result


def _in_common_bins(tables: Sequence[Columns]) -> list[Columns]:
    """Gives histograms of latency the same bins. A file leaves out those that are empty."""
    edges = np.unique(np.concatenate([data["upper_edge"] for data in tables]))
    return [_summed(data, "upper_edge", edges, np.searchsorted(edges, data["upper_edge"]))
            for data in tables]


def _in_common_steps(tables: Sequence[Columns]) -> list[Columns]:
    """Gives series the same steps.

    Replications begin and end at different times, and a longer one may have doubled its automatic
    step. Steps begin at multiples of their length, so each lies within one of the longest.
    """
    step = max((np.diff(data["time"])[0] for data in tables if len(data["time"]) > 1), default=0)
    times = np.unique(np.concatenate([data["time"] for data in tables]))

    def numbers_of(starts: Any) -> Any:
        return np.floor(starts / step + 1e-3) if step else starts

    numbers, firsts = np.unique(numbers_of(times), return_index=True)
    starts = np.minimum(times[firsts], np.round(numbers * step, 9)) if step else times
    return [_series_columns(_summed(data, "time", starts,
                                    np.searchsorted(numbers, numbers_of(data["time"]))))
            for data in tables]


# The tables whose rows differ between replications, and how to give all the same rows.
_ALIGNMENTS = {"latency": _in_common_bins, "series": _in_common_steps}


def _setting(run: Run, key: str) -> Any:
    value: Any = tomllib.loads(run.scenario)
    for name in key.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return str(value) if isinstance(value, (list, dict)) else value


def _is_bound(run: Run) -> bool:
    return "bound" in run.groups


class _Means(pd.DataFrame):  # type: ignore[misc]
    """Prints whole, but without the columns that tell no rows apart."""

    def _telling(self) -> pd.DataFrame:
        dull = [name for name in ("file", "method", "case")
                if name in self and self[name].nunique() < 2]
        return pd.DataFrame(self).drop(columns=dull)

    def __repr__(self) -> str:
        text = self._telling().to_string(max_rows=pd.get_option("display.max_rows"))
        return f"{text}\n{self.attrs.get('note', '')}".rstrip("\n")

    def _repr_html_(self) -> Any:
        html = self._telling()._repr_html_()
        return f"{html}<p>{self.attrs['note']}</p>" if html and self.attrs.get("note") else html


class Study:
    """The runs of one or more files.

    Every table begins with the columns that tell runs apart: `file`, `run`, `method`, `case`, one
    for each swept key, and `replication`. Swept sizes are in bytes, and times in seconds. Tables
    are read when they are first used.
    """

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = list(runs)
        self._parts: list[Study] = []
        #: The swept keys.
        self.parameters = list(dict.fromkeys(key for run in runs for key in run.parameters))
        # A key with a value such as "unlimited" keeps all as they were written.
        self._numeric = {key for key in self.parameters if all(
            quantity(run.parameters[key]) for run in runs if key in run.parameters)}

    def __add__(self, other: "Study") -> "Study":
        """Returns the runs of both as one study."""
        both = Study(self._runs + other._runs)
        # The files of `cachenet.run` last only as long as their studies.
        both._parts = [self, other]
        return both

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, with its summary and the sums of a plugin's counters."""
        return pd.DataFrame([self._label(run) | dict(run.summary) | {
            name: counts.sum() for name, counts in run.read("counters").items()
            if name not in run.summary} for run in self._runs])

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The `hits` of each `level`, from 1, and their `share` of the requests."""
        return self._table("levels", lambda run, data: {
            "level": np.arange(1, len(data["hits"]) + 1), **data,
            "share": _ratio(data["hits"], run.summary["requests"])})

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A row for each node, with its cloud's datasets and a plugin's counters if it has any.

        Its `hit_ratio` is of its `lookups`, or of its `requests` in a file that lacks those.
        """
        return self._table("nodes", lambda run, data: {"name": data["name"], **data} | {
            name: values for name, values in run.read("cloud").items() if np.ndim(values) == 1
        } | {name: counts for name, counts in run.read("counters").items() if name not in data
             } | {"hit_ratio": _ratio(data["hits"], data.get("lookups", data["requests"]))})

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each direction of each link, with its nodes' numbers and names."""
        def columns(run: Run, data: Columns) -> Columns:
            names = np.append(run.read("nodes")["name"], "origin")
            return {f"{end}_name": names[data[end]] for end in ("source", "target")} | data
        return self._table("links", columns)

    @cached_property
    def objects(self) -> pd.DataFrame:
        """A row for each level and bin of ranks."""
        def columns(run: Run, data: Columns) -> Columns:
            hits = data.pop("hits")
            return _by_level(data, {"hits": hits, "hit_ratio": _ratio(hits, data["requests"])})
        return self._table("objects", columns)

    @cached_property
    def classes(self) -> pd.DataFrame:
        """A row for each level and class. `requests`, `bytes` and `origin_bytes` are in all."""
        def columns(run: Run, data: Columns) -> Columns:
            tables = {name: data.pop(name) for name in ("hits", "hit_bytes", "occupancy")}
            return _by_level(data, tables | {"hit_ratio": _ratio(tables["hits"], data["requests"])})
        return self._table("classes", columns)

    @cached_property
    def class_series(self) -> pd.DataFrame:
        """A row for each class, by its `name`, and each step of time."""
        def columns(run: Run, data: Columns) -> Columns:
            names, times = run.read("classes")["name"], run.read("series")["time"]
            return _series_columns({"time": np.tile(times, len(names)),
                                    "name": np.repeat(names, len(times))}
                                   | {name: values.ravel() for name, values in data.items()})
        return self._table("class_series", columns)

    @cached_property
    def requesters(self) -> pd.DataFrame:
        """A row for each node at which requests enter."""
        return self._table("requesters", lambda run, data: {
            "name": data["name"], **data, "hit_ratio": _ratio(data["hits"], data["requests"])})

    @cached_property
    def shards(self) -> pd.DataFrame:
        """A row for each server: each `shard` of each `node` that has several."""
        return self._table("shards", lambda run, data: {
            "node": data["node"], "shard": data["shard"], **data})

    @cached_property
    def targets(self) -> pd.DataFrame:
        """A row for each target of a plan, with its `limit` and the `value` that was reached."""
        return self._table("targets", lambda run, data: {"name": data["name"], **data})

    @cached_property
    def top(self) -> pd.DataFrame:
        """A row for each `url` of `output.top`, the costliest first."""
        return self._table("top", lambda run, data: {"url": data["url"], **data})

    @cached_property
    def validation(self) -> pd.DataFrame:
        """A row for each run that was compared with its log."""
        return self._table("validation", lambda run, data: {
            name: [value] for name, value in data.items() if np.ndim(value) == 0})

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The compared `requests` of each `logged` and each `simulated` status."""
        return self._table("validation", lambda run, data: {
            "logged": np.repeat(data["status"], len(data["status"])),
            "simulated": np.tile(data["status"], len(data["status"])),
            "requests": data["table"].ravel()})

    @cached_property
    def causes(self) -> pd.DataFrame:
        """A row for each large group of disagreements with the log, with its likely `cause`."""
        return self._table("validation", lambda run, data: {
            "cause": data.get("group_cause", [])} | _with_prefix("group_", data))

    @cached_property
    def disagreements(self) -> pd.DataFrame:
        """A row for each request in an even sample of those that disagree with the log."""
        return self._table("disagreements", lambda run, data: data)

    def agreement(self, by: str) -> pd.DataFrame:
        """Both hit ratios and their `agreement`, for each "class", "requester" or "hour"."""
        if by not in ("class", "requester", "hour"):
            raise ValueError(f'expected "class", "requester" or "hour", found {by!r}')
        return self._table("validation", lambda run, data: {by: data.get(by, [])}
                           | _with_prefix(f"{by}_", data))

    @cached_property
    def tiers(self) -> pd.DataFrame:
        """A row for each `node`, from 0, and `tier`, from 1."""
        def columns(run: Run, data: Columns) -> Columns:
            node, tier = np.indices(data["hits"].shape).reshape(2, -1)
            return {"node": node, "tier": tier + 1} | {name: data[name].ravel() for name in data}
        return self._table("tiers", columns)

    @cached_property
    def latency(self) -> pd.DataFrame:
        """A row for each bin of round trips."""
        return self._table("latency", lambda run, data: data)

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each step of time."""
        return self._table("series", lambda run, data: _series_columns(data))

    @cached_property
    def curve(self) -> pd.DataFrame:
        """A row for each point of the curve of one cache for all requests."""
        return self._table("curve", lambda run, data: {
            name: data[name] for name in ("capacity", "in_bytes", "hit_ratio", "byte_hit_ratio")})

    @cached_property
    def node_curves(self) -> pd.DataFrame:
        """A row for each point of the curve of each requesting `node` alone."""
        return self._table("curve", lambda run, data: {
            "node": np.repeat(data["node"], len(data["capacity"])),
            "capacity": np.tile(data["capacity"], len(data["node"])), "in_bytes": data["in_bytes"],
            **{name: data[f"node_{name}"].ravel() for name in ("hit_ratio", "byte_hit_ratio")}})

    @cached_property
    def bounds(self) -> pd.DataFrame:
        """A row for each `level` of each run of `bound`, for all levels up to that one.

        The best hit ratio lies between `hit_ratio_lower` and `hit_ratio_upper`.
        """
        def columns(run: Run, data: Columns) -> Columns:
            del data["capacity"]
            return {"level": np.arange(1, len(data["hits_lower"]) + 1), **data} | {
                f"{ratio}_{side}": _ratio(data[f"{name}_{side}"], run.summary[whole])
                for ratio, name, whole in (("hit_ratio", "hits", "requests"),
                                           ("byte_hit_ratio", "hit_bytes", "bytes"))
                for side in ("lru", "lower", "upper")}
        return self._table("bound", columns)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """A row for each simulated run whose bounds are in this study.

        `gap_closed` is the share of the way from LRU's hits to the upper bound that the run has
        come, and `byte_gap_closed` that of the bytes.
        """
        bounds = bounds_by_run(self._runs)
        return pd.DataFrame([
            self._label(run) | {
                "hit_ratio": run.summary["hit_ratio"],
                "gap_closed": gap_closed(run.summary["hits"], bound, "hits"),
                "byte_hit_ratio": run.summary["byte_hit_ratio"],
                "byte_gap_closed": gap_closed(run.summary["hit_bytes"], bound, "hit_bytes")}
            for run in self._runs if (bound := bounds.get(id_of(run)))])

    @cached_property
    def designs(self) -> pd.DataFrame:
        """A row for each design that a plan has simulated in full, with its `scenario`."""
        return self._table("plan", lambda run, data: {"design": data["design"], **data})

    def means(self, metric: str, table: str = "runs", by: Sequence[str] = (),
              confidence: float = 0.95) -> pd.DataFrame:
        """The `mean` of a column over the replications, and its confidence interval.

        `low` and `high` are by Student's t, and NaN for one replication. For another table than
        `runs`, `by` names the columns that tell its rows apart, such as `level`. It may also name
        any key of the scenario.

        A bin of `latency` or a step of `series` that a replication lacks has the count 0 there. A
        ratio of no requests has no value, and is left out of the mean and of `replications`.
        """
        rows, keys = self._rows_to_average(table, by)
        return self._averaged(rows, keys, metric, confidence)

    def differences(self, metric: str, baseline: Baseline, table: str = "runs",
                    by: Sequence[str] = (), confidence: float = 0.95) -> pd.DataFrame:
        """The `mean` by which a column exceeds a baseline's, and its confidence interval.

        The baseline is the name of a case, a swept value such as "lru", or a dict of swept keys and
        their values. Each run is paired with the baseline's run of the same replication, which has
        seen the same requests. So the interval is usually narrower than those of two `means`. The
        other arguments are those of `means`.
        """
        rows, keys = self._rows_to_average(table, by)
        pairs = {(str(path), number): (str(other.path), other.number) for (path, number), other
                 in baseline_runs([run for run in self._runs if not _is_bound(run)],
                                  baseline).items()}
        within = [rows[name] for name in ([by] if isinstance(by, str) else by)
                  if name in getattr(self, table) and name not in self.parameters]
        places = [((file, run), tuple(rest))
                  for file, run, *rest in zip(rows["file"], rows["run"], *within)]
        values = dict(zip(places, rows[metric].astype(float)))
        rows = rows.assign(**{metric: [
            values[run, rest] - values.get((pairs.get(run, run), rest), np.nan)
            for run, rest in places]})
        differences = self._averaged(rows.loc[[pairs.get(run, run) != run for run, _ in places]],
                                     keys, metric, confidence)
        name = baseline if isinstance(baseline, str) else "the baseline"
        differences.attrs["metric"] = f"{metric} over {name}"
        return differences

    def _rows_to_average(self, table: str, by: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
        """Returns a table, and its columns that tell all but replications apart."""
        rows = self._aligned(table) if table in _ALIGNMENTS else getattr(self, table)
        keys = list(dict.fromkeys(["file", "method", "case", *self.parameters,
                                   *([by] if isinstance(by, str) else by)]))
        if rows.empty:
            raise ValueError(f"these runs have no {table}")
        if (rows["method"] != "bound").any():
            rows = rows[rows["method"] != "bound"]
        for key in (key for key in keys if key not in rows):
            values = {(str(run.path), run.number): _setting(run, key) for run in self._runs}
            if all(value is None for value in values.values()):
                raise ValueError(f"{key} is neither a column of {table} nor a key of these runs")
            rows = rows.assign(**{key: [values[one] for one in zip(rows["file"], rows["run"])]})
        if rows.duplicated([*keys, "run"]).any():
            raise ValueError(f"a run has many rows of {table}; name in `by` what tells them apart")
        return rows, keys

    def _averaged(self, rows: pd.DataFrame, keys: list[str], metric: str, confidence: float
                  ) -> pd.DataFrame:
        if not 0 < confidence < 1:
            raise ValueError("the confidence must be between 0 and 1")
        groups = rows.groupby(keys, sort=False, dropna=False)[metric]
        result = groups.agg(mean="mean", spread="std", replications="count").reset_index()
        margin = [margin_of_mean(deviation, count, confidence)
                  for deviation, count in zip(result.pop("spread"), result["replications"])]
        means = _Means(result.assign(low=result["mean"] - margin, high=result["mean"] + margin))
        means.attrs["metric"] = metric
        means.attrs["as_written"] = {
            key: {self._swept(run, key): run.parameters.get(key) for run in self._runs}
            for key in self.parameters}
        if note := note_on_intervals(replications_of(self._runs)):
            means.attrs["note"] = note
        return means

    def _aligned(self, group: str) -> pd.DataFrame:
        """Returns a table in which all replications of a variant have the same rows."""
        parts = []
        for runs in replications_of([run for run in self._runs if group in run.groups]):
            tables = _ALIGNMENTS[group]([run.read(group) for run in runs])
            parts += [pd.DataFrame(self._label(run) | data) for run, data in zip(runs, tables)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def _swept(self, run: Run, key: str) -> Any:
        value = run.parameters.get(key)
        number = quantity(value) if key in self._numeric and isinstance(value, str) else None
        return number[0] if number else value

    def _label(self, run: Run) -> Columns:
        method = "prediction" if run.is_predicted else "bound" if _is_bound(run) else "simulation"
        return ({"file": str(run.path), "run": run.number, "method": method, "case": run.case}
                | {key: self._swept(run, key) for key in self.parameters}
                | {"replication": run.replication})

    def _table(self, group: str, columns: Callable[[Run, Columns], Columns]) -> pd.DataFrame:
        parts = [pd.DataFrame(self._label(run) | columns(run, run.read(group)))
                 for run in self._runs if group in run.groups]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def load(*paths: str | os.PathLike[str]) -> Study:
    """Opens results files as one study. Raises ResultsError for one that is not ours."""
    return Study([run for path in paths for run in read_runs(Path(path))])
