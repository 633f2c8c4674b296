"""Layers broken into the few shapes that HoloViews and Matplotlib both draw, and their labels."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from nhdash.core.results import Floats
from nhdash.plots.chart import Axis, Chart, Layer, Look

Shape = Literal["line", "patch", "dots", "bars", "vrules", "hrules", "image"]

MOST_LABELS = 7
_LABEL_ROWS = 4


class Glyph(NamedTuple):
    """`columns` has the names that HoloViews gives the shape's data source."""

    shape: Shape
    look: Look
    columns: dict[str, Any]


def glyphs(layer: Layer, y_axis: Axis) -> list[Glyph]:
    """The shapes of a layer: as many for an empty one as for a full one."""
    x, y, look = layer.x, layer.y, layer.look
    low, high = y_axis.limits or (1.0, 2.0)
    # Canvases fail on huge coordinates, and a log axis has no 0.
    bounds = (
        (low * 1e-3, high * 1e3)
        if y_axis.log
        else (low - 100 * (high - low), high + 100 * (high - low))
    )

    def cut(values: Any) -> Floats:
        return np.minimum(np.maximum(values, bounds[0]), bounds[1]) if y_axis.limits else values

    match layer.kind:
        case "line":
            return [Glyph("line", look, {"x": x, "y": cut(y)})]
        case "area":
            outline = np.concatenate([cut(layer.low), cut(layer.high)[::-1]])
            return [Glyph("patch", look, {"x": np.append(x, x[::-1]), "y": outline})]
        case "histogram":
            half = (x[1] - x[0]) / 2 if len(x) > 1 else 0
            corners = np.repeat(np.append(x - half, x[-1:] + half), 2)
            heights = np.zeros(len(corners))
            heights[1:-1] = np.repeat(y, 2)
            return [Glyph("patch", look, {"x": corners, "y": cut(heights)})]
        case "points":
            dots = Glyph("dots", look, {"x": x, "y": cut(y)})
            if layer.low is None:
                return [dots]
            ends = {"x0": x, "y0": cut(layer.low), "x1": x, "y1": cut(layer.high)}
            return [Glyph("bars", look, ends), dots]
        case "vrules":
            return [Glyph("vrules", look, {"x": x})]
        case "hrules":
            return [Glyph("hrules", look, {"y": y})]
        case "image":
            pictures = [] if layer.values is None else [layer.values.astype(np.float32)]
            place = {"x": x[:1], "y": y[:1], "dw": np.diff(x), "dh": np.diff(y)}
            return [Glyph("image", look, {"image": pictures, **place})]


class Label(NamedTuple):
    """Text beside a vertical rule, so many rows below the top of the frame."""

    text: str
    x: float
    row: int
    leftward: bool
    look: Look


def labels(chart: Chart, letter_width: float) -> list[Label]:
    """The rules' labels, placed so that none overlap. Widths are fractions of the frame."""
    low, high = chart.x.limits or (0, 1)
    scale = math.log if chart.x.log else float
    rules = [
        (text, x, (scale(x) - scale(low)) / (scale(high) - scale(low)), layer.look)
        for layer in chart.layers
        if layer.labels
        for text, x in zip(layer.labels, layer.x.tolist(), strict=True)
        if low <= x <= high
    ]
    placed: list[Label] = []
    taken: list[tuple[int, float, float]] = []
    for text, x, at, look in rules[:MOST_LABELS]:
        width = (len(text) + 1) * letter_width
        options = [
            (
                row
                + 1.5
                * sum(start < other < start + width and other != at for _, _, other, _ in rules),
                row,
                start,
            )
            for row in range(_LABEL_ROWS)
            for start in (at, at - width)
            if 0 <= start <= 1 - width
            and all(
                row != used or start >= end or start + width <= begin for used, begin, end in taken
            )
        ]
        crowded = sum(abs(label.x - x) < 0.005 * (high - low) for label in placed) >= 2
        if options and not crowded:
            _, row, start = min(options, key=lambda option: option[0])
            taken.append((row, start, start + width))
            placed.append(Label(text, x, row, start < at, look))
    return placed
