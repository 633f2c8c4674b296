"""What a browser must be sent to bring one chart up to date. assets/scripts/card.js applies it."""

import base64
from functools import partial
from typing import Any

import numpy as np

from nhdash.plots.chart import Axis, Chart, Layer
from nhdash.plots.glyphs import Glyph, glyphs, labels
from nhdash.plots.style import Style
from nhdash.plots.tabs import recipes
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views.templates import Plan, template

Changes = dict[str, Any]
# Of a letter, as a fraction of the narrowest frame.
_LETTER_WIDTH = 0.026


class _Sent:
    """Remembers what was sent under each name."""

    def __init__(self) -> None:
        self._values: dict[Any, Any] = {}

    def news(self, values: dict[Any, Any]) -> dict[Any, Any]:
        fresh = {name: value for name, value in values.items() if self._values.get(name) != value}
        self._values.update(fresh)
        return fresh


class _FigureFeed:
    def __init__(self, is_inset: bool) -> None:
        self._is_inset, self._sent = is_inset, _Sent()
        self._plan: Plan | None = None
        self._drawn: dict[tuple[Layer, Axis], list[Glyph]] = {}
        self._labelled: tuple[Any, ...] = ()

    @property
    def waiting(self) -> bool:
        """For its template."""
        return self._plan is None

    def changes(self, chart: Chart, style: Style) -> Changes:
        # Most layers are the very objects of the last frame, and need no second look.
        known, keys = self._drawn, [(layer, chart.y) for layer in chart.layers]
        self._drawn = {key: known.get(key) or glyphs(*key) for key in keys}
        parts = [(key[0], glyph) for key in keys for glyph in self._drawn[key]]
        looks = tuple((glyph.shape, glyph.look, bool(layer.name)) for layer, glyph in parts)
        plan = Plan(
            style,
            (chart.x.log, chart.y.log),
            chart.square,
            self._is_inset,
            bool(chart.inset),
            looks,
        )
        changes: Changes = {}
        if plan != self._plan:
            self._plan, self._sent, self._labelled = plan, _Sent(), ()
            changes["template"] = template(plan)
            if changes["template"] is None:
                self._plan = None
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
        described = {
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
                for label in labels(chart, _LETTER_WIDTH)
            ]
        return changes | self._sent.news(described)


def _as_bytes(column: Any) -> bytes:
    """Doubles, which a deep zoom needs. An image is a list of one square array, sent as floats."""
    return np.asarray(column, "<f4" if isinstance(column, list) else "<f8").tobytes()


class ChartFeed:
    def __init__(self) -> None:
        self.waiting = True  # for a template, or to be drawn at all
        self._ingredients: tuple[Any, ...] = ()
        self._sent, self._plot, self._inset = _Sent(), _FigureFeed(False), _FigureFeed(True)

    def changes(self, recipe: partial[Chart], style: Style) -> Changes:
        """Nothing, if the chart would be made from just what the last one was."""
        ingredients = (*recipe.args, style)
        if not self.waiting and all(map(_same, ingredients, self._ingredients)):
            return {}
        self._ingredients = ingredients
        chart = recipe()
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
        return self._sent.news({"text": text}) | {
            name: news for name, news in figures.items() if news
        }


def rehearse(tab: str) -> None:
    """Have a tab's templates composed before anybody opens it."""
    for recipe in recipes(Dashboard(tab=tab)).values():
        ChartFeed().changes(recipe, Style())


def _same(first: Any, second: Any) -> bool:
    """Results are never changed in place, so only plain values need comparing."""
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    is_array = isinstance(first, np.ndarray) or isinstance(second, np.ndarray)
    return first is second or (not is_array and first == second)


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
