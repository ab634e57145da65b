import csv
import io
import json
import os
import pty
import resource
import signal
import subprocess
import time

import h5py
import pytest

AWKWARD = '=cmd|"a", <b>\\ ü'
STUDY = f"""
run.replications = 2
[[case]]
name = {json.dumps(AWKWARD)}
strategy.name = "big"
[sweep]
"workload.zipf" = [0.5, 1.25]
"""


def test_run_prints_a_table_and_writes_the_layout_of_the_manual(user):
    done = user("run", user.extend("study.toml", STUDY))
    assert len(done.stdout.splitlines()) == 5 and "origin" in done.stdout
    assert "Wrote study.h5" in done.stderr

    def check(path, item):
        if isinstance(item, h5py.Dataset):
            assert item.attrs["description"] and "units" in item.attrs

    with user.open("study.h5") as results:
        assert dict(results.attrs) == {"format": "cachenet-results", "format_version": 1}
        results.visititems(check)
        run = results["runs/3"]
        assert (run.attrs["case"], run.attrs["replication"]) == (AWKWARD, 1)
        assert dict(run["parameters"].attrs) == {"workload.zipf": 1.25}
        assert run["nodes/name"].asstr()[4] == "L2.1"
        assert run["objects/hits"].shape == (3, 500)
        assert run["links/target"][-2] == -1


def test_the_stored_scenario_repeats_its_run(user):
    user.write("ids.txt", "".join(f"{i * i % 97}\n" for i in range(3000)))
    for options in ([], ["--set=workload.trace=ids.txt"]):
        user.run(user.extend("study.toml", STUDY), *options, output="all.h5")
        (user.folder / "elsewhere").mkdir(exist_ok=True)
        with user.open("all.h5") as results:
            last = f"runs/{len(results['runs']) - 1}"
            user.write("elsewhere/again.toml", results[last].attrs["scenario"])
        user.run("elsewhere/again.toml")
        for dataset in ("nodes/hits", "series/hits", "big/pieces"):
            assert user.values("out.h5", dataset) == user.values("all.h5", dataset)[-1:]


def test_summary_keeps_text_as_text(user):
    user.run(user.extend("study.toml", STUDY))
    rows = json.loads(user("summary", "out.h5", "--json").stdout)
    assert [row["hits"] for row in rows] == user.values("out.h5", "summary/hits")
    assert rows[2]["case"] == AWKWARD and rows[2]["workload.zipf"] == 1.25
    table = list(csv.DictReader(io.StringIO(user("summary", "out.h5", "--csv").stdout)))
    assert table[2]["case"] == "'" + AWKWARD
    assert float(table[2]["hit_ratio"]) == rows[2]["hit_ratio"]


def test_summary_refuses_other_files_and_later_formats(user):
    assert "small.toml" in user("summary", "small.toml", exits=2).stderr
    with h5py.File(user.folder / user.run("small.toml"), "r+") as results:
        results.attrs["format_version"] = 2
    assert "format version 2" in user("summary", "out.h5", exits=2).stderr


def test_every_shipped_scenario_is_valid(user):
    for scenario in user.inputs.glob("*.toml"):
        assert "is valid" in user("check", scenario).stdout


def test_check_explains_the_parallelism_and_writes_nothing(user):
    output = user("check", "small.toml", "--ranks", 2).stdout
    assert "7 processes in 3 stages" in output and "per rank, on 2 ranks" in output
    assert "1 process" in user("check", "small.toml", "--set=strategy.name=lcd").stdout
    assert user.files() == ["small.toml"]


@pytest.mark.parametrize("arguments, message", [
    ([], "no command"),
    (["rnu"], 'did you mean "run"'),
    (["run"], "expected one SCENARIO"),
    (["run", "absent.toml"], "absent.toml: cannot open"),
    (["run", "small.toml", "--forc"], "--forc"),
    (["run", "small.toml", "--threads=0"], "--threads"),
    (["run", "small.toml", "--set=cache"], "expected key=value"),
    (["run", "small.toml", "-o", "absent/out.h5"], "absent/out.h5: cannot write"),
    (["run", "small.toml", "-o", ".", "--force"], "cannot write"),
    (["run", "small.toml", "-o", "small.toml", "--force"], "is an input"),
    (["convert", "small.toml", "-o", "trace.xls"], "suffix"),
])
def test_bad_usage_exits_with_2_and_leaves_nothing(user, arguments, message):
    done = user(*arguments, exits=2)
    assert message in done.stderr and done.stdout == ""
    assert user.files() == ["small.toml"]


def test_an_earlier_result_survives_whatever_goes_wrong(user):
    user.write("small.h5", "earlier")
    assert "--force" in user("run", "small.toml", exits=2).stderr
    user("run", "small.toml", "--force", "--set=run.requests=1e13",
         "--set=sweep.cache.policy=['lru', 'mru']", exits=2)
    user("run", "small.toml", "--force", exits=1,
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert (user.folder / "small.h5").read_text() == "earlier"
    assert user.files() == ["small.h5", "small.toml"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.999])
