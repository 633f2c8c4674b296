"""The parts of a chart: its axes, and its layers of data."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nhdash.charts.limits import density_limits
from nhdash.charts.style import Ink, Look
from nhdash.computing.results import Floats

LayerKind = Literal[
    "line", "lines", "area", "histogram", "points", "texts", "vrules", "hrules", "image"
]
# Each text, with the number of consecutive points that it belongs to.
Notes = tuple[tuple[str, int], ...]

NOTHING = np.empty(0)


class Axis(NamedTuple):
    """A label, the limits (low, high) or None while they are not known, and whether it is log."""

    label: str
    limits: tuple[float, float] | None
    log: bool = False


@dataclass(frozen=True, eq=False)
class Layer:
    """One set of data. A layer with a name is in the legend, unless it labels itself."""

    kind: LayerKind
    name: str
    look: Look
    x: Floats = field(default_factory=NOTHING.copy)
    y: Floats = field(default_factory=NOTHING.copy)
    low: Floats | None = None  # of an area, of error bars, or of an image's colours
    high: Floats | None = None
    labels: tuple[str, ...] = ()  # of rules
    angles: Floats | None = None  # of texts, which are the `notes`: anticlockwise, in radians
    values: Floats | None = None  # of an image, indexed [y, x], which x and y span
    errors: Floats | None = None  # of those values, which are exported but not drawn
    labelled: bool = True  # whether rules show their labels, which are exported in any case
    barred: bool = True  # whether points show their error bars, which are exported in any case
    # Of points that have notes and no finite y: their height, as a fraction of the plot's.
    level: float | None = None
    notes: Notes | None = None  # what pointing at it says, in place of its name

    def __post_init__(self) -> None:
        if not isinstance(self.look, Look):
            raise TypeError(
                f"The layer {self.name!r} needs a Look, such as SOLVER or Look(Ink.GREEN)"
            )
        if self.kind in ("line", "points", "histogram", "area"):
            heights = (self.low, self.high) if self.kind == "area" else (self.y,)
            for column in heights:
                if column is not None and column.shape != self.x.shape:
                    raise ValueError(
                        f"Layer {self.name!r} has {self.x.size} values of x and {column.size} of y"
                    )

    def __repr__(self) -> str:
        return f"<Layer {self.name!r}: {self.kind}, {max(len(self.x), len(self.y))} points>"

    @property
    def colour_limits(self) -> tuple[float, float] | None:
        """The values at the ends of an image's colours."""
        if self.kind != "image" or self.low is None or self.high is None:
            return None
        return float(self.low[0]), float(self.high[0])

    @property
    def point_notes(self) -> list[str]:
        """The `notes`, with one text for each point."""
        return [text for text, count in self.notes or () for _ in range(count)]

    @property
    def in_legend(self) -> bool:
        return bool(self.name) and not self.kind.endswith("rules") and len(self.x) > 0


def _floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, float))


def line(name: str, look: Look, x: ArrayLike = (), y: ArrayLike = ()) -> Layer:
    """A curve through the points (x, y)."""
    return Layer("line", name, look, _floats(x), _floats(y))


def lines(name: str, look: Look, curves: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> Layer:
    """Many curves with one look. Each has its own name, which shows when it is pointed at."""
    x, y = (
        [np.append(_floats(curve[axis]), np.nan) for curve in curves.values()] for axis in (0, 1)
    )
    notes = tuple(zip(curves, map(len, x), strict=True))
    return Layer(
        "lines",
        name,
        look,
        np.concatenate([NOTHING, *x]),
        np.concatenate([NOTHING, *y]),
        notes=notes,
    )


def with_notes(layer: Layer, texts: Iterable[str]) -> Layer:
    """A line or points, with a text for each point, which shows when it is pointed at."""
    notes = tuple((text, len(list(run))) for text, run in itertools.groupby(texts))
    if sum(count for _, count in notes) != len(layer.x):
        raise ValueError(
            f"Layer {layer.name!r} needs one note for each of its {len(layer.x)} points"
        )
    return replace(layer, notes=notes)


def area(
    name: str, look: Look, x: ArrayLike = (), low: ArrayLike = (), high: ArrayLike = ()
) -> Layer:
    """The band between two curves."""
    return Layer("area", name, look, _floats(x), low=_floats(low), high=_floats(high))


def points(
    name: str, look: Look, x: ArrayLike = (), y: ArrayLike = (), error: ArrayLike | None = None
) -> Layer:
    """Points, with bars of one `error` each way if it is given."""
    y = _floats(y)
    with np.errstate(invalid="ignore"):
        low, high = (None, None) if error is None else (y - _floats(error), y + _floats(error))
    return Layer("points", name, look, _floats(x), y, low, high)


def texts(
    name: str,
    look: Look,
    x: ArrayLike = (),
    y: ArrayLike = (),
    words: Iterable[str] = (),
    angles: ArrayLike = 0,
) -> Layer:
    """A few words, or a sign such as an arrow, centred on each point and turned by its angle."""
    turns = np.broadcast_to(_floats(angles), _floats(x).shape)
    return with_notes(Layer("texts", name, look, _floats(x), _floats(y), angles=turns), words)


def histogram(
    name: str, look: Look, edges: ArrayLike = (), y: ArrayLike = (), error: ArrayLike | None = None
) -> Layer:
    """Bars of equal width. The error is not drawn, but it is exported."""
    edges = _floats(edges)
    return replace(points(name, look, (edges[1:] + edges[:-1]) / 2, y, error), kind="histogram")


def vrules(name: str, look: Look, places: dict[str, float], labelled: bool = True) -> Layer:
    """Vertical lines, by their labels. Where labels would overlap, the first are shown."""
    places = {label: x for label, x in places.items() if math.isfinite(x)}
    x = _floats(list(places.values()))
    return Layer("vrules", name, look, x=x, labels=tuple(places), labelled=labelled)


def hrules(name: str, look: Look, *heights: float) -> Layer:
    """Horizontal lines. Their name appears in downloads, but not in the legend."""
    return Layer("hrules", name, look, y=_floats(heights))


def image(name: str, reach: float, values: Floats | None) -> Layer:
    """Values on the square of this reach around 0, coloured from 0 to nearly the greatest."""
    if values is None:
        return Layer("image", name, Look(Ink.TEXT))
    span = np.array([-reach, reach])
    return picture(name, Look(Ink.TEXT), span, span, values, density_limits(values))


def picture(
    name: str,
    look: Look,
    x: ArrayLike = (),
    y: ArrayLike = (),
    values: Floats | None = None,
    limits: tuple[float, float] = (0, 1),
) -> Layer:
    """Values, indexed [y, x], on the rectangle with the ends x and y, coloured between `limits`.

    The look's ink chooses the colours: warm ones for Ink.ORANGE, three steps around a blank
    middle for Ink.NEGATIVE, and otherwise blues.
    """
    if values is None:
        return Layer("image", name, look)
    low, high = map(_floats, limits)
    return Layer("image", name, look, _floats(x), _floats(y), low, high, values=values)
