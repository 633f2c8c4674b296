"""Where the microscope looks, and the parts that its charts share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nhdash.charts import FAINT, SPECIAL, Axis, Ink, Layer, Look, area, points, round_up, vrules
from nhdash.computing.results import Floats
from nhdash.core import maps
from nhdash.core.density.closeup import CloseUp
from nhdash.core.density.linear import LinearCloseUp
from nhdash.core.montecarlo.run import Run

_MOST_STRONG = 3
# An image under more maps than this has a name too long to write on a plot.
_LABELLED_DEPTH = 2
_STRONG = Look(Ink.MUTED, "dashed", weight=0.5)


class Lens(NamedTuple):
    """Where the microscope looks."""

    energy: float
    point: str
    centre: float
    window: tuple[float, float]
    depth: int = 2

    @property
    def name(self) -> str:
        return maps.short_word(self.point)

    def name_of(self, r: float) -> str:
        """The point's name if r is the point, and otherwise the number."""
        return self.name if r == self.centre or not self.in_reach else f"{r:.9g}"

    @property
    def in_reach(self) -> bool:
        """Whether there is a window at all. At E = 1/√2, for example, T₊T₋r₊ is infinite."""
        return self.centre <= maps.FARTHEST_CLOSE_UP

    @property
    def axis(self) -> Axis:
        ends = self.window[0] - self.centre, self.window[1] - self.centre
        return Axis(f"r − {self.name}", ends if self.in_reach else None)

    @property
    def constants(self) -> dict[str, float]:
        """What turns the axis back into r."""
        return {"r₊": maps.r_plus(self.energy), self.point: self.centre}

    def rules(self) -> Sequence[Layer]:
        """The point, the strongest images, and the others down to the chosen depth."""
        strong = self.strong_images(self.window)
        others = {
            word: r
            for word, r in maps.images(self.energy, self.depth).items()
            if word not in (self.point, *strong) and self.window[0] <= r <= self.window[1]
        }
        if not self.in_reach:
            strong = others = {}
        return (
            vrules("point", SPECIAL, {self.name: 0.0} if self.in_reach else {}),
            *image_rules(_STRONG, strong, self.centre),
            vrules("images", FAINT, _places(others, self.centre), labelled=False),
        )

    def strong_images(self, window: tuple[float, float]) -> dict[str, float]:
        """The r of the strongest images in a window, by their words, without the point itself."""
        found = [
            each for each in maps.strong_images(self.energy, window) if each.word != self.point
        ]
        return {each.word: each.r for each in found[:_MOST_STRONG]}


def _places(images: dict[str, float], origin: float) -> dict[str, float]:
    return {maps.short_word(word): r - origin for word, r in images.items()}


def image_rules(look: Look, images: dict[str, float], origin: float = 0) -> tuple[Layer, Layer]:
    """Lines at strong images. Only short words are written: pointing at P names the rest."""
    short = {word: r for word, r in images.items() if word.count("T") <= _LABELLED_DEPTH}
    long = {word: r for word, r in images.items() if word not in short}
    return (
        vrules("first images", look, _places(short, origin)),
        vrules("strong images", look, _places(long, origin), labelled=False),
    )


def derivative(close: CloseUp | LinearCloseUp, order: int) -> tuple[Floats, Floats]:
    """The density, its slope or its curvature, with its error. An unresolved derivative is NaN."""
    if not order:
        return close.pdf, close.pdf_error
    values, errors = (
        (close.slope, close.slope_error) if order == 1 else (close.curvature, close.curvature_error)
    )
    known = np.isfinite(errors)
    return np.where(known, values, np.nan), np.where(known, errors, np.nan)


def bin_centres(run: Run) -> Floats:
    return (run.edges[1:] + run.edges[:-1]) / 2


def run_caption(run: Run | None, usual: str) -> str:
    return "At this E the chains cannot forget their start." if run and not run.mixed else usual


def noise_margin(run: Run | None, curve: Floats) -> float:
    """The room to leave for a run's noise, which must never flatten the solver's curve."""
    if not (run and curve.size):
        return 0
    return min(3 * round_up(float(np.median(run.density_error))), float(np.ptp(curve)))


def is_swamped(run: Run | None, curve: Floats) -> bool:
    """Whether a run's error exceeds all that the solver's curve changes by."""
    return bool(run and curve.size and np.median(run.density_error) > np.ptp(curve))


def run_layers(run: Run | None, origin: float, look: Look, curve: Floats) -> tuple[Layer, Layer]:
    """A histogram as a dot for each bin, in a band of one error unless that would fill the plot."""
    x, y, error = (
        (bin_centres(run) - origin, run.density, run.density_error) if run else np.empty((3, 0))
    )
    band = () if is_swamped(run, curve) else (x, np.maximum(y - error, 0), y + error)
    dots = points("Monte Carlo", look._replace(weight=0.6), x, y, error)
    return area("± error", look, *band), replace(dots, barred=False)
