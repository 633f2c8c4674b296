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

_MOST_NAMED = 3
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

    def markers(self) -> Sequence[Layer]:
        """The point and the strongest images, by name, and the other images without."""
        strong = [
            each for each in maps.strong_images(self.energy, self.window) if each.word != self.point
        ]
        named = {each.word: each.r for each in strong[:_MOST_NAMED]}
        others = {
            word: r
            for word, r in maps.images(self.energy, self.depth).items()
            if word not in (self.point, *named) and self.window[0] <= r <= self.window[1]
        }
        places = {self.name: 0.0}, self._from_centre(named), self._from_centre(others)
        point, named, others = places if self.in_reach else ({}, {}, {})
        return (
            vrules("point", SPECIAL, point),
            vrules("strong images", _STRONG, named),
            vrules("images", FAINT, others, labelled=False),
        )

    def _from_centre(self, images: dict[str, float]) -> dict[str, float]:
        return {maps.short_word(word): r - self.centre for word, r in images.items()}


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
