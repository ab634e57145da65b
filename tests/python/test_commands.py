"""The program from Python."""

import os
import signal
import subprocess
import sys
import time

import networkx
import pandas as pd
import pytest
from conftest import ENVIRONMENT, PROGRAMS, ROOT
from matplotlib.axes import Axes

import cachenet

SMALL = {"run": {"requests": 2000}, "topology": {"levels": [2, 1]}, "strategy.name": "lce",
         "workload": {"objects": 100, "zipf": 1, "size": "1 KB"}, "cache": {"capacity": 10}}


@pytest.fixture(autouse=True)
def in_a_folder(user, monkeypatch):
    for name, value in (ENVIRONMENT | {"CACHENET_BIN": str(PROGRAMS)}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("OMPI_MCA_rmaps_base_oversubscribe", "1")
    monkeypatch.chdir(user.folder)


def test_a_file_and_a_dict_give_what_the_program_gives(user):
    user.run("small.toml", "--set=workload.zipf=0.5")
    study = cachenet.run("small.toml", set={"workload.zipf": 0.5}, ranks=2, threads=1)
    assert study.runs["hits"].tolist() == user.values("out.h5", "summary/hits")
    assert cachenet.predict(SMALL).runs["hit_ratio"][0] == pytest.approx(
        cachenet.run(SMALL, {"run.requests": 1e5}).runs["hit_ratio"][0], abs=0.03)


def test_a_trace_may_be_a_table_and_a_topology_a_graph(user):
    trace = pd.DataFrame({"time": pd.to_datetime([0, 1, 2], unit="s"), "node": ["a, b"] * 3,
                          "object": ["/x", '/"y"', "/x"], "size": [5, 7, 5]})
    graph = networkx.Graph([("a, b", (1, 2), {"delay": "7 ms"})])
    study = cachenet.run({"topology": {"file": graph, "origin": "(1, 2)"}, "workload.trace": trace,
                          "cache.capacity": 2, "strategy.name": "lce"})
    assert study.runs[["hit_bytes", "total_delay"]].values.tolist() == [[5, 0.028]]
    assert study.links.query("bytes > 0")[["source_name", "target_name"]].values.tolist() == [
        ["(1, 2)", "a, b"]]
    assert cachenet.inspect(trace)["requests"] == 3
    trace.drop(columns="node").to_csv("t.csv")
    for source in (trace, "t.csv", SMALL | {"workload": {"trace": "t.csv"}}):
        curve = cachenet.curve(source, {"curve.capacities": [1, 2]}).curve
        assert curve["hit_ratio"].tolist() == [0, 1 / 3]
    assert len(cachenet.run(SMALL, {"topology": networkx.cycle_graph(5)}).nodes) == 5


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_mistake_raises_the_programs_message(ranks):
    with pytest.raises(cachenet.ProgramError, match='did you mean "cache.capacity"\\?$'):
        cachenet.run(SMALL, {"cache.capcity": 1}, ranks=ranks)


def test_an_earlier_output_is_kept(user):
    cachenet.run(SMALL, output="kept.h5")
    with pytest.raises(cachenet.ProgramError, match="--force"):
        cachenet.run(SMALL, output="kept.h5")


def test_progress_shows_and_an_interrupt_ends_the_program(user):
    code = f"import cachenet; cachenet.run({SMALL}, {{'run.requests': 1e11}}, output='long.h5')"
    with subprocess.Popen([sys.executable, "-B", "-c", code], stderr=subprocess.PIPE, text=True,
                          env=os.environ | {"PYTHONPATH": str(ROOT / "tools")}) as process:
        assert "run 1 of 1" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.stderr.read()
    time.sleep(0.1)
    assert user.files() == ["small.toml"]


def test_tables_have_numbers_and_means_show():
    study = cachenet.run(SMALL | {"sweep": {"cache.capacity": ["5 KB", "1 MiB"],
                                            "strategy.name": ["lce", "lcd"],
                                            "topology.delay": ["5 ms"]}}, {"run.replications": 2})
    assert sorted(set(study.runs["cache.capacity"])) == [5000, 2**20]
    assert set(study.runs["topology.delay"]) == {0.005}
    means = study.means("hit_ratio", by=["strategy.name", "cache.policy"])
    assert means["cache.policy"].tolist() == ["lru"] * 4
    assert f"{means['mean'][0]:.5f}" in str(means) and "..." not in str(means)
    axes = cachenet.figures.latency(study)
    assert isinstance(axes, Axes)
    assert axes.get_legend().get_texts()[0].get_text() == "capacity 5 KB, lce, delay 5 ms"
    assert cachenet.figures.sweep(study, "cache.capacity")[0].get_xlabel().endswith("(bytes)")
    with pytest.raises(ValueError, match="no data"):
        cachenet.figures.frontier(study)


def test_a_plan_has_its_designs():
    study = cachenet.plan(SMALL, {"target.hit_ratio": 0.6, "cost.storage": "1/object",
                                  "search.capacity": [[0, 100], [0, 100]]})
    best = study.designs.query("rank == 1")
    assert best["cost"].tolist() == study.runs["cost"].tolist()
    assert len(cachenet.figures.frontier(study)) == 2