def test_a_disk_that_fills_during_a_large_study_is_an_error(user, threads, share):
    study = ("run", "small.toml", "--set=run.requests=100", "--set=run.replications=200",
             f"--threads={threads}")
    user(*study, "-o", "whole.h5")
    room = int(share * (user.folder / "whole.h5").stat().st_size)
    done = user(*study, exits=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "small.h5" in done.stderr and "File too large" in done.stderr
    assert user.files() == ["small.toml", "whole.h5"]


def test_a_terminal_gets_a_bar_and_an_interrupt_leaves_nothing(user):
    screen, terminal = pty.openpty()
    command = user.command("run", "small.toml", "--set=run.requests=1e11", "--threads=1")
    with subprocess.Popen(command, cwd=user.folder, stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"left" not in shown:
                shown += os.read(screen, 1000)
                time.sleep(0.01)
        finally:
            process.terminate()
    assert b"\r[" in shown and process.returncode == -signal.SIGTERM
    assert user.files() == ["small.toml"]


def test_a_log_gets_plain_lines(user):
    command = user.command("run", "small.toml", "--set=run.requests=1e11", "--threads=1")
    with subprocess.Popen(command, cwd=user.folder, stderr=subprocess.PIPE) as process:
        line = process.stderr.readline()
        process.terminate()
    assert line.endswith(b"left\n") and b"\r" not in line and b"\x1b" not in line


@pytest.mark.parametrize("name", ["trace.csv", "trace.oracleGeneral"])
def test_a_converted_stream_replays_to_the_same_hits(user, name):
    options = [] if name.endswith("csv") else ["--set=topology.levels=[1,1,1]"]
    user("convert", "small.toml", "-o", name, *options)
    user.run("small.toml", *options, output="drawn.h5")
    user.run("small.toml", *options, f"--set=workload.trace={name}")
    assert user.values("out.h5", "nodes/hits") == user.values("drawn.h5", "nodes/hits")


def test_predict_writes_the_layout_of_run_and_plans_a_capacity(user):
    user.run("small.toml")
    user("predict", "small.toml", "-o", "model.h5", ranks=2)
    with user.open("out.h5") as run, user.open("model.h5") as model:
        names = []
        model["runs/0"].visit(names.append)
        for name in ("summary/hits", "levels/hits", "objects/hits", "links/bytes", "nodes/hits"):
            assert model["runs/0"][name].shape == run["runs/0"][name].shape
            assert model["runs/0"][name].dtype == float
        assert all(name in run["runs/0"] for name in names) and "series" not in names
    assert "origin" in user("summary", "model.h5").stdout
    plan = ("predict", "small.toml", "--force", "--level=3", "--target=0.9")
    assert " objects " in user(*plan).stdout
    assert "none is enough" in user(*plan, "--set=strategy.name=edge").stdout


def test_check_says_what_runs_in_parallel_on_a_graph(user):
    graph = ("check", user.inputs / "big-geant.toml", "--ranks=2", "--set=strategy.name=lce")
    assert "34 processes" in user(*graph).stdout
    tangled = user(*graph, "--set=topology.origin=spread").stdout
    assert "1 process in" in tangled and "With many origins" in tangled
    assert "34 processes" in user("check", user.inputs / "distance-geant.toml").stdout
    wrong = user.extend("wrong.toml", 'topology.origin = "z"\ntopology.links = [[1, 2]]')
    user.write(wrong, (user.folder / wrong).read_text().replace("topology.levels", "#"))
    assert 'wrong.toml:8: topology.origin: there is no node "z"' in user(
        "check", wrong, exits=2).stderr


def test_an_overloaded_link_or_tier_is_named_in_a_warning(user):
    study = ("run", user.inputs / "vip-abilene.toml", "--quiet", "--set=run.replications=1")
    warnings = [line for line in user(*study).stderr.splitlines() if "filling" not in line]
    assert warnings[0].startswith('warning: run 0: the link from "')
    assert warnings[1].startswith("warning: run 1: tier ") and "is overloaded" in warnings[1]
    assert "overloaded" not in user(*study, "--force", "--set=workload.rate=1").stderr


def test_a_swept_value_is_never_reported_for_a_run_that_lost_it(user):
    study = user.extend("study.toml", "sweep.workload.zipf = [0.5, 1]")
    assert len(user.values(user.run(study, "--set=workload.geometric=0.9"), "summary/hits")) == 1
    user.run("small.toml", "--set=strategy.name=lcd", "--set=sweep.strategy.name=['none', 'lce']")
    none, lce = user.values("out.h5", "summary/hits")
    assert none == 0 < lce
    cases = user.extend("cases.toml", "[[case]]\nname = 'LCD'\nstrategy.name = 'lcd'")
    assert 'cases.toml:10: strategy.name of the case "LCD" is replaced' in user(
        "check", cases, "--set=strategy.name=lce").stderr
