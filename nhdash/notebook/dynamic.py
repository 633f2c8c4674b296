"""A card's chart as a HoloViews DynamicMap."""

from functools import partial
from weakref import WeakKeyDictionary

import holoviews as hv
from bokeh import models
from holoviews.plotting.bokeh import OverlayPlot

from nhdash.charts import Axis, Chart
from nhdash.charts.elements import group_name, load_into_notebook, to_overlay
from nhdash.charts.glyphs import glyphs
from nhdash.notebook.dashboard import Dashboard
from nhdash.viewmodels.tab import Card, Drawing, M

_shown: WeakKeyDictionary[OverlayPlot, Chart] = WeakKeyDictionary()


def follow_card(board: Dashboard, card: Card[M], model: M, inset: bool) -> hv.DynamicMap:
    """A DynamicMap that is redrawn when the card's chart would change."""
    load_into_notebook()
    redraw = hv.streams.Counter()
    drawing: Drawing | None = None

    def draw(counter: int) -> hv.Overlay:
        nonlocal drawing
        with board.lock:
            if not counter:  # later, it is a poll that has it drawn
                board.poll()
            board.live()
            drawing = card.draw(model)
        chart = (inset and drawing.chart.inset) or drawing.chart
        overlay = to_overlay(
            chart.title, chart.x, chart.y, chart.layers, chart.square, complete=True
        )
        return overlay.opts(
            width=560 if chart.square else 700,
            height=420,
            apply_ranges=False,
            show_legend=False,
            hooks=[partial(_finish, chart)],
            backend="bokeh",
        )

    def redraw_if_changed() -> None:
        if drawing and not drawing.is_current(model):
            redraw.event()

    board.on_frame(redraw_if_changed)
    return hv.DynamicMap(hv.Callable(draw, memoize=False), streams=[redraw])


def _finish(chart: Chart, plot: OverlayPlot, _overlay: hv.Overlay) -> None:
    """Keep the axes and the legend, which HoloViews would either freeze or rebuild every time."""
    figure, before = plot.state, _shown.get(plot)
    _shown[plot] = chart
    if before is None:
        figure.output_backend = "canvas"  # WebGL cannot follow a change of scale
        figure.add_layout(models.Legend(), "right")
    _change_axis(figure, "x", chart.x, before.x if before else None)
    _change_axis(figure, "y", chart.y, before.y if before else None)
    renderers = {
        part.current_frame.group: part.handles["glyph_renderer"]
        for part in plot.subplots.values()
        if part.current_frame is not None
    }
    entries = [
        (layer.name, [renderers[group_name(number, glyph)] for glyph in glyphs(layer, chart.y)])
        for number, layer in enumerate(chart.layers)
        if layer.in_legend and layer.kind != "image"
    ]
    legend = figure.right[-1]
    if entries != [(item.label.value, list(item.renderers)) for item in legend.items]:
        legend.items = [models.LegendItem(label=name, renderers=drawn) for name, drawn in entries]


def _change_axis(figure: models.Plot, name: str, axis: Axis, before: Axis | None) -> None:
    """Only what has changed is set, so that the user's zoom survives new data."""
    if before and axis.log != before.log:
        setattr(figure, f"{name}_scale", models.LogScale() if axis.log else models.LinearScale())
        for drawn in getattr(figure, f"{name}axis"):
            drawn.ticker = models.LogTicker() if axis.log else models.BasicTicker()
            drawn.formatter = models.LogTickFormatter() if axis.log else models.BasicTickFormatter()
    if axis.limits and axis.limits != (before and before.limits):
        start, end = axis.limits
        getattr(figure, f"{name}_range").update(
            start=start, end=end, reset_start=start, reset_end=end
        )
