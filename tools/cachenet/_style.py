"""How all figures look."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#B8A800"]
GREY = "#BBBBBB"
# Each line and each part of a bar also differs in its pattern, so that it can be told in grey.
DASHES = ["-", "--", ":", "-.", (0, (7, 1.5)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]
HATCHES = ["", "////", "....", "xxxx", "\\\\\\\\", "||||", "----"]
MARKERS = "osD^vP"

rcParams.update({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False,
                 "axes.titlesize": 9, "legend.frameon": False, "pdf.fonttype": 42,
                 "axes.formatter.useoffset": False, "text.usetex": False,
                 "legend.handlelength": 3, "hatch.linewidth": 0.4})


def plain(text: Any, longest: int = 60) -> str:
    """A user's text for Matplotlib, which must take it for no formula and no hidden label."""
    shown = "".join(c if c.isprintable() else " " for c in str(text))
    if len(shown) > longest:
        shown = shown[:longest // 2 - 1] + "…" + shown[-longest // 2:]
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def panel_title(text: str) -> str:
    """Narrow enough for a third of a figure."""
    return textwrap.fill(plain(text, 70), 28, break_long_words=False)


def line_style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)],
            "linestyle": DASHES[number % len(DASHES)], "linewidth": 1.4}


def panels(count: int, height: float = 3.2, columns: int = 3, **sharing: bool
           ) -> tuple[Figure, list[Any]]:
    columns = 2 if count == 4 else min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(9, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for number, spare in enumerate(axes[count:], count):
        spare.remove()
        axes[number - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def add_legend(axes: Sequence[Any], **options: Any) -> None:
    """One for all the axes, to their right."""
    entries = {label: handle for one in axes
               for handle, label in zip(*one.get_legend_handles_labels())}
    top_right = min(len(axes), axes[0].get_subplotspec().get_gridspec().ncols) - 1
    if entries:
        axes[top_right].legend(entries.values(), entries.keys(), loc="upper left",
                               bbox_to_anchor=(1.01, 1), fontsize=8, **options)


def rendered(figure: Figure, form: str) -> bytes:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(data, format=form, dpi=130)
    return data.getvalue()
