"""Where the labels of vertical rules go."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from nhdash.charts.layers import Axis, Layer
from nhdash.charts.style import Look

MOST_LABELS = 7
_LABEL_ROWS = 4
# The first labels are shown even if they must cross another rule.
_ESSENTIAL = 2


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
    in_view = [
        (text, x, (scale(x) - scale(low)) / (scale(high) - scale(low)), layer)
        for layer in layers
        if layer.labels
        for text, x in zip(layer.labels, layer.x.tolist(), strict=True)
        if low <= x <= high
    ]
    rules = [rule for rule in in_view if rule[-1].labelled]
    placed: list[Label] = []
    taken: list[tuple[int, float, float]] = []
    for number, (text, x, at, layer) in enumerate(rules[:MOST_LABELS]):
        width = (len(text) + 1) * letter_width
        options = []
        for row, start in itertools.product(range(_LABEL_ROWS), (at, at - width)):
            end = start + width
            under = [its for _, _, other, its in in_view if start < other < end and other != at]
            crossed = sum(its.labelled for its in under)
            free = all(row != used or start >= right or end <= left for used, left, right in taken)
            if free and start >= 0 and end <= 1 and (number < _ESSENTIAL or not crossed):
                options.append((crossed, row, len(under), start))
        crowded = sum(abs(label.x - x) < 0.005 * (high - low) for label in placed) >= 2
        if options and not crowded:
            _, row, _, start = min(options, key=lambda option: option[:3])
            taken.append((row, start, start + width))
            placed.append(Label(text, x, row, start < at, layer.look))
    return placed
