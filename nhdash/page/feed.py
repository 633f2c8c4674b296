"""What a browser must be sent to bring one chart up to date. plots/card.js applies it."""

import time
from collections.abc import Hashable, Sequence
from typing import Generic, TypeVar

from nhdash.charts import Axis, Chart, Layer
from nhdash.charts.glyphs import Glyph, glyphs
from nhdash.charts.labels import labels
from nhdash.charts.limits import round_values
from nhdash.charts.style import Style
from nhdash.jobs import pacing
from nhdash.page.columns import ColumnFeed, Resolutions, resolution
from nhdash.page.templates import template
from nhdash.viewmodels import Choices
from nhdash.viewmodels.tab import Card, Drawing, M
from nhdash.viewmodels.texts import as_text, typeset
from nhdash.viewmodels.zooms import Zoom

# frame_types.d.ts spells this out.
Changes = dict[str, object]
# Of a letter, as a fraction of a narrow, a middling and a wide plot. The browser picks a layout.
_LETTER_WIDTHS = (0.026, 0.017, 0.012)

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
        self.columns = ColumnFeed()
        self._labelled: tuple[object, ...] = ()

    @property
    def waiting(self) -> bool:
        """For its template."""
        return self._template is None

    def changes(
        self,
        chart: Chart,
        style: Style,
        resolutions: Resolutions,
        zoom: Zoom | None = None,
        heard: int = 0,
    ) -> Changes:
        # Most layers are the very objects of the last frame, and need no second look.
        known, keys = self._drawn, [(layer, chart.y) for layer in chart.layers]
        self._drawn = {key: known.get(key) or glyphs(*key) for key in keys}
        parts = [(key[0], glyph) for key in keys for glyph in self._drawn[key]]
        changes: Changes = {}
        if (wanted := template(chart, style, self._is_inset)) is not self._template:
            self._template, self._sent, self._labelled = wanted, _Sent(), ()
            self.columns = ColumnFeed()
            changes["template"] = wanted
        if wanted is None:
            return {}
        if columns := self.columns.changes(parts, resolutions):
            changes["columns"] = columns
        described: Changes = {
            "axes": (chart.x, chart.y),
            "names": [layer.name for layer, _ in parts],
            "colour_limits": [layer.colour_limits for layer, _ in parts if layer.kind == "image"],
        }
        if chart.handles:
            handles = [each._asdict() for each in chart.handles]
            described["hand"] = {"handles": handles, "constants": chart.constants, "heard": heard}
        in_view = chart.x
        if zoom and (zoom.left > 0 or not chart.x.log):
            in_view = chart.x._replace(limits=(zoom.left, zoom.right))
        labelled = (in_view, *(layer for layer in chart.layers if layer.labels))
        if labelled != self._labelled:
            self._labelled = labelled
            described["labels"] = _label_layouts(in_view, chart.layers, style)
        return changes | self._sent.news(described)


class ChartFeed(Generic[M]):
    """The changes to one card's chart, since this browser last heard of it."""

    def __init__(self, card: Card[M], model: M) -> None:
        self.card, self._model = card, model
        self.waiting = True  # for a template, or to be drawn at all
        self._drawing: Drawing | None = None
        self._style: Style | None = None
        self._held_since: float | None = None
        self._heard = 0
        self._sent, self._plot, self._inset = _Sent(), _FigureFeed(False), _FigureFeed(True)

    def note_move(self, number: int) -> None:
        """The next changes say that they follow this move of a handle, and no earlier one."""
        self._heard, self._style = number, None

    def changes(self, style: Style, streaming: bool = False) -> Changes:
        """Nothing, if the chart would be made from just what the last one was.

        While `streaming`, values may be off by less than a pixel. The first call without it sends
        the exact ones.
        """
        drawing = self._drawing
        if streaming and drawing and self._holds_back(drawing):
            return {}
        self._held_since = None
        lagging = self._plot.columns.lagging or self._inset.columns.lagging
        if drawing is None or not drawing.is_current(self._model):
            drawing = self.card.draw(self._model)
        elif style == self._style and not (self.waiting or lagging):
            return {}
        self._drawing, self._style = drawing, style
        chart, inset = drawing.chart, drawing.chart.inset
        zoom = self._model.choices.zoom.of(self.card.name)
        text = {
            **_behaviour(self.card, self._model.choices),
            "title": chart.title,
            "caption": chart.caption,
            "summary": chart.summary,
            "square": chart.square,
            "inset_beside": chart.inset_beside,
            "legend": [_legend_entry(layer, style) for layer in chart.layers if layer.in_legend],
        }
        figures = {
            "plot": self._plot.changes(
                chart, style, _resolutions(chart, zoom) if streaming else {}, zoom, self._heard
            ),
            "inset": inset
            and self._inset.changes(inset, style, _resolutions(inset) if streaming else {}),
        }
        self.waiting = self._plot.waiting or bool(chart.inset and self._inset.waiting)
        return {
            **self._sent.news({"text": text}),
            **{name: news for name, news in figures.items() if news},
        }

    @property
    def is_held(self) -> bool:
        """Whether the browser was left with the chart of earlier choices."""
        return self._held_since is not None

    def _holds_back(self, drawing: Drawing) -> bool:
        """Whether the chart would lose a result that will soon be back, and so flash empty."""
        if not (drawing.has_lost_a_result(self._model) and self._model.subscriptions.arrivals()):
            return False
        self._held_since = self._held_since or time.monotonic()
        return time.monotonic() < self._held_since + pacing.HOLD_SECONDS


def _label_layouts(axis: Axis, layers: Sequence[Layer], style: Style) -> list[tuple[float, object]]:
    return [
        (width, [(*each[:-1], style.colour(each.look.ink)) for each in labels(axis, layers, width)])
        for width in _LETTER_WIDTHS
    ]


def _resolutions(chart: Chart, zoom: Zoom | None = None) -> Resolutions:
    return {
        "x": resolution(chart.x, (zoom.left, zoom.right) if zoom else None),
        "y": resolution(chart.y, (zoom.bottom, zoom.top) if zoom else None),
    }


def _behaviour(card: Card, choices: Choices) -> Changes:
    """The card's name, the gestures that the server must hear of, and the buttons of its choice."""
    gestures = {
        "click": card.on_click,
        "drag": card.on_drag,
        "zoom": card.on_zoom,
        "resize": card.on_resize,
        "move": card.on_move,
    }
    options = type(choices).param[card.choice].get_range() if card.choice else {}
    return {
        "name": card.name,
        "gestures": [name for name, respond in gestures.items() if respond],
        "sets_view": card.sets_view,
        "zoomable": card.zoomable,
        "choice": card.choice,
        "choice_label": type(choices).param[card.choice].label if card.choice else "",
        "options": [
            (str(label), as_text(value), value == getattr(choices, card.choice))
            for label, value in options.items()
        ],
    }


def _legend_entry(layer: Layer, style: Style) -> Changes:
    if layer.colour_limits:
        low, high = layer.colour_limits
        return {
            "name": layer.name,
            "swatch": "ramp",
            "paint": f"linear-gradient(to right, {', '.join(style.ramp(layer.look.ink))})",
            "ticks": [
                (typeset(f"{value:.8g}"), (value - low) / (high - low))
                for value in round_values(low, high)
            ],
        }
    stroke, marker = layer.look.stroke, layer.look.marker
    swatch = {"line": stroke, "lines": stroke, "points": marker, "texts": "arrow"}.get(
        layer.kind, "fill"
    )
    return {"name": layer.name, "swatch": swatch, "paint": style.colour(layer.look.ink)}
