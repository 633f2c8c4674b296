"""The key `zoom`: the part of each plot that the user has magnified."""

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from nhdash.inputs import InputError, check_choice, check_real, quote


class Zoom(NamedTuple):
    """The ranges in view in one chart."""

    chart: str
    left: float
    right: float
    bottom: float
    top: float


class Zooms(tuple[Zoom, ...]):
    """At most one Zoom for each chart. Its text is that of a link."""

    def of(self, chart: str) -> Zoom | None:
        return next((zoom for zoom in self if zoom.chart == chart), None)

    def replacing(self, chart: str, zoom: Zoom | None) -> "Zooms":
        others = [each for each in self if each.chart != chart]
        return Zooms(sorted([*others, zoom] if zoom else others))

    def __str__(self) -> str:
        return ":".join(f"{chart}:{','.join(map(_short, sides))}" for chart, *sides in self)


def _short(number: float) -> str:
    return repr(number).removesuffix(".0").replace("e+", "e")


def checked_zoom(chart: str, sides: Iterable[object]) -> Zoom:
    left, right, bottom, top = (check_real("zoom", side, -1e300, 1e300) for side in sides)
    if left >= right or bottom >= top:
        raise InputError(f"zoom: the ranges of {quote(chart)} must run from low to high")
    return Zoom(chart, left, right, bottom, top)


def rounded_range(low: float, high: float) -> tuple[float, float]:
    """To the digits that a pointer can tell apart, on a linear axis or on a log axis."""

    def rounded(end: float) -> float:
        scale = min(high - low, end) if low > 0 else high - low
        return round(end, 4 - math.floor(math.log10(scale))) + 0.0

    return rounded(low), rounded(high)


def read_zooms(value: object, charts: Collection[str]) -> Zooms:
    """From a text such as density:1,2,0,0.5:map:0,1,0,1."""
    parts, zooms = str(value).split(":") if value else [], Zooms()
    if len(parts) % 2 or any(sides.count(",") != 3 for sides in parts[1::2]):
        raise InputError(
            f"zoom: {quote(value)} is not a chart with its left, right, bottom and top, "
            "like density:1,2,0,0.5"
        )
    for name, sides in zip(parts[::2], parts[1::2], strict=True):
        chart = check_choice("zoom", name, charts)
        zooms = zooms.replacing(chart, checked_zoom(chart, sides.split(",")))
    return zooms
