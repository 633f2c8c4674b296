"""A chart as plain data: cheap to make every frame, and drawn alike on the page and on paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from nhdash.charts.layers import Axis, Layer
from nhdash.inputs import InputError

if TYPE_CHECKING:
    import holoviews as hv


class Handle(NamedTuple):
    """A number that the page lets one drag on a plot, from `low` to `high`.

    It slides along the x axis, and takes the rule that is named `key` with it, unless
    assets/scripts/plots/sketches.js gives its chart another geometry. An arrow key moves it by
    `step`. `sign` is written on it, and `label` is its name for a screen reader.
    """

    key: str
    sign: str
    label: str
    value: float
    low: float
    high: float
    step: float


@dataclass(frozen=True, eq=False)
class Chart:
    """What one plot shows.

    Attributes
    ----------
    title : str
        The heading, and the name of a downloaded file.
    caption : str
        What to look at.
    summary : str
        What the chart shows, in words, for a screen reader.
    x, y : Axis
        Each axis's label and limits, and whether it is logarithmic.
    layers : tuple of Layer
        The data, from the back to the front.
    inset : Chart or None
        A smaller chart in the top left corner.
    square : bool
        Whether both axes have the same length.
    constants : mapping of str to float
        Numbers without which a downloaded file cannot be read, such as the origin of an axis.
    aligned : bool
        Whether the page keeps a wide, fixed margin on its left, so that charts above one another
        have the same x axis.
    inset_beside : bool
        Whether the inset has room of its own beside the plot, and so covers none of it.
    handles : tuple of Handle
        What can be dragged. The card's `on_move` hears of it.

    Examples
    --------
    >>> from nhdash.charts import SOLVER, Axis, Chart, line
    >>> parabola = line("x²", SOLVER, [0, 1, 2], [0, 1, 4])
    >>> Chart("A parabola", "", "It rises.", Axis("x", (0, 2)), Axis("y", (0, 4)), (parabola,))
    <Chart 'A parabola': x²>
    """

    title: str
    caption: str
    summary: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    inset: "Chart | None" = None
    square: bool = False
    constants: Mapping[str, float] = field(default_factory=dict)
    aligned: bool = False
    inset_beside: bool = False
    handles: tuple[Handle, ...] = ()

    def __post_init__(self) -> None:
        for axis in self.x, self.y:
            if axis.log and axis.limits and min(axis.limits) <= 0:
                raise InputError(
                    f"{self.title}: the log axis {axis.label!r} cannot reach {min(axis.limits):g}"
                )

    def __repr__(self) -> str:
        names = ", ".join(layer.name for layer in self.layers if layer.in_legend)
        return f"<Chart {self.title!r}: {names or 'no data yet'}>"

    def element(self) -> "hv.Overlay | hv.Layout":
        """The chart as a HoloViews object, with its inset below it."""
        from nhdash.charts import elements  # HoloViews is slow to import

        elements.load_into_notebook()
        overlay = elements.to_overlay(self.title, self.x, self.y, self.layers, self.square)
        return elements.stacked(overlay, self.inset.element()) if self.inset else overlay
