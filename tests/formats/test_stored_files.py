"""What users stored with each release still opens whole. See make_archive.py."""

import struct
import tarfile
import tomllib
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from expiry_and_outages import CHECKPOINT_SPAN
from make_archive import checkpoint_time, checkpoint_version

import cachenet

ARCHIVES = sorted(Path(__file__).parent.glob("version-*.tar.xz"))
# A study, its results and its checkpoints from release cad4ad4, which had a channel from each
# sender to each shard. Its runs have so many of both that they now go through hubs.
MANY_SHARDS = Path(__file__).with_name("many-shards-version-1.tar.xz")
# These have results, request logs and checkpoints of expiry_and_outages.py. Release a9df4fc wrote
# those of version 3.
with_expiry_and_outages = pytest.mark.parametrize("keeper, study", [
    pytest.param(path, study, id=f"{study}-{path.name.removeprefix('expiry-and-outages-')}")
    for path in sorted(Path(__file__).parent.glob("expiry-and-outages-*.tar.xz"))
    for study in ("synthetic", "replay")], indirect=["keeper"])


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.name)
def keeper(request, user):
    with tarfile.open(request.param) as archive:
        archive.extractall(user.folder)
    return user


def assert_has_all_of(user, new, old, group="runs", but=()):
    with user.open(new) as now, user.open(old) as then:
        paths = []
        then[group].visit(paths.append)
        datasets = [path for path in paths if isinstance(then[group][path], h5py.Dataset)
                    and path not in but and path.partition("/")[0] not in but]
        assert datasets
        for path in datasets:
            np.testing.assert_array_equal(now[group][path][()], then[group][path][()], path)


def corrected_figures(user, results):
    """Returns the runs and datasets of a file that docs/reference/results.md says to run again."""
    paths = []
    with user.open(results) as then:
        for number, run in then["runs"].items():
            if "nodes/lookups" in run:
                continue
            scenario = tomllib.loads(run.attrs["scenario"])
            strategy = scenario["strategy"]["name"]
            names = []
            if strategy == "hash" and "outages" in run:
                paths.append(number)
            if strategy == "big":
                names += ["summary/copies", "summary/distinct_objects"]
            if "summary/aggregated" in run and run["summary/aggregated"][()] > 0:
                names += ["nodes/requests", "nodes/hits", "tiers/hits"]
            if "summary/failed" in run and run["summary/failed"][()] > 0:
                names += ["objects/requests"]
            if "misses" in run:
                names += [f"misses/{cause}"
                          for cause in ("first", "evicted", "not_admitted", "expired", "purged")]
            cache = scenario["cache"]
            if cache.get("keep", "forever") != "forever" or cache.get("software") == "varnish":
                names += ["nodes/expired", "summary/expired"]
            paths += [f"{number}/{name}" for name in names]
    return paths


def test_there_is_an_archive():
    assert ARCHIVES


def test_results_open_in_the_program_and_the_package(keeper):
    hits = keeper.values("study.h5", "summary/hits")
    assert cachenet.load(keeper.folder / "study.h5").runs["hits"].tolist() == hits
    assert len(keeper("summary", "study.h5", "--csv").stdout.splitlines()) == len(hits) + 1
    keeper("merge", "study.h5", "-o", "merged.h5")
    assert_has_all_of(keeper, "merged.h5", "study.h5")


def test_a_converted_trace_replays(keeper):
    keeper.run("demand.toml", "--set=workload.trace=trace.h5")
    for group in ("summary", "nodes"):
        # A trace lasts from its first record to its last, and a synthetic demand as expected.
        assert_has_all_of(keeper, "out.h5", "demand.h5", f"runs/0/{group}", but=["duration"])


@pytest.mark.parametrize("keeper", ARCHIVES[2:], indirect=True)
def test_a_converted_log_keeps_its_passes_and_purges(keeper):
    keeper.run("demand.toml", "--set=workload.trace=log.h5")
    keeper.run("demand.toml", "--set=workload.trace=log.csv", output="text.h5")
    assert (keeper.summary()["requests"], keeper.summary()["passed"]) == (455, 45)
    assert_has_all_of(keeper, "out.h5", "text.h5", "runs/0/nodes")


