import csv
import math

import h5py
import pytest

import cachenet
from cachenet._statistics import t_quantile

STUDY = """
run.replications = 3
[[case]]
name = "=1+1"
[[case]]
name = "lcd"
strategy.name = "lcd"
[sweep]
workload.zipf = [0.5, 1.25]
"""


def test_the_tables_have_what_the_files_have(user):
    user.run(user.extend("study.toml", STUDY))
    user("predict", "small.toml")
    study = cachenet.load(user.folder / "out.h5", user.folder / "small.h5")
    runs = study.runs
    assert runs["hits"].tolist()[:12] == user.values("out.h5", "summary/hits")
    assert runs["method"].tolist() == 12 * ["simulation"] + ["prediction"]
    assert runs.loc[10, ["case", "workload.zipf", "replication"]].tolist() == ["lcd", 1.25, 1]
    for table, rows in ((study.levels, 3), (study.nodes, 7), (study.objects, 1500)):
        assert len(table) == 13 * rows
        assert table.groupby(["file", "run"])["hits"].sum().tolist() == pytest.approx(runs["hits"])
    assert study.nodes["name"][4] == "L2.1" and study.tiers.empty
    second_level = study.objects.query("run == 7 and level == 2")
    assert second_level["hits"].tolist() == user.values("out.h5", "objects/hits")[7][1]
    assert study.series.groupby("run")["requests"].sum().tolist() == 12 * [20000]

    cachenet.write_csv(runs, user.folder / "runs.csv")
    assert next(csv.DictReader((user.folder / "runs.csv").open()))["case"] == "'=1+1"


def test_confidence_intervals_follow_students_t(user):
    for confidence, freedom, published in ((0.95, 1, 12.706), (0.95, 2, 4.303), (0.99, 9, 3.250),
                                           (0.95, 1000, 1.962)):
        assert t_quantile(confidence, freedom) == pytest.approx(published, abs=1e-3)
    with h5py.File(user.folder / user.run(user.extend("study.toml", STUDY)), "r+") as results:
        for run, value in enumerate((1.0, 2.0, 3.0)):
            results[f"runs/{run}/summary/hit_ratio"][()] = value
    study = cachenet.load(user.folder / "out.h5")
    means = study.means("hit_ratio")
    assert len(means) == 4 and len(study.means("share", "levels", by=["level"])) == 12
    with pytest.raises(ValueError, match="tells them apart"):
        study.means("hit_ratio", "nodes")
    assert means.loc[0, ["mean", "high"]].tolist() == pytest.approx([2, 2 + 4.303 / math.sqrt(3)],
                                                                    abs=1e-3)


def test_other_files_and_later_formats_are_refused(user):
    with h5py.File(user.folder / user.run("small.toml"), "r+") as results:
        results.attrs["format_version"] = 2
    h5py.File(user.folder / "other.h5", "w").close()
    (user.folder / "cut.h5").write_bytes((user.folder / "out.h5").read_bytes()[:3000])
    for name, cause in (("out.h5", "has format version 2"), ("other.h5", "not one of cachenet's"),
                        ("small.toml", "not an HDF5 file"), ("cut.h5", "cannot be read"),
                        ("absent.h5", "no such file")):
        with pytest.raises(cachenet.ResultsError, match=cause):
            cachenet.load(user.folder / name)
        message = user(name, "-o", "page.html", program="cachenet-report", exits=2).stderr
        assert message.startswith(f"cachenet-report: {name}: ") and message.count("\n") == 1
    assert "page.html" not in user.files()
