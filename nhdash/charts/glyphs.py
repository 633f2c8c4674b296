"""Layers broken into the few shapes that HoloViews and Matplotlib both draw."""

from typing import Any, Literal, NamedTuple

import numpy as np

from nhdash.charts.layers import Axis, Layer
from nhdash.charts.style import Look
from nhdash.computing.results import Floats

Shape = Literal["line", "patch", "dots", "bars", "texts", "vrules", "hrules", "image"]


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
        case "line" | "lines":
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
        case "points" if layer.level is not None:
            height = low + layer.level * (high - low)
            return [Glyph("dots", look, {"x": x, "y": np.full_like(x, height)})]
        case "points":
            dots = Glyph("dots", look, {"x": x, "y": cut(y)})
            if layer.low is None or not layer.barred:
                return [dots]
            ends = {"x0": x, "y0": cut(layer.low), "x1": x, "y1": cut(layer.high)}
            return [Glyph("bars", look, ends), dots]
        case "texts":
            return [Glyph("texts", look, {"x": x, "y": y, "angle": layer.angles})]
        case "vrules":
            return [Glyph("vrules", look, {"x": x})]
        case "hrules":
            return [Glyph("hrules", look, {"y": y})]
        case "image":
            pictures = [] if layer.values is None else [layer.values.astype(np.float32, copy=False)]
            place = {"x": x[:1], "y": y[:1], "dw": np.diff(x), "dh": np.diff(y)}
            return [Glyph("image", look, {"image": pictures, **place})]
