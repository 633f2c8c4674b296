"""A card's chart as a HoloViews DynamicMap."""

from weakref import WeakKeyDictionary

import holoviews as hv
from bokeh import models
from holoviews.plotting.bokeh import OverlayPlot

from nhdash.charts import Axis
from nhdash.charts.elements import to_overlay
from nhdash.notebook.dashboard import Dashboard
from nhdash.viewmodels.tab import Card, M
from nhdash.viewmodels.tab_model import is_same


def follow_card(board: Dashboard, card: Card[M], model: M, inset: bool) -> hv.DynamicMap:
    """A DynamicMap that is redrawn when the card's inputs change."""
    redraw, inputs = hv.streams.Counter(), card.inputs(model)
    axes = _Axes()

    def draw(counter: int) -> hv.Overlay:
        nonlocal inputs
        with board.lock:
            if board.live().needs_poll:
                board.poll()
            inputs, chart = card.inputs(model), card.chart(model)
        chart = chart.inset if inset and chart.inset else chart
        overlay = to_overlay(
            chart.title, chart.x, chart.y, chart.layers, chart.square, complete=True
        )
        axes.wanted = chart.x, chart.y
        return overlay.opts(hooks=[axes.apply], backend="bokeh")

    def redraw_if_changed() -> None:
        if not is_same(card.inputs(model), inputs):
            redraw.event()

    board.on_frame(redraw_if_changed)
    return hv.DynamicMap(hv.Callable(draw, memoize=False), streams=[redraw])


class _Axes:
    """Changes an axis only when the chart's has changed, so that the user's zoom survives a frame.

    HoloViews would either keep the first limits for ever, or reset them at every frame.
    """

    def __init__(self) -> None:
        self.wanted: tuple[Axis, ...] = ()
        self._shown: WeakKeyDictionary[OverlayPlot, tuple[Axis, ...]] = WeakKeyDictionary()

    def apply(self, plot: OverlayPlot, _element: hv.Overlay) -> None:
        figure, shown = plot.state, self._shown.get(plot, self.wanted)
        self._shown[plot] = self.wanted
        for name, axis, before in zip("xy", self.wanted, shown, strict=True):
            if axis.log != before.log:
                setattr(
                    figure, f"{name}_scale", models.LogScale() if axis.log else models.LinearScale()
                )
                getattr(figure, f"{name}axis").update(
                    ticker=models.LogTicker() if axis.log else models.BasicTicker(),
                    formatter=models.LogTickFormatter()
                    if axis.log
                    else models.BasicTickFormatter(),
                )
            if axis.limits and axis.limits != before.limits:
                start, end = axis.limits
                getattr(figure, f"{name}_range").update(
                    start=start, end=end, reset_start=start, reset_end=end
                )
