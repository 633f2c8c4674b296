"""Charts as PNG, SVG or PDF, or as the frames of a film, through Matplotlib."""

import contextlib
import io
import math
from collections.abc import Iterator, Mapping, Sequence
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
    from matplotlib.legend import Legend
    from PIL.Image import Image

IMAGE_FORMATS = ("pdf", "svg", "png")
FRAME_PIXELS = (1280, 720)  # a slide's shape, with the even sides that H.264 needs

_STYLE = Style()
_LETTERS_PER_INCH = 18  # in the footer
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D"}
_LABEL_TYPE = {"size": 13, "weight": "bold"}  # of the value in a frame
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
            axes = _add_plot(figure, grid[index], chart, _STYLE)
            letter = f"({'abcdefgh'[index]}) " if len(charts) > 1 else ""
            # A square plot stands far to the right, where a long title would run off the page.
            centred = chart.square and not letter
            axes.set_title(
                letter + chart.title, loc="center" if centred else "left", size=10, parse_math=False
            )
            _add_legend(axes, _STYLE)
        if settings is not None:
            footer = _footer(charts, settings, round(_LETTERS_PER_INCH * figure.get_figwidth()))
            figure.supxlabel(footer, size=6, color=_STYLE.colour(Ink.MUTED), parse_math=False)
        file = io.BytesIO()
        figure.savefig(file, format=form, dpi=300)
    return file.getvalue()


class FramePainter:
    """Paints any of a film's charts under its label, with the plot in one place for them all."""

    def __init__(self, charts: Sequence[Chart], labels: Sequence[str], style: Style) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        self._charts, self._labels, self._style = charts, labels, style
        text, paper = style.colour(Ink.TEXT), style.colour(Ink.PAPER)
        inked = "text.color", "axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"
        self._settings = _SETTINGS | dict.fromkeys(inked, text) | {"axes.facecolor": paper}
        # Type is measured in points, so a figure of fewer inches has larger type.
        dpi = 240 if style.projector else 200
        self._size = FRAME_PIXELS[0] / dpi, FRAME_PIXELS[1] / dpi
        self._figure = Figure(self._size, dpi, facecolor=paper)
        self._canvas = FigureCanvasAgg(self._figure)
        with self._drawing():
            self._ticks = max(map(self._ticks_width, {chart.y for chart in charts}))
            self._label = max(self._text_width(label, **_LABEL_TYPE) for label in labels)
            title = max(self._text_width(each, size=10) for each in {c.title for c in charts})
        self._title_size = 10 * min((self._size[0] - self._label - 0.5) / title, 1)
        self._has_colours = any(each.colour_limits for chart in charts for each in chart.layers)
        self._legend_rows = max(self._legend_shape(chart)[0] for chart in charts)

    @contextlib.contextmanager
    def _drawing(self) -> Iterator[None]:
        import matplotlib

        with matplotlib.rc_context(self._settings), np.errstate(over="ignore"):
            yield

    def _text_width(self, text: str, **font: object) -> float:
        """In inches, as are all the margins."""
        written = self._figure.text(0, 0, text, font, parse_math=False)
        return written.get_window_extent().width / self._figure.dpi

    def _ticks_width(self, axis: Axis) -> float:
        axes = self._figure.gca()
        _set_axis(axes, "y", axis._replace(label=""))
        ticks = axes.yaxis.get_tightbbox()
        return (axes.bbox.x0 - ticks.x0) / self._figure.dpi if ticks else 0

    def _legend_shape(self, chart: Chart) -> tuple[int, int]:
        """Its rows and columns."""
        named = (layer for layer in chart.layers if layer.in_legend and layer.kind != "image")
        widths = [0.53 + 0.062 * len(layer.name) for layer in named]
        if len(widths) < 2:
            return 0, 1
        room = self._size[0] - 0.1
        columns = len(widths) if sum(widths) < room else max(int(room / max(widths)), 1)
        return math.ceil(len(widths) / columns), columns

    def paint(self, number: int) -> "Image":
        """The frame of this number, from 0."""
        from PIL import Image

        chart, figure, (width, height) = self._charts[number], self._figure, self._size
        has_colours = self._has_colours
        left, right = self._ticks + 0.32, width - (0.5 if has_colours else 0.35)
        bottom, top = 0.52 + 0.18 * self._legend_rows, height - 0.48
        if chart.square:  # or its colour bar would draw it to the right
            spare = max(right - left - (top - bottom) * (1.25 if has_colours else 1), 0) / 2
            left, right = left + spare, right - spare
        with self._drawing():
            figure.clear()
            grid = figure.add_gridspec(
                left=left / width, right=right / width, bottom=bottom / height, top=top / height
            )
            figure.subplots_adjust(wspace=0.4)  # before an inset that stands beside the plot
            axes = _add_plot(figure, grid[0], chart, self._style)
            # Or the axis's name would move with the width of its numbers.
            place = axes.get_position()
            beside = place.x0 - (self._ticks + 0.06) / width, (place.y0 + place.y1) / 2
            axes.yaxis.set_label_coords(*beside, figure.transFigure)
            if legend := _add_legend(axes, self._style, self._legend_shape(chart)[1]):
                legend.set_bbox_to_anchor((0.5, (bottom - 0.39) / height), figure.transFigure)
            line = 1 - 0.26 / height
            figure.text(0.15 / width, line, chart.title, size=self._title_size, parse_math=False)
            figure.text(1 - (self._label + 0.2) / width, line, self._labels[number], _LABEL_TYPE)
            self._canvas.draw()
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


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


