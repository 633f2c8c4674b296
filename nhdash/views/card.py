"""One chart on the page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewer

from nhdash.plots.chart import Chart, Layer
from nhdash.plots.style import Style
from nhdash.views.components import Card
from nhdash.views.figure import Gesture, LiveFigure


class ChartCard(Viewer):
    def __init__(
        self,
        name: str,
        recipe: partial[Chart],
        style: Style,
        download: Callable[[Chart, str], None],
        on_click: Gesture | None,
        on_zoom: Gesture | None,
    ) -> None:
        super().__init__()
        self._download, self._chart = download, recipe()
        self._drawn: tuple[Any, ...] = ()
        self._figure = LiveFigure(on_click, on_zoom)
        self._inset = LiveFigure(on_click, None, is_inset=True) if self._chart.inset else None
        inset = self._inset.pane if self._inset else None
        self._card = Card(
            self._listen, plot=self._figure.pane, inset=inset, css_classes=["card", name]
        )
        self.show(recipe, style)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def show(self, recipe: partial[Chart], style: Style) -> None:
        """Redraw, unless the chart would be made from just what the last one was."""
        if (ingredients := (recipe.args, style)) == self._drawn:
            return
        self._drawn, self._chart = ingredients, (chart := recipe())
        self._figure.show(chart, style)
        if self._inset and chart.inset:
            self._inset.show(chart.inset, style)
        text = {
            "title": chart.title,
            "caption": chart.caption,
            "summary": chart.summary,
            "square": chart.square,
            "legend": [_legend_entry(layer, style) for layer in chart.layers if layer.in_legend],
        }
        if text != self._card.text:
            self._card.text = text

    def _listen(self, message: dict[str, Any]) -> None:
        if "download" in message:
            self._download(self._figure.as_seen(self._chart), message["download"])
        else:
            self._figure.reset_zoom()


def _legend_entry(layer: Layer, style: Style) -> dict[str, str]:
    if layer.kind == "image" and layer.high is not None:
        ramp = f"linear-gradient(to right, {', '.join(style.ramp)})"
        return {
            "name": f"{layer.name} from 0 to {layer.high[0]:g}",
            "swatch": "ramp",
            "paint": ramp,
        }
    swatch = {"line": layer.look.stroke, "points": layer.look.marker}.get(layer.kind, "fill")
    return {"name": layer.name, "swatch": swatch, "paint": style.colour(layer.look.ink)}
