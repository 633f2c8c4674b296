"""Charts as HoloViews elements: for notebooks as they are, and for the page as templates."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend
import numpy as np
from bokeh.palettes import interp_palette

from nhdash.plots.chart import Chart
from nhdash.plots.glyphs import Glyph, glyphs, labels
from nhdash.plots.style import FILL_ALPHA, Style

_DASHES = {"solid": "solid", "dashed": "7 5", "dotted": "2 4"}


def to_element(glyph: Glyph, style: Style, name: str = "") -> Any:
    """One shape, styled."""
    data, look = glyph.columns, glyph.look
    colour, width = style.colour(look.ink), style.line_width * look.weight
    stroke = {
        "color": colour,
        "line_width": width,
        "line_dash": _DASHES[look.stroke],
        "backend": "bokeh",
    }
    match glyph.shape:
        case "line":
            return hv.Curve(data, label=name).opts(**stroke)
        case "patch":
            fill = {"fill_color": colour, "fill_alpha": FILL_ALPHA * look.weight, "line_alpha": 0}
            return hv.Area(data, label=name).opts(**fill, backend="bokeh")
        case "dots":
            marker = {"color": colour, "marker": look.marker, "size": 3.5 * width, "line_width": 0}
            return hv.Scatter(data, label=name).opts(**marker, backend="bokeh")
        case "bars":
            return hv.Segments(data).opts(
                color=colour, line_width=0.7 * style.line_width, backend="bokeh"
            )
        case "vrules":
            return hv.VLines(data).opts(**stroke)
        case "hrules":
            return hv.HLines(data).opts(**stroke)
        case "image":
            (x,), (y,), (width,), (height,) = (data[key] for key in ("x", "y", "dw", "dh"))
            picture = hv.Image(data["image"][0][::-1], bounds=(x, y, x + width, y + height))
            return picture.opts(cmap=list(interp_palette(style.ramp, 64)), backend="bokeh")


def to_holoviews(chart: Chart) -> Any:
    """The whole chart, for a notebook."""
    style, parts = Style(), []
    for layer in chart.layers:
        for glyph in glyphs(layer, chart.y):
            if not all(len(column) for column in glyph.columns.values()):
                continue
            element = to_element(glyph, style, layer.name if layer.in_legend else "")
            parts.append(
                element.opts(clim=(0, layer.high[0]), backend="bokeh")
                if layer.high is not None and layer.kind == "image"
                else element
            )
    bottom, top = chart.y.limits or (1, 2)
    heights = (np.geomspace if chart.y.log else np.linspace)(top, bottom, 15)[1:]
    for label in labels(chart, 0.017):
        text = hv.Text(
            label.x,
            heights[label.row],
            f" {label.text} ",
            halign="right" if label.leftward else "left",
            fontsize=10,
        )
        parts.append(text.opts(color=style.colour(label.look.ink), backend="bokeh"))
    frame: dict[str, Any] = {
        "frame_width": 340 if chart.square else 480,
        "frame_height": 340,
        "legend_position": "right",
    }
    for name, axis in ("x", chart.x), ("y", chart.y):
        frame |= {
            f"{name}label": axis.label,
            f"log{name}": axis.log,
            f"{name}lim": axis.limits or (None, None),
        }
    overlay = hv.Overlay(parts).opts(title=chart.title, **frame, backend="bokeh")
    return (
        (overlay + to_holoviews(chart.inset)).cols(1).opts(shared_axes=False, backend="bokeh")
        if chart.inset
        else overlay
    )
