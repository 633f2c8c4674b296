"""Bokeh figures for charts. HoloViews composes each kind once; every browser gets a copy.

Composing costs about ten times what copying does, and a class opens its pages all at once.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.model import Model

from nhdash.plots.chart import Chart, Look
from nhdash.plots.elements import to_element
from nhdash.plots.glyphs import Glyph, Shape
from nhdash.plots.style import Ink, Style

FONT = "system-ui, sans-serif"
_PLACEHOLDER = np.array([1.0, 2.0])
_COLUMNS = {"bars": ("x0", "y0", "x1", "y1"), "vrules": ("x",), "hrules": ("y",)}
_TICKS = """
    const exact = Number(tick.toPrecision(15)), step = Math.abs(ticks[1] - ticks[0]) || 1
    const value = Math.abs(exact) < 1e-6 * step ? 0 : exact
    const digits = Math.max(Math.ceil(Math.log10(Math.abs(value) / step + 1)) + 2, 1)
    const round = Number(value.toPrecision(Math.min(digits, 17)))
    const tiny = value != 0 && ticks.every((each) => Math.abs(each) < 1e-3)
    return (tiny ? round.toExponential() : String(round)).replaceAll("-", "−")
"""


class Plan(NamedTuple):
    """What cannot change without a new figure. Each part is a shape, its look, and whether it hovers."""

    style: Style
    logs: tuple[bool, bool]
    square: bool
    is_inset: bool
    has_inset: bool
    parts: tuple[tuple[Shape, Look, bool], ...]


def plan_for(chart: Chart, shapes: list[list[Glyph]], style: Style, is_inset: bool) -> Plan:
    parts = tuple(
        (glyph.shape, glyph.look, bool(layer.name))
        for layer, drawn in zip(chart.layers, shapes, strict=True)
        for glyph in drawn
    )
    return Plan(style, (chart.x.log, chart.y.log), chart.square, is_inset, chart.inset is not None, parts)


def new_figure(plan: Plan) -> models.Plot:
    """An empty figure with a renderer for each part of the plan, in order."""
    return _copy(_template(plan), {})


def _copy(value: Any, copies: dict[str, Model]) -> Any:
    if isinstance(value, Model):
        if value.id not in copies:
            settings = value.properties_with_values(include_defaults=False)
            copies[value.id] = type(value)(**_copy(settings, copies))
        return copies[value.id]
    if isinstance(value, list):
        return [_copy(item, copies) for item in value]
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    return value


def _placeholder(shape: Shape, look: Look) -> Glyph:
    if shape == "image":
        return Glyph(shape, look, {"image": [np.eye(2)], "x": [0], "y": [0], "dw": [1], "dh": [1]})
    return Glyph(shape, look, dict.fromkeys(_COLUMNS.get(shape, ("x", "y")), _PLACEHOLDER))


@lru_cache(maxsize=256)
def _template(plan: Plan) -> models.Plot:
    style = plan.style
    overlay = hv.Overlay(
        [to_element(_placeholder(shape, look), style) for shape, look, _ in plan.parts]
    )
    composed = hv.render(
        overlay.opts(logx=plan.logs[0], logy=plan.logs[1], backend="bokeh"), backend="bokeh"
    )
    # Only the parts that the page uses: every model costs time in each copy.
    renderers = [
        models.GlyphRenderer(
            glyph=renderer.glyph,
            data_source=models.ColumnDataSource(dict.fromkeys(renderer.data_source.data, ())),
        )
        for renderer in composed.renderers
    ]
    size = style.font_size - 2 * plan.is_inset
    axes = [
        _styled(axis, style, size, log, plan.is_inset)
        for axis, log in zip((composed.below[0], composed.left[0]), plan.logs, strict=True)
    ]
    grids = [
        models.Grid(dimension=n, axis=axis, grid_line_color=style.colour(Ink.GRID))
        for n, axis in enumerate(axes)
    ]
    border = round(4.7 * size)
    return models.Plot(
        renderers=renderers,
        below=axes[:1],
        left=axes[1:],
        center=[] if plan.is_inset or plan.square or plan.has_inset else grids,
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
        min_border_top=12 if plan.square else 8,
        min_border_right=12,
        background_fill_color=style.colour(Ink.PAPER),
        border_fill_color=style.colour(Ink.PAPER),
        border_fill_alpha=0.0 if plan.is_inset else 1.0,
        outline_line_color=style.colour(Ink.MUTED if plan.is_inset else Ink.GRID),
    )


def _styled(axis: Any, style: Style, size: int, log: bool, is_inset: bool) -> Any:
    muted = style.colour(Ink.MUTED)
    axis.update(
        axis_line_color=muted,
        major_tick_line_color=muted,
        major_tick_in=0,
        major_tick_out=4,
        minor_tick_line_color=None,
        major_label_text_color=muted,
        major_label_text_font=FONT,
        major_label_text_font_size=f"{size - 1}px",
        axis_label_text_color=style.colour(Ink.TEXT),
        axis_label_text_font=FONT,
        axis_label_text_font_size=f"{size}px",
        axis_label_text_font_style="normal",
        axis_label_standoff=0 if is_inset else 3,
        major_label_policy=models.NoOverlap(min_distance=6),
    )
    axis.ticker.desired_num_ticks = 3 if is_inset else 5
    if not log:
        axis.formatter = models.CustomJSTickFormatter(code=_TICKS)
    return axis


def _toolbar(plan: Plan, renderers: list[Any]) -> models.Toolbar:
    def hover(shapes: tuple[Shape, ...], tooltips: list[tuple[str, str]]) -> list[Any]:
        named = [
            renderer
            for renderer, (shape, _, name) in zip(renderers, plan.parts, strict=True)
            if name and shape in shapes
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


_FORMATS = dict.fromkeys(("@x", "@y", "@image"), "printf")
