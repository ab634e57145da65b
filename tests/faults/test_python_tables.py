"""Means over rows that some replications lack, and the times of a DataFrame."""

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import ENVIRONMENT, PROGRAMS

import cachenet

HOURS = pd.date_range("2025-01-01", periods=6, freq="60min")
SECONDS = pd.to_timedelta(range(6), unit="s")
MILLISECONDS = pd.to_timedelta(range(6), unit="ms")
OBJECTS = {"object": ["a", "b"] * 3}


@pytest.fixture(autouse=True)
def with_the_program(monkeypatch):
    for name, value in (ENVIRONMENT | {"CACHENET_BIN": str(PROGRAMS)}).items():
        monkeypatch.setenv(name, value)


def test_an_empty_bin_of_latency_counts_as_zero():
    study = cachenet.run({
        "run": {"requests": 2000, "replications": 5, "timing": "timed"}, "strategy.name": "none",
        "topology": {"levels": [1], "delay": 0, "bandwidth": 1000},
        "workload": {"objects": 100, "zipf": 0}, "sweep": {"workload.rate": [500, 900]}},
        threads=1, quiet=True)
    means = study.means("count", "latency", by=["upper_edge"])
    keys = ["workload.rate", "upper_edge"]
    assert means.set_index(keys)["mean"].to_dict() == pytest.approx(
        (study.latency.groupby(keys)["count"].sum() / 5).to_dict())
    assert set(means["replications"]) == {5}


def series_means(user, *replications):
    """Returns `means` of a study whose series are replaced by rows of times, requests and hits."""
    user.run("small.toml", f"--set=run.replications={len(replications)}")
    with h5py.File(user.folder / "out.h5", "r+") as results:
        for run, columns in enumerate(replications):
            del results[f"runs/{run}/series"]
            for name, values in zip(("time", "requests", "hits"), columns):
                results[f"runs/{run}/series/{name}"] = np.array(values, dtype=float)
    study = cachenet.load(user.folder / "out.h5")
    return lambda metric: study.means(metric, "series", by=["time"])


def test_a_missing_step_has_no_requests_and_no_ratio(user):
    means = series_means(user, ([0.2, 0.3], [10, 10], [5, 5]),
                         ([0.1, 0.2, 0.3, 0.4], [4, 20, 0, 8], [1, 20, 0, 6]), ([], [], []))
    assert means("requests")["time"].tolist() == [0.1, 0.2, 0.3, 0.4]
    assert means("requests")["mean"].tolist() == pytest.approx([4 / 3, 10, 10 / 3, 8 / 3])
    assert means("hit_ratio")["mean"].tolist() == [0.25, 0.75, 0.5, 0.75]
    assert means("hit_ratio")["replications"].tolist() == [1, 2, 1, 1]


def test_series_with_different_steps_are_summed_into_the_longest(user):
    means = series_means(user, ([1, 2, 3, 4], [2, 4, 6, 8], [2, 1, 4, 0]),
                         ([2, 4], [30, 2], [0, 1]))
    assert means("requests")[["time", "mean"]].values.tolist() == [[0, 1], [2, 20], [4, 5]]
    assert means("hit_ratio")["mean"].tolist() == [1, 0.25, 0.25]


@pytest.mark.parametrize("frame, span", [
    (pd.DataFrame(OBJECTS, index=HOURS), 18000),
    (pd.DataFrame(OBJECTS, index=HOURS.rename("when").tz_localize("Europe/Paris")), 18000),
    (pd.DataFrame(OBJECTS, index=HOURS.to_period("min")), 18000),
    (pd.DataFrame(OBJECTS, index=SECONDS), 5),
    (pd.DataFrame(OBJECTS, index=SECONDS.rename("time")), 5),
    (pd.DataFrame(OBJECTS, index=SECONDS.rename("timestamp") + pd.Timedelta(hours=11)), 5),
    (pd.DataFrame(OBJECTS, index=[HOURS, pd.Index(list("xyzxyz"), name="pop")]), 18000),
    (pd.DataFrame(OBJECTS | {"time": HOURS}).set_index("time", drop=False), 18000),
    (pd.DataFrame(OBJECTS | {"time": HOURS}).set_index(["time", "object"]), 18000),
    (pd.DataFrame(OBJECTS | {"time": SECONDS}), 5),
    (pd.DataFrame(OBJECTS | {"elapsed": MILLISECONDS}), 0.005),
    (pd.DataFrame(OBJECTS | {"time_ms": MILLISECONDS}), 0.005),
    (pd.DataFrame(OBJECTS | {"time": range(6)}, index=HOURS), 5),
    (pd.DataFrame(OBJECTS | {"latency": SECONDS[[1, 0, 2, 5, 4, 3]], "ttl": SECONDS}), None),
    (pd.DataFrame(OBJECTS, index=range(10, 16)), None)])
def test_the_times_of_a_data_frame_are_found(frame, span):
    found = cachenet.inspect(frame, quiet=True)
    assert found["requests"] == 6 and found["span"] == span


def test_a_time_index_can_be_named_among_the_columns():
    frame = pd.DataFrame(OBJECTS, index=HOURS.rename("when"))
    columns = {"workload.columns": {"time": "when", "object": "object"}}
    assert cachenet.inspect(frame, columns, quiet=True)["span"] == 18000
