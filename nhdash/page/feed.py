"""What a browser must be sent to bring one chart up to date. assets/scripts/card.js applies it."""

import base64
from collections.abc import Hashable
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from nhdash.charts import Axis, Chart, Layer
from nhdash.charts.glyphs import Glyph, glyphs
from nhdash.charts.labels import labels
from nhdash.charts.style import Style
from nhdash.page.templates import template
from nhdash.viewmodels.tab import Card, M
from nhdash.viewmodels.tab_model import is_same

# assets/scripts/types.d.ts spells this out.
Changes = dict[str, object]
# Of a letter, as a fraction of the narrowest plot.
_LETTER_WIDTH = 0.026

Name = TypeVar("Name", bound=Hashable)
Value = TypeVar("Value")


class _Sent:
    """Remembers what was sent under each name."""

    def __init__(self) -> None:
        self._values: dict[Hashable, object] = {}

    def news(self, values: dict[Name, Value]) -> dict[Name, Value]:
        fresh = {name: value for name, value in values.items() if self._values.get(name) != value}
        self._values.update(fresh.items())
        return fresh


class _FigureFeed:
    def __init__(self, is_inset: bool) -> None:
        self._is_inset, self._sent = is_inset, _Sent()
        self._template: str | None = None
        self._drawn: dict[tuple[Layer, Axis], list[Glyph]] = {}
        self._labelled: tuple[object, ...] = ()

    @property
    def waiting(self) -> bool:
        """For its template."""
        return self._template is None

    def changes(self, chart: Chart, style: Style) -> Changes:
        # Most layers are the very objects of the last frame, and need no second look.
        known, keys = self._drawn, [(layer, chart.y) for layer in chart.layers]
        self._drawn = {key: known.get(key) or glyphs(*key) for key in keys}
        parts = [(key[0], glyph) for key in keys for glyph in self._drawn[key]]
        changes: Changes = {}
        if (wanted := template(chart, style, self._is_inset)) is not self._template:
            self._template, self._sent, self._labelled = wanted, _Sent(), ()
            changes["template"] = wanted
        if wanted is None:
            return {}
        columns = {
            (index, name): _as_bytes(column)
            for index, (_, glyph) in enumerate(parts)
            for name, column in glyph.columns.items()
        }
        if fresh := self._sent.news(columns):
            changes["columns"] = [
                [*place, base64.b64encode(data).decode()] for place, data in fresh.items()
            ]
        described: Changes = {
            "axes": (chart.x, chart.y),
            "names": [layer.name for layer, _ in parts],
            "colour_limit": [
                float(layer.high[0])
                for layer, _ in parts
                if layer.kind == "image" and layer.high is not None
            ],
        }
        labelled = (chart.x, *(layer for layer in chart.layers if layer.labels))
        if labelled != self._labelled:
            self._labelled = labelled
            described["labels"] = [
                (*label[:-1], style.colour(label.look.ink))
                for label in labels(chart.x, chart.layers, _LETTER_WIDTH)
            ]
        return changes | self._sent.news(described)


def _as_bytes(column: ArrayLike) -> bytes:
    """Doubles, which a deep zoom needs. An image is a list of one square array, sent as floats."""
    return np.asarray(column, "<f4" if isinstance(column, list) else "<f8").tobytes()


class ChartFeed(Generic[M]):
    """The changes to one card's chart, since this browser last heard of it."""

    def __init__(self, card: Card[M], model: M) -> None:
        self._card, self._model = card, model
        self.waiting = True  # for a template, or to be drawn at all
        self._inputs: tuple[object, ...] = ()
        self._sent, self._plot, self._inset = _Sent(), _FigureFeed(False), _FigureFeed(True)

    def changes(self, style: Style) -> Changes:
        """Nothing, if the chart would be made from just what the last one was."""
        inputs = (*self._card.inputs(self._model), style)
        if not self.waiting and is_same(inputs, self._inputs):
            return {}
        self._inputs, chart = inputs, self._card.chart(self._model)
        if not isinstance(chart, Chart):
            raise TypeError(f"The function of the card {self._card.name!r} must return a Chart")
        text = {
            "title": chart.title,
            "caption": chart.caption,
            "summary": chart.summary,
            "square": chart.square,
            "legend": [_legend_entry(layer, style) for layer in chart.layers if layer.in_legend],
        }
        figures = {
            "plot": self._plot.changes(chart, style),
            "inset": chart.inset and self._inset.changes(chart.inset, style),
        }
        self.waiting = self._plot.waiting or bool(chart.inset and self._inset.waiting)
        return {
            **self._sent.news({"text": text}),
            **{name: news for name, news in figures.items() if news},
        }


def _legend_entry(layer: Layer, style: Style) -> dict[str, str]:
    if layer.kind == "image" and layer.high is not None:
        ramp = f"linear-gradient(to right, {', '.join(style.ramp)})"
        return {
            "name": f"{layer.name} from 0 to {layer.high[0]:g}+",
            "swatch": "ramp",
            "paint": ramp,
        }
    swatch = {"line": layer.look.stroke, "points": layer.look.marker}.get(layer.kind, "fill")
    return {"name": layer.name, "swatch": swatch, "paint": style.colour(layer.look.ink)}
