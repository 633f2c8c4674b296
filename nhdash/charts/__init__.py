"""What a chart is, and how it becomes HoloViews, Matplotlib or a table."""

from nhdash.charts.chart import Chart, Handle
from nhdash.charts.layers import (
    Axis,
    Layer,
    area,
    histogram,
    hrules,
    image,
    line,
    lines,
    picture,
    points,
    texts,
    vrules,
    with_notes,
)
from nhdash.charts.limits import round_up, span
from nhdash.charts.style import (
    APPROXIMATION,
    CHOSEN,
    ESTIMATE,
    FAINT,
    MONTE_CARLO,
    REFERENCE,
    SOLVER,
    SPECIAL,
    Ink,
    Look,
)

__all__ = [
    "APPROXIMATION", "CHOSEN", "ESTIMATE", "FAINT", "MONTE_CARLO", "REFERENCE", "SOLVER", "SPECIAL",
    "Axis", "Chart", "Handle", "Ink", "Layer", "Look",
    "area", "histogram", "hrules", "image", "line", "lines", "picture", "points", "round_up",
    "span", "texts", "vrules", "with_notes",
]  # fmt: skip
