"""A chart as plain data: cheap to make every frame, and drawn alike on the page and on paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from nhdash.core.results import Floats
from nhdash.plots.style import Ink

Kind = Literal["line", "area", "histogram", "points", "vrules", "hrules", "image"]
Stroke = Literal["solid", "dashed", "dotted"]
Marker = Literal["circle", "square", "triangle", "diamond"]

NOTHING = np.empty(0)


class Axis(NamedTuple):
    """Limits of None mean that they are not known yet."""

    label: str
    limits: tuple[float, float] | None
    log: bool = False


class Look(NamedTuple):
    """How a layer is drawn. Lines differ in stroke, and points in marker, as well as in colour."""

    ink: Ink
    stroke: Stroke = "solid"
    marker: Marker = "circle"
    weight: float = 1


@dataclass(frozen=True, eq=False)
class Layer:
    """One set of data. A layer with a name is in the legend, unless it labels itself."""

    kind: Kind
    name: str
    look: Look
    x: Floats = field(default_factory=NOTHING.copy)
    y: Floats = field(default_factory=NOTHING.copy)
    low: Floats | None = None  # of an area, or of error bars
    high: Floats | None = None
    labels: tuple[str, ...] = ()  # of rules
    values: Floats | None = None  # of an image, indexed [y, x], which x and y span

    @property
    def in_legend(self) -> bool:
        return bool(self.name) and not self.kind.endswith("rules") and len(self.x) > 0


@dataclass(frozen=True, eq=False)
class Chart:
    """`caption` says what to look at, and `summary` says in words what the chart shows."""

    title: str
    caption: str
    summary: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    inset: "Chart | None" = None
    square: bool = False
    # Numbers without which a downloaded file cannot be read, such as the origin of an axis.
    constants: Mapping[str, float] = field(default_factory=dict)

    def element(self) -> Any:
        """The chart as a HoloViews object, with its inset beside it."""
        from nhdash.plots.elements import to_holoviews  # HoloViews is slow to import

        return to_holoviews(self)


def _floats(values: Any) -> Floats:
    return np.atleast_1d(np.asarray(values, float))


def line(name: str, look: Look, x: Any = (), y: Any = ()) -> Layer:
    return Layer("line", name, look, _floats(x), _floats(y))


def area(name: str, look: Look, x: Any = (), low: Any = (), high: Any = ()) -> Layer:
    return Layer("area", name, look, _floats(x), low=_floats(low), high=_floats(high))


def points(name: str, look: Look, x: Any = (), y: Any = (), error: Any = None) -> Layer:
    """Points, with bars of one `error` each way if it is given."""
    y = _floats(y)
    with np.errstate(invalid="ignore"):
        low, high = (None, None) if error is None else (y - _floats(error), y + _floats(error))
    return Layer("points", name, look, _floats(x), y, low, high)


def histogram(name: str, look: Look, edges: Any = (), y: Any = (), error: Any = ()) -> Layer:
    """Bars of equal width. The error is not drawn, but it is exported."""
    edges, y = _floats(edges), _floats(y)
    return Layer("histogram", name, look, (edges[1:] + edges[:-1]) / 2, y, y - error, y + error)


def vrules(name: str, look: Look, places: dict[str, float]) -> Layer:
    """Vertical lines, by their labels."""
    places = {label: x for label, x in places.items() if math.isfinite(x)}
    return Layer("vrules", name, look, x=_floats(list(places.values())), labels=tuple(places))


def hrules(name: str, look: Look, *heights: float) -> Layer:
    return Layer("hrules", name, look, y=_floats(heights))


def image(name: str, reach: float, values: Floats | None) -> Layer:
    """Values on the square of this reach around 0, coloured from 0 to nearly the greatest."""
    if values is None:
        return Layer("image", name, Look(Ink.TEXT))
    span = np.array([-reach, reach])
    # Lines of eigenvalues make some pixels very full, and must not wash out the rest.
    occupied = values[values > 0.05 * values.mean()]
    top = min(np.quantile(occupied, 0.995), 5 * np.median(occupied)) if occupied.size else 1
    return Layer(
        "image", name, Look(Ink.TEXT), span, span, high=_floats(round_up(float(top))), values=values
    )


def round_up(value: float) -> float:
    """The next of about twelve round numbers in a decade, so that limits do not twitch."""
    if not 0 < value < math.inf:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8.5, 10.01)
    return float(f"{next(step for step in steps if step * unit >= value) * unit:.2g}")


def span(*arrays: Any, headroom: float = 0.3) -> tuple[float, float]:
    """Round limits that hold all the values, with room for labels above."""
    values = np.concatenate([_floats(array) for array in arrays])
    low, high = float(values.min()), float(values.max())
    step = round_up(max(high - low, 1e-9 * abs(high)) / 8)
    return (
        math.floor(low / step - 0.3) * step,
        math.ceil((high + headroom * (high - low)) / step + 0.3) * step,
    )
