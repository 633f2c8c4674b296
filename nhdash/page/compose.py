"""An empty Bokeh figure for a kind of chart, composed with HoloViews, as JSON."""

import json

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.core.properties import value
from bokeh.core.serialization import Serializer
from bokeh.document import Document

from nhdash.charts import Chart, Look
from nhdash.charts.elements import to_element
from nhdash.charts.glyphs import Glyph, Shape, glyphs
from nhdash.charts.labels import MOST_LABELS
from nhdash.charts.layers import Layer
from nhdash.charts.style import Ink, Style
from nhdash.page.assets import function_body

_FONT = "system-ui, sans-serif"
_COLUMNS = {
    "bars": ("x0", "y0", "x1", "y1"),
    "texts": ("x", "y", "angle"),
    "vrules": ("x",),
    "hrules": ("y",),
}
_FORMATS = dict.fromkeys(("@x", "@y", "@image"), "printf")


def compose(chart: Chart, style: Style, is_inset: bool) -> str:
    """A figure with an empty renderer for each of the chart's glyphs, in order."""
    paper, logs = style.colour(Ink.PAPER), (chart.x.log, chart.y.log)
    parts = [(layer, glyph) for layer in chart.layers for glyph in glyphs(layer, chart.y)]
    # HoloViews makes no axes for a chart that has no layers yet.
    looks = [(glyph.shape, glyph.look) for _, glyph in parts] or [("line", Look(Ink.TEXT))]
    overlay = hv.Overlay([to_element(_placeholder(*look), style) for look in looks])
    overlay.opts(logx=logs[0], logy=logs[1], ylim=(1, 2), backend="bokeh")
    composed = hv.renderer("bokeh").get_plot(overlay, doc=Document()).state
    renderers = [
        models.GlyphRenderer(
            glyph=renderer.glyph,
            data_source=models.ColumnDataSource(dict.fromkeys(renderer.data_source.data, ())),
        )
        for renderer in composed.renderers[: len(parts)]
    ]
    named = [
        _pointed_at(layer, glyph, renderer)
        for (layer, glyph), renderer in zip(parts, renderers, strict=True)
        if layer.name and layer.kind != "texts"
    ]
    # Bokeh's overlay is a second canvas, so new data there repaints neither the axes nor a picture.
    pictures = [number for number, (layer, _) in enumerate(parts) if layer.kind == "image"]
    for renderer in renderers[max(pictures, default=-1) + 1 :]:
        renderer.level = "overlay"
    for (layer, _), renderer in zip(parts, renderers, strict=True):
        if layer.level is not None:
            renderer.tags = ["levelled"]  # so that neither a pointer nor a finger reads its height
        if isinstance(renderer.glyph, models.Text):
            renderer.glyph.text_font = value(_FONT)
    renderers += [renderer for _, renderer in named if renderer not in renderers]
    axes = [
        _styled(axis, log, style, is_inset)
        for axis, log in zip((*composed.below, *composed.left), logs, strict=True)
    ]
    grids = [
        models.Grid(dimension=n, axis=axis, grid_line_color=style.colour(Ink.GRID))
        for n, axis in enumerate(axes)
    ]
    margin = 4 if chart.square else 5.8 if chart.aligned else 4.5
    border = 0 if is_inset else round(margin * style.font_size)
    plot = models.Plot(
        renderers=renderers,
        below=axes[:1],
        left=axes[1:],
        center=[_label(style) for _ in range(MOST_LABELS)]
        + ([] if is_inset or chart.inset or chart.square else grids),
        x_scale=composed.x_scale,
        y_scale=composed.y_scale,
        x_range=models.Range1d(1, 10),
        y_range=models.Range1d(1, 10),
        toolbar=models.Toolbar() if is_inset else _toolbar(named, chart.square),
        toolbar_location=None,
        title=None,
        tags=[style.font_size],  # so that the browser can scale the borders with the type
        sizing_mode="stretch_both",
        # The same borders on both axes keep a square plot square.
        min_border_left=border,
        min_border_bottom=border if chart.square else 0,
        min_border_top=14 if chart.square else 8,
        min_border_right=14,
        background_fill_color=paper,
        border_fill_color=None if is_inset else paper,
        outline_line_color=style.colour(Ink.MUTED if is_inset else Ink.GRID),
    )
    return json.dumps(Serializer(deferred=False).encode(plot))


