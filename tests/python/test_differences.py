"""Paired differences, and tables and figures for a paper."""

import cachenet
import numpy as np
import pandas as pd
import pytest
from cachenet._style import line_style


@pytest.fixture
def study(user):
    user.extend("study.toml", """run.replications = 5
        [sweep]
        cache.capacity = [10, 40]
        cache.policy = ["lru", "clock"]
        """)
    return cachenet.load(user.folder / user.run("study.toml"))


def test_a_difference_is_by_pairs_and_narrower_than_two_means(study):
    ratios = study.runs.hit_ratio.to_numpy().reshape(2, 2, 5)
    paired = ratios[:, 1] - ratios[:, 0]
    table = study.differences("hit_ratio", "lru")
    assert list(table["cache.policy"]) == ["clock"] * 2 and list(table.replications) == [5, 5]
    assert list(table["mean"]) == pytest.approx(paired.mean(axis=1))
    # Student's t for four degrees of freedom is 2.776.
    margins = 2.776 * paired.std(axis=1, ddof=1) / np.sqrt(5)
    assert list(table.high - table["mean"]) == pytest.approx(margins, rel=1e-3)
    means = study.means("hit_ratio")
    assert (table.high - table.low).max() < (means.high - means.low).min()

    by_level = study.differences("share", {"cache.policy": "lru"}, "levels", by=["level"])
    assert list(by_level.groupby("cache.capacity")["mean"].sum()) == pytest.approx(table["mean"])
    with pytest.raises(ValueError, match="no run has"):
        study.differences("hit_ratio", "arc")


def test_a_figure_takes_a_baseline(study):
    axes = cachenet.figures.sweep(study, "cache.capacity", baseline="lru")[0]
    lru, clock = (bars[0].get_ydata() for bars in axes.containers)
    assert list(lru) == [0, 0] and "over lru" in axes.get_ylabel()
    assert list(clock) == pytest.approx(100 * study.differences("hit_ratio", "lru")["mean"])
    assert len({line_style(number)["linestyle"] for number in range(7)}) == 7


def test_latex_has_intervals_and_keeps_text_as_text(study):
    table = study.differences("hit_ratio", "lru")
    lines = cachenet.to_latex(table, decimals=2, scale=100).splitlines()
    assert lines[:3] == [r"\begin{tabular}{rr}", r"\toprule",
                         r"cache.capacity & hit\_ratio over lru \\"]
    mean, high = 100 * table["mean"][0], 100 * table.high[0]
    assert lines[4] == rf"$10$ & ${mean:.2f} \pm {high - mean:.2f}$ \\"
    assert r"\textbackslash{}input\{x\} 5\% \& \$" in cachenet.to_latex(
        pd.DataFrame({"case": [r"\input{x} 5% & $"]}))
