"""Charts as HoloViews elements: for notebooks as they are, and for the page as templates."""

import sys
from collections.abc import Sequence

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend
import numpy as np
import panel as pn
from bokeh.palettes import interp_palette

from nhdash.charts.glyphs import Glyph, glyphs
from nhdash.charts.labels import MOST_LABELS, labels
from nhdash.charts.layers import Axis, Layer
from nhdash.charts.style import FILL_ALPHA, Ink, Style

_DASHES = {"solid": "solid", "dashed": "7 5", "dotted": "2 4"}


def load_into_notebook() -> None:
    """Load HoloViews' scripts if a notebook lacks them, since it would show a plot as text."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", inline=True, logo=False)  # from the kernel, so that it works offline
        pn.config.inline = True  # for the styles of a Panel layout around the plot


def to_element(glyph: Glyph, style: Style, name: str = "", words: Sequence[str] = ()) -> hv.Element:
    """One shape, styled. Texts need their `words`."""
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
        case "texts":
            columns = data["x"], data["y"], [*words] or [""] * len(data["x"])
            return hv.Labels((*columns, np.degrees(data["angle"])), vdims=["note", "angle"]).opts(
                angle="angle",
                text_color=colour,
                text_font_size=f"{look.weight:g}em",
                backend="bokeh",
            )
        case "vrules":
            return hv.VLines(data).opts(**stroke)
        case "hrules":
            return hv.HLines(data).opts(**stroke)
        case "image":
            (x,), (y,), (width,), (height,) = (data[key] for key in ("x", "y", "dw", "dh"))
            picture = hv.Image(data["image"][0][::-1], bounds=(x, y, x + width, y + height))
            return picture.opts(
                cmap=list(interp_palette(style.ramp(look.ink), 256)), backend="bokeh"
            )


def _empty(glyph: Glyph) -> Glyph:
    """The same shape with nothing to see. HoloViews cannot draw one without any data."""
    blank = np.array([np.nan])
    if glyph.shape != "image":
        return glyph._replace(columns=dict.fromkeys(glyph.columns, blank))
    place = {"x": [0], "y": [0], "dw": [1e-9], "dh": [1e-9]}
    return glyph._replace(columns={"image": [np.array([[np.nan, np.nan], [np.nan, 0]])], **place})


def _rule_labels(x: Axis, y: Axis, layers: Sequence[Layer]) -> hv.Labels:
    bottom, top = y.limits or (1, 2)
    heights = (np.geomspace if y.log else np.linspace)(top, bottom, 15)[1:]
    rows = [
        (
            label.x,
            heights[label.row],
            f" {label.text} ",
            "right" if label.leftward else "left",
            Style().colour(label.look.ink),
        )
        for label in (labels(x, layers, 0.02) if y.limits else ())
    ]
    # Always as many, or a DynamicMap would drop the columns of their style for a moment.
    blank = (np.nan, np.nan, "", "left", Style().colour(Ink.TEXT))
    return hv.Labels(
        rows + [blank] * (MOST_LABELS - len(rows)), ["x", "y"], ["text", "side", "colour"]
    ).opts(text_align="side", text_color="colour", text_font_size="10pt", backend="bokeh")


def group_name(number: int, glyph: Glyph) -> str:
    """The HoloViews group of a glyph of the layer with this number, in a `complete` overlay."""
    return f"Layer {number} {glyph.shape}"


def to_overlay(
    title: str, x: Axis, y: Axis, layers: Sequence[Layer], square: bool, complete: bool = False
) -> hv.Overlay:
    """The layers of a chart, on their axes.

    A `complete` overlay is for a DynamicMap, which needs the same elements in every update. It has
    one even for an empty layer, and each has a group but no label, since names may change.
    """
    parts = []
    for number, layer in enumerate(layers):
        words = layer.point_notes if layer.kind == "texts" else ()
        for glyph in glyphs(layer, y):
            filled = all(len(column) for column in glyph.columns.values())
            if complete:
                element = to_element(glyph if filled else _empty(glyph), Style(), "", words)
                parts.append(element.relabel(group=group_name(number, glyph)))
            elif filled:
                parts.append(
                    to_element(glyph, Style(), layer.name if layer.in_legend else "", words)
                )
            if layer.colour_limits:
                parts[-1].opts(clim=layer.colour_limits, backend="bokeh")
    options: dict[str, object] = {
        "title": title,
        "legend_position": "right",
    }
    if not complete:
        options |= {"frame_width": 340 if square else 480, "frame_height": 340}
    for name, axis in ("x", x), ("y", y):
        options |= {
            f"{name}label": axis.label,
            f"log{name}": axis.log,
            f"{name}lim": axis.limits or (None, None),
        }
    return hv.Overlay([*parts, _rule_labels(x, y, layers)]).opts(**options, backend="bokeh")


def stacked(above: hv.Overlay, below: hv.Overlay) -> hv.Layout:
    return (above + below).cols(1).opts(shared_axes=False, backend="bokeh")
