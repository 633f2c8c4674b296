"""A Bokeh figure kept in step with a chart, by sending only what has changed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models

from nhdash.plots.chart import Axis, Chart
from nhdash.plots.glyphs import Glyph, Label, glyphs, labels
from nhdash.plots.style import Ink, Style
from nhdash.views.templates import FONT, Plan, new_figure, plan_for

# Called with the x and y of a click, or with the ends of a dragged range of x.
Gesture = Callable[[float, float], None]


class LiveFigure:
    """Data is written into the figure's sources, which keeps the user's zoom."""

    def __init__(
        self, on_click: Gesture | None, on_zoom: Gesture | None, is_inset: bool = False
    ) -> None:
        self.pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, autodispatch=False)
        self._on_click, self._on_zoom, self._is_inset = on_click, on_zoom, is_inset
        self._plan: Plan | None = None
        self._figure: Any = None
        self._columns: list[dict[str, Any]] = []
        self._axes: list[Axis] = []
        self._labels: list[Label] = []
        self._annotations: list[Any] = []

    def show(self, chart: Chart, style: Style) -> None:
        shapes = [glyphs(layer, chart.y) for layer in chart.layers]
        plan = plan_for(chart, shapes, style, self._is_inset)
        if rebuilt := plan != self._plan:
            self._rebuild(plan)
        parts = [
            (layer, glyph)
            for layer, drawn in zip(chart.layers, shapes, strict=True)
            for glyph in drawn
        ]
        for index, (renderer, (layer, glyph)) in enumerate(
            zip(self._figure.renderers, parts, strict=True)
        ):
            if self._write(index, renderer.data_source, glyph):
                renderer.name = layer.name
            if glyph.shape == "image" and layer.high is not None:
                renderer.glyph.color_mapper.update(low=0, high=float(layer.high[0]))
        if self._axes != [chart.x, chart.y]:
            self._set_axes(chart)
        self._set_labels(labels(chart, 0.026), style)
        if rebuilt:
            self.pane.object = self._figure

    def _rebuild(self, plan: Plan) -> None:
        self._plan, self._figure = plan, new_figure(plan)
        self._columns, self._labels, self._annotations = [{} for _ in plan.parts], [], []
        self._axes = [Axis("", None)] * 2
        if click := self._on_click:
            self._figure.on_event(events.Tap, lambda event: click(event.x, event.y))
        if zoom := self._on_zoom:
            self._figure.on_event(events.RangesUpdate, lambda event: zoom(event.x0, event.x1))

    def _write(self, index: int, source: Any, glyph: Glyph) -> bool:
        before, self._columns[index] = self._columns[index], glyph.columns
        changed = {
            name: column
            for name, column in glyph.columns.items()
            if name not in before or not _same(column, before[name])
        }
        if changed:
            resized = any(
                len(column) != len(before.get(name, ())) for name, column in changed.items()
            )
            source.data.update(glyph.columns if resized else changed)
        return bool(changed)

    def _set_axes(self, chart: Chart) -> None:
        figure = self._figure
        moved = chart.x.limits not in (None, self._axes[0].limits)
        keep_zoom = not moved and self._zoomed() and not self._on_zoom
        for index, (axis, ruler, extent) in enumerate(
            ((chart.x, figure.below[0], figure.x_range), (chart.y, figure.left[0], figure.y_range))
        ):
            ruler.axis_label = axis.label
            self._axes[index] = (
                axis if axis.limits else axis._replace(limits=self._axes[index].limits)
            )
            if axis.limits and not keep_zoom:
                extent.update(start=axis.limits[0], end=axis.limits[1])

    def _extents(self) -> list[tuple[float, float]]:
        return [
            (extent.start, extent.end) for extent in (self._figure.x_range, self._figure.y_range)
        ]

    def _zoomed(self) -> bool:
        return any(
            axis.limits not in (None, extent)
            for axis, extent in zip(self._axes, self._extents(), strict=True)
        )

    def reset_zoom(self) -> None:
        for axis, extent in zip(
            self._axes, (self._figure.x_range, self._figure.y_range), strict=True
        ):
            if axis.limits:
                extent.update(start=axis.limits[0], end=axis.limits[1])

    def as_seen(self, chart: Chart) -> Chart:
        """The chart with the user's zoom."""
        if not self._zoomed():
            return chart
        x, y = self._extents()
        return replace(chart, x=chart.x._replace(limits=x), y=chart.y._replace(limits=y))

    def _set_labels(self, placed: list[Label], style: Style) -> None:
        if placed == self._labels:
            return
        self._labels = placed
        while len(self._annotations) < len(placed):
            self._annotations.append(_new_annotation(style))
            self._figure.add_layout(self._annotations[-1])
        for annotation in self._annotations[len(placed) :]:
            annotation.visible = False
        for annotation, label in zip(self._annotations, placed, strict=False):
            annotation.update(
                visible=True,
                text=label.text,
                x=label.x,
                x_offset=-3 if label.leftward else 3,
                y_offset=-3 - label.row * (style.font_size + 4),
                text_align="right" if label.leftward else "left",
                text_color=style.colour(label.look.ink),
            )


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, list):
        return len(first) == len(second) and all(map(_same, first, second))
    return first is second or (len(first) == len(second) and first.tobytes() == second.tobytes())


def _new_annotation(style: Style) -> Any:
    return models.Label(
        x=0,
        y=models.Node(target="frame", symbol="top"),
        text_baseline="top",
        text_font=FONT,
        text_font_size=f"{style.font_size + 1}px",
        background_fill_color=style.colour(Ink.PAPER),
        background_fill_alpha=0.85,
    )
