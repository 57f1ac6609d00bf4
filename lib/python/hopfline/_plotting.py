"""Draws on Matplotlib the description of a figure that also gives its SVG."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import ScaledTranslation

if TYPE_CHECKING:
    from ._core import Caption, Drawing, Label, Layer

# A description is in pixels. At this scale its frame is five inches wide.
_POINTS_PER_PIXEL = 0.72
_SMALL_FONT = 12 * _POINTS_PER_PIXEL

# Each with its width in pixels.
_MARKERS = {
    "circle": ("o", 8.4),
    "square": ("s", 7.6),
    "diamond": ("D", 7.6),
    "triangle": ("^", 9.6),
    "inverted_triangle": ("v", 9.6),
    "cross": ("x", 7.0),
}
_HATCHES = [None, "////", "...", "\\" * 4, "---", "|||", "xxx", "+++"]


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _typeset(caption: "Caption") -> str:
    """A symbol in italics with its subscript. A word stays as it is written."""
    base, subscript = caption["base"], caption["subscript"]
    is_symbol = len(base) == 1 and base.isalpha()
    if not is_symbol or not (base + subscript).isalnum():
        return _plain(caption["text"])
    lowered = rf"_{{\mathrm{{{subscript}}}}}" if subscript else ""
    return f"${base}{lowered}${_plain(caption['rest'])}"


def _draw_area(ax: Axes, layer: "Layer") -> Artist:
    outlines = [Path([*path, path[0]], closed=True) for path in layer["paths"]]
    patch = PathPatch(
        Path.make_compound_path(*outlines),
        facecolor=layer["colour"],
        # A hatching takes the colour of the edge. A plain area has a rim of its own
        # colour, or the page would show between two that meet.
        edgecolor="#666666" if layer["hatch"] else layer["colour"],
        linewidth=0 if layer["hatch"] else _POINTS_PER_PIXEL,
        hatch=_HATCHES[layer["hatch"]],
    )
    return ax.add_patch(patch)


def _draw_points(ax: Axes, layer: "Layer") -> Artist:
    gap = [np.nan, np.nan]
    x, y = np.array([point for path in layer["paths"] for point in [*path, gap]]).T
    colour, width = layer["colour"], layer["width"] * _POINTS_PER_PIXEL
    style: dict[str, object]
    if layer["shape"] == "line":
        # Matplotlib measures dashes in line widths.
        dashes = [float(dash) / layer["width"] for dash in layer["dashes"].split()]
        style = {"linewidth": width, "linestyle": (0, dashes) if dashes else "-"}
    elif layer["shape"] == "dot":
        style = {"linestyle": "", "marker": "o", "markersize": width, "mew": 0}
    else:
        marker, size = _MARKERS[layer["shape"]]
        style = {
            "linestyle": "",
            "marker": marker,
            "markersize": size * layer["size"] * _POINTS_PER_PIXEL,
            "markerfacecolor": colour if layer["filled"] else "white",
            "zorder": 3,
        }
    return ax.plot(x, y, color=colour, **style)[0]


def _draw_label(ax: Axes, label: "Label") -> None:
    right, down = np.multiply(label["shift"], _POINTS_PER_PIXEL)
    ax.annotate(
        _plain(label["text"]),
        label["at"],
        (right, -down),
        textcoords="offset points",
        horizontalalignment="center",
        verticalalignment="center",
        fontsize=_SMALL_FONT,
        fontweight="bold" if label["is_centred"] else "normal",
        color="#444444" if label["is_centred"] else "black",
        in_layout=False,
    )


def _draw_legend(ax: Axes, entries: list[Artist], note: str) -> None:
    """Under the axes, where it covers nothing, if the figure will make room for it."""
    if ax.figure.get_layout_engine() is None:
        if note:
            ax.set_title(_plain(note), loc="right", fontsize="xx-small")
        if entries:
            ax.legend(handles=entries, fontsize="xx-small", framealpha=0.6)
        return
    if not entries and not note:
        return
    # The width of the longest entry, with its sample, against that of the axes.
    longest = max((len(entry.get_label()) for entry in entries), default=0)
    points = 72 * ax.get_position().width * ax.figure.get_figwidth()
    below = ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=entries,
        title=_plain(note) or None,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below,
        ncol=max(1, int(points / (_SMALL_FONT * (0.55 * longest + 3)))),
        fontsize=_SMALL_FONT,
        title_fontsize=_SMALL_FONT,
        frameon=False,
    )


def draw(drawing: "Drawing", ax: Axes | None) -> Axes:
    if ax is None:
        width, height = np.multiply(drawing["size"], _POINTS_PER_PIXEL / 72)
        margins = (width + 0.9, height + 1.4)  # Inches for the axes and the legend.
        ax = pyplot.subplots(figsize=margins, layout="constrained")[1]
    entries = []
    for layer in drawing["layers"]:
        if not any(layer["paths"]):
            continue
        artist = (_draw_area if layer["shape"] == "area" else _draw_points)(ax, layer)
        if layer["name"]["text"]:
            artist.set_label(_typeset(layer["name"]))
            entries.append(artist)
    for label in drawing["labels"]:
        _draw_label(ax, label)
    ax.set(xlim=drawing["x_limits"], xlabel=_typeset(drawing["x"]))
    ax.set(ylim=drawing["y_limits"], ylabel=_typeset(drawing["y"]))
    ax.locator_params(axis="x", nbins=6)  # Long numbers must not run together.
    if drawing["is_square"]:
        ax.set_aspect("equal")
    _draw_legend(ax, entries, drawing["note"])
    return ax
