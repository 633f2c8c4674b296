"""An empty Bokeh figure for a kind of chart, composed with HoloViews, as JSON."""

import json
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.core.serialization import Serializer
from bokeh.document import Document

from nhdash.plots.chart import Look
from nhdash.plots.elements import to_element
from nhdash.plots.glyphs import MOST_LABELS, Glyph, Shape
from nhdash.plots.style import Ink, Style
from nhdash.resources import read
from nhdash.views.templates import Plan

_FONT = "system-ui, sans-serif"
_COLUMNS = {"bars": ("x0", "y0", "x1", "y1"), "vrules": ("x",), "hrules": ("y",)}
_FORMATS = dict.fromkeys(("@x", "@y", "@image"), "printf")


def compose(plan: Plan) -> str:
    """A figure with an empty renderer for each part of the plan, in order."""
    style, paper = plan.style, plan.style.colour(Ink.PAPER)
    overlay = hv.Overlay(
        [to_element(_placeholder(shape, look), style) for shape, look, _ in plan.parts]
    )
    overlay.opts(logx=plan.logs[0], logy=plan.logs[1], ylim=(1, 2), backend="bokeh")
    composed = hv.renderer("bokeh").get_plot(overlay, doc=Document()).state
    renderers = [
        models.GlyphRenderer(
            glyph=renderer.glyph,
            data_source=models.ColumnDataSource(dict.fromkeys(renderer.data_source.data, ())),
        )
        for renderer in composed.renderers
    ]
    axes = [
        _styled(axis, log, plan)
        for axis, log in zip((*composed.below, *composed.left), plan.logs, strict=True)
    ]
    grids = [
        models.Grid(dimension=n, axis=axis, grid_line_color=style.colour(Ink.GRID))
        for n, axis in enumerate(axes)
    ]
    border = 0 if plan.is_inset else round((4 if plan.square else 4.5) * style.font_size)
    plot = models.Plot(
        renderers=renderers,
        below=axes[:1],
        left=axes[1:],
        center=[_label(style) for _ in range(MOST_LABELS)]
        + ([] if plan.is_inset or plan.has_inset or plan.square else grids),
        x_scale=composed.x_scale,
        y_scale=composed.y_scale,
        x_range=models.Range1d(1, 10),
        y_range=models.Range1d(1, 10),
        toolbar=models.Toolbar() if plan.is_inset else _toolbar(plan, renderers),
        toolbar_location=None,
        title=None,
        sizing_mode="stretch_both",
        # The same borders on both axes make a square plot's frame square.
        min_border_left=border,
        min_border_bottom=border if plan.square else 0,
        min_border_top=14 if plan.square else 8,
        min_border_right=14,
        background_fill_color=paper,
        border_fill_color=None if plan.is_inset else paper,
        outline_line_color=style.colour(Ink.MUTED if plan.is_inset else Ink.GRID),
    )
    return json.dumps(Serializer(deferred=False).encode(plot))


def _placeholder(shape: Shape, look: Look) -> Glyph:
    if shape == "image":
        return Glyph(shape, look, {"image": [np.eye(2)], "x": [0], "y": [0], "dw": [1], "dh": [1]})
    return Glyph(shape, look, dict.fromkeys(_COLUMNS.get(shape, ("x", "y")), np.array([1.0, 2.0])))


def _styled(axis: Any, log: bool, plan: Plan) -> Any:
    style, muted = plan.style, plan.style.colour(Ink.MUTED)
    # In em, so that type follows the page's size.
    size = (0.75 if style.projector else 0.85) if plan.is_inset else 1
    axis.update(
        axis_line_color=muted,
        major_tick_line_color=muted,
        major_tick_in=0,
        major_tick_out=4,
        minor_tick_line_color=None,
        major_label_text_color=muted,
        major_label_text_font=_FONT,
        major_label_text_font_size=f"{0.92 * size:g}em",
        major_label_policy=models.NoOverlap(min_distance=6),
        axis_label_text_color=style.colour(Ink.TEXT),
        axis_label_text_font=_FONT,
        axis_label_text_font_size=f"{size:g}em",
        axis_label_text_font_style="normal",
        axis_label_standoff=0 if plan.is_inset else 3,
        formatter=models.CustomJSTickFormatter(
            code=read(f"scripts/{'log' if log else 'linear'}_labels.js")
        ),
    )
    wanted = 3 if plan.is_inset else 5
    if log:
        axis.ticker = models.CustomJSTicker(
            major_code=read("scripts/log_ticks.js"), args={"wanted": wanted + 1}
        )
    else:
        axis.ticker.desired_num_ticks = wanted
    return axis


def _label(style: Style) -> models.Label:
    return models.Label(
        visible=False,
        x=0,
        y=models.Node(target="frame", symbol="top"),
        text_baseline="top",
        text_font=_FONT,
        text_font_size="1.05em",
        background_fill_color=style.colour(Ink.PAPER),
        background_fill_alpha=0.85,
    )


def _toolbar(plan: Plan, renderers: list[Any]) -> models.Toolbar:
    def hover(shapes: tuple[Shape, ...], tooltips: list[tuple[str, str]]) -> list[Any]:
        named = [
            renderer
            for renderer, (shape, _, hovers) in zip(renderers, plan.parts, strict=True)
            if hovers and shape in shapes
        ]
        return (
            [models.HoverTool(renderers=named, tooltips=tooltips, formatters=_FORMATS, limit=1)]
            if named
            else []
        )

    box = models.BoxZoomTool(match_aspect=plan.square)
    wheel = models.WheelZoomTool(modifiers={"ctrl": True})
    hovers = hover(("line", "dots"), [("", "$name"), ("x", "@x{%.8g}"), ("y", "@y{%.8g}")])
    hovers += hover(("image",), [("x", "$x"), ("y", "$y"), ("value", "@image{%.4g}")])
    return models.Toolbar(tools=[box, wheel, *hovers], active_drag=box, active_scroll=wheel)
