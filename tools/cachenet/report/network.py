"""The topology, coloured by load."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from .._style import panels, plain
from .variants import Chart, Variant, some_of

MOST_NODES = 800


def tree_layout(ends: Any, nodes: int) -> Any:
    """Levels from the bottom up, with the origin as one more node."""
    depths = np.zeros(nodes + 1)
    for child, parent in ends[::-1]:
        depths[child] = depths[parent] - 1
    places = np.zeros((nodes + 1, 2))
    for depth in np.unique(depths):
        level = np.flatnonzero(depths == depth)
        places[level] = [((i + 0.5) / len(level), depth) for i in range(len(level))]
    return places


def graph_layout(ends: Any, nodes: int) -> Any:
    """Distances on the page near those in hops: classical scaling, then stress majorisation."""
    hops = np.where(np.eye(nodes), 0.0, np.inf)
    hops[ends[:, 0], ends[:, 1]] = hops[ends[:, 1], ends[:, 0]] = 1
    for via in range(nodes):
        hops = np.minimum(hops, hops[:, [via]] + hops[[via]])
    centre = np.eye(nodes) - 1 / nodes
    values, vectors = np.linalg.eigh(-centre @ hops ** 2 @ centre / 2)
    places = vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]]))
    places += np.random.default_rng(1).normal(0, 0.02, places.shape)
    weights = 1 / np.maximum(hops, 1) ** 2 * (hops > 0)
    for _ in range(80):
        apart = places[:, None] - places[None]
        lengths = np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        wanted = places[None] + apart * (hops / lengths)[..., None]
        places = (weights[..., None] * wanted).sum(axis=1) / weights.sum(axis=1)[:, None]
    return places


def topology(variants: Sequence[Variant]) -> Iterator[Chart]:
    drawable = [one for one in variants if one.has("links/bytes") and
                1 < len(one.groups("nodes")[0]["name"]) <= MOST_NODES]
    chosen, note = some_of(drawable, 4)
    if not chosen:
        return
    figure, axes = panels(len(chosen), 3.4 if len(chosen) > 1 else 5, columns=2)
    loads = [100 * one.groups("nodes")[0]["requests"] / max(one.first.summary["requests"], 1)
             for one in chosen]
    traffic = [one.groups("links")[0]["bytes"].reshape(-1, 2).sum(axis=1) /
               max(one.first.summary["bytes"], 1) for one in chosen]
    busiest = max(max(one.max() for one in traffic), 1e-300)
    for one_axes, one, load, carried in zip(axes, chosen, loads, traffic):
        links, names = one.groups("links")[0], one.groups("nodes")[0]["name"]
        ends = np.column_stack([links["source"], links["target"]])[::2]
        is_tree = ends.min() < 0
        places = (tree_layout if is_tree else graph_layout)(ends, len(names))
        one_axes.add_collection(LineCollection(places[ends], colors="#999999", zorder=1,
                                               linewidths=0.3 + 5 * carried / busiest))
        dots = one_axes.scatter(*places[:len(names)].T, c=load, cmap="viridis", zorder=2,
                                s=np.clip(3000 / len(names), 12, 130), vmin=0,
                                vmax=max(other.max() for other in loads))
        if is_tree:
            one_axes.scatter(*places[-1], marker="s", color="black", zorder=2)
        for name, place in zip([*names, "origin"] if len(names) <= 40 else [], places):
            is_edge = is_tree and place[1] == places[:, 1].min()
            one_axes.annotate(plain(name, 14), place, (0, -14) if is_edge else (7, 4), fontsize=7,
                              textcoords="offset points", ha="center" if is_edge else "left")
        one_axes.margins(0.1)
        one_axes.set_title(plain(one.label))
        one_axes.set_axis_off()
    figure.colorbar(dots, ax=axes, shrink=0.6, label="Requests that reached the node (% of all)")
    yield Chart("topology", "The network by load", figure,
                "A link's width shows its bytes. Of the first replication." + note)
