"""The hit ratio against capacity."""

from collections.abc import Iterator, Sequence

from .._style import GREY, add_legend, line_style, panels, plain
from .variants import Chart, Variant, some_of


def hit_ratio_curves(variants: Sequence[Variant]) -> Iterator[Chart]:
    for in_bytes, unit in enumerate(("objects", "bytes")):
        chosen, note = some_of([one for one in variants if one.has("curve/in_bytes")
                                and one.groups("curve")[0]["in_bytes"] == in_bytes], 12)
        if not chosen:
            continue
        curves = [one.groups("curve")[0] for one in chosen]
        has_sizes = any((abs(one["hit_ratio"] - one["byte_hit_ratio"]) > 1e-9).any()
                        for one in curves)
        figure, axes = panels(2 if has_sizes else 1, sharey=True)
        for one_axes, prefix in zip(axes, ("", "byte_")):
            for number, (variant, curve) in enumerate(zip(chosen, curves)):
                capacities, ratios = curve["capacity"], 100 * curve[f"{prefix}hit_ratio"]
                if len(chosen) == 1 and len(curve["node"]) > 1:
                    one_axes.plot(capacities, 100 * curve[f"node_{prefix}hit_ratio"][:100].T,
                                  color=GREY, linewidth=0.7, label="Each node alone")
                one_axes.plot(capacities, ratios, label=plain(variant.name() or "One cache"),
                              marker="o", markevery=[] if prefix else curve["knees"].tolist(),
                              markersize=4, **line_style(number))
                one_axes.axhline(100 * curve[f"{prefix}ceiling"], color="black", linestyle=":",
                                 linewidth=0.8, label="Ceiling")
            one_axes.set(xscale="log", xlabel=f"Capacity ({unit})", ylim=(0, 100),
                         ylabel="Byte hit ratio (%)" if prefix else "Hit ratio (%)")
        add_legend(axes)
        if (sample := min(curve["sample"] for curve in curves)) < 1:
            note += f" Estimated from {100 * sample:g}% of the objects."
        yield Chart(f"curve-{unit}", "Hit ratio against capacity", figure,
                    "Dots mark the knees. The ceiling is that of an unlimited cache." + note)
