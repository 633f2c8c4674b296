"""Where the labels of vertical rules go."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from nhdash.charts.layers import Axis, Layer, Look

MOST_LABELS = 7
_LABEL_ROWS = 4


class Label(NamedTuple):
    """Text beside a vertical rule, so many rows below the top of the plot."""

    text: str
    x: float
    row: int
    leftward: bool
    look: Look


def labels(axis: Axis, layers: Sequence[Layer], letter_width: float) -> list[Label]:
    """The rules' labels, placed so that none overlap. Widths are fractions of the axis."""
    low, high = axis.limits or (0, 1)
    scale = math.log if axis.log else float
    rules = [
        (text, x, (scale(x) - scale(low)) / (scale(high) - scale(low)), layer.look)
        for layer in layers
        if layer.labels and layer.labelled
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
