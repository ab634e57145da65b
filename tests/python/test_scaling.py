import numpy as np
import pytest

from cachenet.scaling import projection
from cachenet.scaling.measurement import Measurement, typical_of


def test_a_projection_follows_its_model_and_names_the_bottleneck(monkeypatch):
    plans = {1: [0, 0, 0], 2: [0, 1, 1], 4: [0, 1, 2]}
    monkeypatch.setattr(projection, "plan_for",
                        lambda program, scenario, ranks: {"window": 10, "ranks": plans[ranks]})
    base = Measurement(1, 1, 10.5, 10, 0, 1e6, "", 101, 2,
                       {"name": ["a", "b", "root"], "seconds": np.array([5.0, 1, 4])},
                       {"source": np.array([0, 1]), "target": np.array([2, 2]),
                        "bytes": np.array([2e9, 1e9])})
    two, four = projection.project(base, [2, 4], projection.Interconnect(1e9, 1e-3), "")
    # The slowest rank with a step to fill the pipeline, its bytes, its messages, and the start.
    assert two.seconds == pytest.approx(5 * 1.01 + 2 + 101 * 2e-3 + 0.5)
    assert four.seconds == pytest.approx(5 * 1.01 + 3 + 101 * 4e-3 + 0.5)
    assert two.bottleneck == "bandwidth"
    fast, = projection.project(base, [4], projection.Interconnect(1e12, 0), "")
    assert fast.bottleneck == "the process a"
    base.channels["packed_bytes"] = np.array([5e8, 1e8])
    packed, = projection.project(base, [2], projection.Interconnect(1e9, 1e-3), "")
    assert packed.seconds == pytest.approx(two.seconds - 1.5)


def test_repeats_drop_a_stall_and_keep_what_is_uneven_in_all():
    def repeat(*seconds):
        return Measurement(1, 1, sum(seconds), sum(seconds), 0, 1e6, "", 10, 1,
                           {"name": ["a", "b", "c"], "seconds": np.array(seconds)}, {})

    typical = typical_of([repeat(1, 1, 2), repeat(9, 1, 2), repeat(2, 2, 4)])
    assert typical.seconds == 8
    assert typical.processes["seconds"] == pytest.approx([2, 2, 4])
    assert typical_of([repeat(9, 1, 2)]).processes["seconds"] == pytest.approx([9, 1, 2])


def test_a_study_with_repeats_has_a_row_for_each_count(user):
    lines = user("strong", "small.toml", "--ranks", 1, "--repeats=3",
                 program="cachenet-scaling").stdout.splitlines()
    assert len(list(user.folder.glob("scaling/*.h5"))) == 3
    assert lines[2].split()[:2] == ["1", "1"] and lines[3] == ""
    user("strong", "small.toml", "--repeats=0", program="cachenet-scaling", exits=2)


def test_results_are_collected_into_a_table(user):
    files = [user.run("small.toml", ranks=ranks, output=f"{ranks}.h5") for ranks in (2, 1)]
    lines = user("collect", *files, program="cachenet-scaling").stdout.splitlines()
    assert lines[2].split()[:2] == ["1", "1"] and lines[2].split()[3:5] == ["1.00", "100%"]
    assert lines[5].startswith("A projection") and lines[-1].split()[0] == "1024"