def _pointed_at(
    layer: Layer, glyph: Glyph, drawn: models.GlyphRenderer
) -> tuple[str, models.GlyphRenderer]:
    """The kind of tooltip, and what the pointer must touch."""
    if layer.notes is None:
        return glyph.shape, drawn
    if glyph.shape != "line":
        return "noted" if layer.level is None else "levelled", drawn
    # A thin line is hard to hit, so it gets a wide, unseen twin.
    twin = models.Line(x="x", y="y", line_width=14, line_alpha=0)
    return "noted", models.GlyphRenderer(glyph=twin, data_source=drawn.data_source, level="overlay")


def _placeholder(shape: Shape, look: Look) -> Glyph:
    if shape == "image":
        return Glyph(shape, look, {"image": [np.eye(2)], "x": [0], "y": [0], "dw": [1], "dh": [1]})
    return Glyph(shape, look, dict.fromkeys(_COLUMNS.get(shape, ("x", "y")), np.array([1.0, 2.0])))


def _styled(axis: models.Axis, log: bool, style: Style, is_inset: bool) -> models.Axis:
    muted = style.colour(Ink.MUTED)
    # In em, so that type follows the page's size.
    size = (0.75 if style.projector else 0.85) if is_inset else 1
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
        axis_label_standoff=0 if is_inset else 3,
        formatter=models.CustomJSTickFormatter(
            code=function_body("plots/ticks.js", f"{'log' if log else 'linear'}Label(tick, ticks)")
        ),
    )
    wanted = 3 if is_inset else 5
    if log:
        axis.ticker = models.CustomJSTicker(
            major_code=function_body(
                "plots/ticks.js", "logTicks(cb_data.start, cb_data.end, wanted)"
            ),
            args={"wanted": wanted + 1},
        )
    else:
        axis.ticker.desired_num_ticks = wanted
    return axis


def _label(style: Style) -> models.Label:
    return models.Label(
        visible=False,
        level="overlay",
        x=0,
        y=models.Node(target="frame", symbol="top"),
        text_baseline="top",
        text_font=_FONT,
        text_font_size="1.05em",
        background_fill_color=style.colour(Ink.PAPER),
        background_fill_alpha=0.85,
    )


def _toolbar(named: list[tuple[str, models.GlyphRenderer]], square: bool) -> models.Toolbar:
    def hover(
        shapes: tuple[str, ...], tooltips: list[tuple[str, str]], side: str
    ) -> list[models.HoverTool]:
        if not (renderers := [renderer for shape, renderer in named if shape in shapes]):
            return []
        return [
            models.HoverTool(
                renderers=renderers,
                tooltips=tooltips,
                formatters=_FORMATS,
                limit=1,
                attachment=side,
            )
        ]

    box = models.BoxZoomTool(match_aspect=square)
    wheel = models.WheelZoomTool(modifiers={"ctrl": True})
    place = [("x", "@x{%.8g}"), ("y", "@y{%.8g}")]
    # On opposite sides, since both may answer at once.
    hovers = hover(("line", "dots"), [("", "$name"), *place], "below")
    hovers += hover(("noted",), [("", "@note"), *place], "above")
    hovers += hover(("levelled",), [("", "@note"), place[0]], "above")
    # On a picture with named curves, its own box would cover their names.
    if not {"noted", "image"} <= {shape for shape, _ in named}:
        hovers += hover(
            ("image",), [("x", "$x"), ("y", "$y"), ("value", "@image{%.4g}")], "horizontal"
        )
    return models.Toolbar(tools=[box, wheel, *hovers], active_drag=box, active_scroll=wheel)