@pytest.mark.parametrize("keeper", ARCHIVES[4:], indirect=True)
def test_a_converted_log_keeps_its_slices(keeper):
    summary = keeper.summary(keeper.run("sliced.toml", "--set=workload.trace=sliced.h5"))
    # Seven objects of 700 to 4,900 bytes are asked for in turn.
    assert (summary["requests"], summary["hits"]) == (100, 93)
    assert summary["slices"] == sum(-(-700 * (i % 7 + 1) // 1000) for i in range(100))


@pytest.mark.parametrize("keeper", ARCHIVES[5:], indirect=True)
def test_a_converted_log_keeps_its_classes_ttls_whole_objects_and_statuses(keeper):
    keeper("validate", "sliced.toml", "--set=workload.trace=ruled.h5", "--set=validate.from=0",
           "-o", "out.h5")
    # Two objects of 3,000 bytes are asked for in turn for a minute, and one expires every 10 s.
    assert keeper.values("out.h5", "classes/origin_bytes") == [[6 * 3000, 3000]]
    assert (keeper.summary()["bytes"], keeper.summary()["agreement"]) == (6000, 55 / 60)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_checkpoint_of_every_strategy_and_policy_resumes(keeper, ranks):
    done = keeper("run", "study.toml", "-o", "out.h5", "--checkpoint=saved", "--resume",
                  "--threads=1", ranks=ranks)
    assert "resuming from its checkpoint" in done.stderr
    corrected = corrected_figures(keeper, "study.h5")
    assert_has_all_of(keeper, "out.h5", "study.h5", but=corrected)
    # Whatever new figures an instant run has are those of a fresh one.
    with keeper.open("out.h5") as resumed:
        timed = [number for number, run in resumed["runs"].items() if "links/utilisation" in run]
    assert_has_all_of(keeper, keeper.run("study.toml", output="fresh.h5"), "out.h5",
                      but=timed + corrected)


def test_a_checkpoint_is_read_and_not_passed_over(keeper):
    for path in keeper.folder.glob("saved/run-1.state-*"):
        path.write_bytes(path.read_bytes()[::-1])
    done = keeper("run", "study.toml", "-o", "out.h5", "--checkpoint=saved", "--resume", exits=2)
    assert "is damaged" in done.stderr


def test_a_scenario_gives_what_it_gave(keeper):
    with keeper.open("study.h5") as then:
        # Under version 1, the nodes of a timed run did not keep their load in step.
        corrected = [number for number, run in then["runs"].items()
                     if "links/utilisation" in run and "summary/origin_bytes" not in run]
    corrected += corrected_figures(keeper, "study.h5")
    assert_has_all_of(keeper, keeper.run("study.toml"), "study.h5", but=corrected)


@pytest.mark.parametrize("keeper", [MANY_SHARDS], indirect=True, ids=["many shards"])
@pytest.mark.parametrize("ranks, threads", [(1, 1), (3, 2)])
def test_hubs_change_no_result_and_spoil_no_checkpoint(keeper, ranks, threads):
    fresh = keeper.run("study.toml", "--window=3000", "--checkpoint=new", "--checkpoint-every=20ms",
                       ranks=ranks, threads=threads, output="fresh.h5")
    assert_has_all_of(keeper, fresh, "study.h5")
    done = keeper("run", "study.toml", "-o", "out.h5", "--checkpoint=saved", "--resume",
                  f"--threads={threads}", ranks=ranks)
    assert "resuming from its checkpoint" in done.stderr
    assert_has_all_of(keeper, "out.h5", "study.h5")


def rows_of(log):
    """Leaves out the latency of failed requests, which earlier releases wrote."""
    return [row.rpartition(",")[0] if ",failed," in row else row
            for row in log.read_text().splitlines()]


def assert_has_the_stored_results(keeper, study, but=()):
    assert_has_all_of(keeper, "out.h5", f"{study}.h5",
                      but=[*but, *corrected_figures(keeper, f"{study}.h5")])
    if study == "synthetic":
        logs = sorted(keeper.folder.glob("logs/*.csv"))
        assert logs
        for log in logs:
            assert rows_of(keeper.folder / log.name) == rows_of(log), log.name


def move_checkpoints_here(keeper, study):
    """Gives the checkpoints the digest that the study has in this folder, with its trace's path."""
    with keeper.open(keeper.run(f"{study}.toml", output="here.h5")) as results:
        digest = int(results["provenance"].attrs["study"], 16)
    for path in keeper.folder.glob(f"{study}-saved/*.state"):
        # The digest ends the heading, and the checksum ends the seal of 24 bytes.
        data = bytearray(path.read_bytes())
        struct.pack_into("<Q", data, 32, digest)
        struct.pack_into("<Q", data, len(data) - 8, zlib.crc32(data[:-24]))
        path.write_bytes(data)


@with_expiry_and_outages
def test_the_stored_checkpoints_lie_within_outages(keeper, study):
    cases = tomllib.loads((keeper.folder / f"{study}.toml").read_text())["case"]
    for run, case in enumerate(cases):
        time = checkpoint_time(keeper.folder / f"{study}-saved/run-{run}.state")
        assert CHECKPOINT_SPAN[0] <= time <= CHECKPOINT_SPAN[1], case["name"]
        outages = case.get("outage", case.get("strategy", {}).get("failures", []))
        assert not outages or any(one["at"] < time < one["at"] + one.get("duration", np.inf)
                                  for one in outages), case["name"]


@with_expiry_and_outages
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_checkpoint_during_expiry_and_outages_resumes(keeper, study, ranks):
    if study == "replay":
        move_checkpoints_here(keeper, study)
    done = keeper("run", f"{study}.toml", "-o", "out.h5", f"--checkpoint={study}-saved", "--resume",
                  "--threads=1", ranks=ranks)
    assert "resuming from its checkpoint" in done.stderr
    assert_has_the_stored_results(keeper, study)


def changed_since_version_3(keeper):
    """Returns the runs and datasets of the synthetic study that a fresh run now gives otherwise."""
    cases = tomllib.loads((keeper.folder / "synthetic.toml").read_text())["case"]
    run = {case["name"]: str(number) for number, case in enumerate(cases)}
    # This run now goes shard by shard, so a cache's peak is the sum of its shards' peaks.
    sharded = run["instant, varnish, shards alike"]
    peaks = [f"{sharded}/nodes/peak_used", f"{sharded}/nodes/peak_in_warmup"]
    with keeper.open("out.h5") as now, keeper.open("synthetic.h5") as then:
        for peak in peaks:
            assert (now["runs"][peak][()] >= then["runs"][peak][()]).all()
    # The peers of a cloud now cover for a node that is down for good, also if copies expire.
    return peaks + [run[f"{timing}, cloud with a permanent outage"]
                    for timing in ("instant", "timed")]


@with_expiry_and_outages
def test_expiry_and_outages_give_what_they_gave(keeper, study):
    keeper.run(f"{study}.toml")
    has_changed = (study == "synthetic"
                   and checkpoint_version(keeper.folder / "synthetic-saved/run-0.state") == 3)
    assert_has_the_stored_results(keeper, study,
                                  but=changed_since_version_3(keeper) if has_changed else ())
