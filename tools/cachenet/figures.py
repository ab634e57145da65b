"""The figures of the report, one by one: `cachenet.figures.latency(study).figure.savefig(...)`.

Each returns Matplotlib's axes, or a list of them if it has several panels. It raises ValueError for
a study that has nothing of the kind.
"""

from typing import Any

from ._pairs import Baseline
from ._study import Study
from .report import curves, details, plans, serving, sweeps
from .report import network as topologies
from .report.charts import Maker, charts_of
from .report.variants import variants_of


def _axes(study: Study, make: Maker, title: str = "", baseline: Baseline | None = None) -> Any:
    for chart in charts_of(variants_of(study._runs), [make], baseline):
        if chart.title == title or not title:
            axes = [one for one in chart.figure.axes if one.get_label() != "<colorbar>"]
            return axes[0] if len(axes) == 1 else axes
    raise ValueError("this study has no data for that figure")


def sweep(study: Study, key: str | None = None, baseline: Baseline | None = None) -> Any:
    """Each metric against a swept key, by default the first, over the band of any bounds.

    With a baseline as `Study.differences` takes it, it shows the paired differences instead.
    """
    return _axes(study, sweeps.against_swept_keys, f"Against {key}" if key else "", baseline)


def who_served(study: Study) -> Any:
    """The share that each level served."""
    return _axes(study, serving.who_served)


def side_by_side(study: Study, baseline: Baseline | None = None) -> Any:
    """The cases' main figures, or their differences from a baseline, with confidence intervals."""
    return _axes(study, plans.side_by_side, baseline=baseline)


def prediction(study: Study) -> Any:
    """Predicted against simulated shares."""
    return _axes(study, serving.against_prediction)


def delay_against_penalty(study: Study) -> Any:
    """The total delay against the tiers' costs."""
    return _axes(study, sweeps.delay_against_penalty)


def by_rank(study: Study) -> Any:
    """The hit probability by rank and level."""
    return _axes(study, serving.by_rank)


def latency(study: Study) -> Any:
    """The distribution of round trips."""
    return _axes(study, serving.latency)


def over_time(study: Study) -> Any:
    """The hit ratio over time."""
    return _axes(study, serving.over_time)


def origin_rate(study: Study) -> Any:
    """The origin's load over time."""
    return _axes(study, serving.origin_rate)


def classes(study: Study) -> Any:
    """The hits and the room of each class."""
    return _axes(study, details.classes)


def tiers(study: Study) -> Any:
    """The hits of each tier."""
    return _axes(study, details.tiers)


def virtual_plane(study: Study) -> Any:
    """VIP's backlog and penalty."""
    return _axes(study, details.virtual_plane)


def beacons(study: Study) -> Any:
    """The loads of beacon points."""
    return _axes(study, details.beacons)


def network(study: Study) -> Any:
    """The network, by load."""
    return _axes(study, topologies.topology)


def curve(study: Study) -> Any:
    """The hit ratio against capacity."""
    return _axes(study, curves.hit_ratio_curves)


def frontier(study: Study) -> Any:
    """A plan's designs, by cost against offload and latency."""
    return _axes(study, plans.frontier)
