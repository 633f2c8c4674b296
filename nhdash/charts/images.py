"""Charts as PNG, SVG or PDF, through Matplotlib."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from nhdash.charts.chart import Chart
from nhdash.charts.glyphs import Glyph, glyphs
from nhdash.charts.labels import labels
from nhdash.charts.layers import Axis, Layer
from nhdash.charts.limits import round_values
from nhdash.charts.style import FILL_ALPHA, Ink, Style
from nhdash.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.gridspec import SubplotSpec

IMAGE_FORMATS = ("pdf", "svg", "png")

_STYLE = Style()
_LETTERS_PER_INCH = 18  # in the footer
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D"}
_SETTINGS: Any = {
    "font.size": 9,
    # Labels stay text, which a drawing program can edit.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.major.pad": 6,
}


def to_image(
    charts: Sequence[Chart], form: str, settings: Mapping[str, object] | None = None
) -> bytes:
    """The charts side by side, two to a row, over a footer with any settings.

    Matplotlib allows only one thread at a time.
    """
    import matplotlib  # slow to import, and most pages never need it
    from matplotlib.figure import Figure

    # For an axis that reaches 1e307, some of the ticks that Matplotlib tries out overflow.
    with matplotlib.rc_context(_SETTINGS), np.errstate(over="ignore"):
        columns, rows = min(len(charts), 2), (len(charts) + 1) // 2
        figure = Figure(figsize=(5.2 if columns == 1 else 8.8, 3.7 * rows), layout="constrained")
        grid = figure.add_gridspec(rows, columns)
        for index, chart in enumerate(charts):
            axes = _add_plot(figure, grid[index], chart)
            letter = f"({'abcdefgh'[index]}) " if len(charts) > 1 else ""
            axes.set_title(letter + chart.title, loc="left", size=10, parse_math=False)
            _add_legend(axes, chart)
        if settings is not None:
            footer = _footer(charts, settings, round(_LETTERS_PER_INCH * figure.get_figwidth()))
            figure.supxlabel(footer, size=6, color=_STYLE.colour(Ink.MUTED), parse_math=False)
        file = io.BytesIO()
        figure.savefig(file, format=form, dpi=300)
    return file.getvalue()


def _footer(charts: Sequence[Chart], settings: Mapping[str, object], width: int) -> str:
    """Lines of at most `width` letters, which break only between settings."""
    named = {**settings, **{k: v for chart in charts for k, v in chart.constants.items()}}
    lines = [f"nhdash {__version__}:"]
    for entry in (f"{key} = {value}," for key, value in named.items() if value is not None):
        if len(lines[-1]) + len(entry) < width:
            lines[-1] += f" {entry}"
        else:
            lines.append(entry)
    return "\n".join(lines).rstrip(",")


def _add_plot(figure: "Figure", cell: "SubplotSpec", chart: Chart) -> "Axes":
    """Draw the chart with its inset."""
    cells = cell.subgridspec(1, 2, width_ratios=(2, 1)) if chart.inset_beside else None
    axes = figure.add_subplot(cells[0] if cells else cell)
    _draw(axes, chart)
    if chart.inset:
        inset = figure.add_subplot(cells[1]) if cells else axes.inset_axes((0.17, 0.55, 0.33, 0.4))
        _draw(inset, chart.inset)
        inset.tick_params(labelsize=7)
        inset.minorticks_off()
        for axis_label in (inset.xaxis.label, inset.yaxis.label):
            axis_label.set_fontsize(7.5)
    return axes


def _draw(axes: "Axes", chart: Chart) -> None:
    for layer in chart.layers:
        for glyph in glyphs(layer, chart.y):
            _draw_glyph(axes, glyph, layer)
    sides: dict[Literal["x", "y"], Axis] = {"x": chart.x, "y": chart.y}
    for name, axis in sides.items():
        scale, limits = "log" if axis.log else "linear", axis.limits or (1, 10)
        axes.set(**{f"{name}label": axis.label, f"{name}scale": scale, f"{name}lim": limits})
        if not axis.log:
            axes.ticklabel_format(axis=name, useOffset=False, scilimits=(-4, 5), useMathText=True)
            axes.locator_params(name, nbins=6)
    if chart.square:
        axes.set_box_aspect(1)
    for label in labels(chart.x, chart.layers, 0.021):
        axes.annotate(
            label.text,
            (label.x, 1),
            (-3 if label.leftward else 3, -5 - 12 * label.row),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="right" if label.leftward else "left",
            va="top",
            color=_STYLE.colour(label.look.ink),
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.85},
        )


def _draw_glyph(axes: "Axes", glyph: Glyph, layer: Layer) -> None:
    data, look = glyph.columns, glyph.look
    colour, name = _STYLE.colour(look.ink), layer.name if layer.in_legend else None
    stroke: dict[str, Any] = {
        "color": colour,
        "linewidth": 1.3 * look.weight,
        "linestyle": look.stroke,
    }
    match glyph.shape:
        case "line":
            axes.plot(data["x"], data["y"], label=name, **stroke)
        case "patch":
            axes.fill(
                data["x"],
                data["y"],
                color=colour,
                alpha=FILL_ALPHA * look.weight,
                linewidth=0,
                label=name,
            )
        case "dots":
            axes.plot(
                data["x"],
                data["y"],
                _MARKERS[look.marker],
                color=colour,
                ms=4 * look.weight,
                mew=0,
                label=name,
            )
        case "bars":
            axes.vlines(data["x0"], data["y0"], data["y1"], color=colour, linewidth=0.8)
        case "texts":
            for x, y, angle, words in zip(*data.values(), layer.point_notes, strict=True):
                turned = {"rotation": np.degrees(angle), "rotation_mode": "anchor"}
                axes.annotate(
                    words,
                    (x, y),
                    ha="center",
                    va="center",
                    color=colour,
                    size=9 * look.weight,
                    **turned,
                )
        case "vrules":
            for x in data["x"]:
                axes.axvline(x, **stroke)
        case "hrules":
            for y in data["y"]:
                axes.axhline(y, **stroke)
        case "image" if layer.values is not None and (limits := layer.colour_limits):
            from matplotlib.colors import LinearSegmentedColormap

            ramp = LinearSegmentedColormap.from_list("", _STYLE.ramp(look.ink))
            picture = axes.imshow(
                layer.values,
                ramp,
                origin="lower",
                extent=(*layer.x, *layer.y),
                aspect="auto",
                vmin=limits[0],
                vmax=limits[1],
            )
            axes.figure.colorbar(picture, ax=axes, label=layer.name, ticks=round_values(*limits))


def _add_legend(axes: "Axes", chart: Chart) -> None:
    """Below the axes, where it can cover no data."""
    names = axes.get_legend_handles_labels()[1]
    if len(names) > 1:
        columns = max(min(len(names), 52 // (max(map(len, names)) + 5)), 1)
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.16),
            ncols=columns,
            frameon=False,
            fontsize=8,
            labelcolor=_STYLE.colour(Ink.TEXT),
        )
