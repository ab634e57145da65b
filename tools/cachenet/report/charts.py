"""All figures of the report."""

from collections.abc import Callable, Iterator, Sequence

from .._pairs import Baseline
from . import curves, details, network, plans, production, recommendation, serving, sweeps
from .variants import Chart, Variant, with_predictions

Maker = Callable[[Sequence[Variant]], Iterator[Chart]]

# In the order of the page. Each yields the charts that the variants have data for.
CHARTS: list[Maker] = [
    recommendation.cost_against_growth, recommendation.worst_failure,
    curves.hit_ratio_curves, plans.frontier, production.against_log, serving.who_served,
    plans.side_by_side, serving.against_prediction, sweeps.against_swept_keys,
    sweeps.delay_against_penalty, serving.by_rank, serving.latency, serving.over_time,
    serving.origin_rate, details.classes, production.classes_over_time, details.tiers,
    details.virtual_plane, details.beacons, network.topology]
# These draw a prediction over its simulation. The others show the simulation alone.
WITH_PREDICTIONS = [serving.against_prediction, sweeps.against_swept_keys, serving.by_rank]


def charts_of(variants: Sequence[Variant], makers: Sequence[Maker] = CHARTS,
              baseline: Baseline | None = None) -> Iterator[Chart]:
    """With a baseline, the sweeps and the cases side by side show their differences from it."""
    bounds = [one for one in variants if "bound" in one.first.groups]
    networks = [one for one in variants if "levels" in one.first.groups]
    leading = [one for one, _ in with_predictions(networks)]
    for make in makers:
        if make is curves.hit_ratio_curves:
            yield from make(variants)
        elif networks and make is sweeps.against_swept_keys:
            yield from sweeps.against_swept_keys(networks + bounds, baseline)
        elif networks and make is plans.side_by_side:
            yield from plans.side_by_side(leading, baseline)
        elif networks:
            yield from make(networks if make in WITH_PREDICTIONS else leading)