def _add_plot(figure: "Figure", cell: "SubplotSpec", chart: Chart, style: Style) -> "Axes":
    """Draw the chart with its inset."""
    cells = cell.subgridspec(1, 2, width_ratios=(2, 1)) if chart.inset_beside else None
    axes = figure.add_subplot(cells[0] if cells else cell)
    _draw(axes, chart, style)
    if chart.inset:
        inset = figure.add_subplot(cells[1]) if cells else axes.inset_axes((0.17, 0.55, 0.33, 0.4))
        _draw(inset, chart.inset, style)
        inset.tick_params(labelsize=7)
        inset.minorticks_off()
        for axis_label in (inset.xaxis.label, inset.yaxis.label):
            axis_label.set_fontsize(7.5)
    return axes


def _draw(axes: "Axes", chart: Chart, style: Style) -> None:
    for layer in chart.layers:
        for glyph in glyphs(layer, chart.y):
            _draw_glyph(axes, glyph, layer, style)
    _set_axis(axes, "x", chart.x)
    _set_axis(axes, "y", chart.y)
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
            color=style.colour(label.look.ink),
            bbox={
                "facecolor": style.colour(Ink.PAPER),
                "edgecolor": "none",
                "pad": 0.5,
                "alpha": 0.85,
            },
        )


def _set_axis(axes: "Axes", name: Literal["x", "y"], axis: Axis) -> None:
    scale, limits = "log" if axis.log else "linear", axis.limits or (1, 10)
    axes.set(**{f"{name}label": axis.label, f"{name}scale": scale, f"{name}lim": limits})
    if not axis.log:
        axes.ticklabel_format(axis=name, useOffset=False, scilimits=(-4, 5), useMathText=True)
        axes.locator_params(name, nbins=6)


def _draw_glyph(axes: "Axes", glyph: Glyph, layer: Layer, style: Style) -> None:
    data, look = glyph.columns, glyph.look
    colour, name = style.colour(look.ink), layer.name if layer.in_legend else None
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

            ramp = LinearSegmentedColormap.from_list("", style.ramp(look.ink))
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


def _add_legend(axes: "Axes", style: Style, columns: int = 0) -> "Legend | None":
    """Below the axes, where it can cover no data."""
    names = axes.get_legend_handles_labels()[1]
    if len(names) < 2:
        return None
    return axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.16),
        ncols=columns or max(min(len(names), 52 // (max(map(len, names)) + 5)), 1),
        frameon=False,
        fontsize=8,
        labelcolor=style.colour(Ink.TEXT),
    )
