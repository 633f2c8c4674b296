"""P in a narrow window of r: its values, its slope and its maximum."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import Chebyshev

from nhdash.core.density import Density, zoom_density
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Estimate, Floats, LongWork, result_of
from nhdash.inputs import check_real

MIN_WIDTH = 1e-5
MAX_WIDTH = 10


@dataclass(frozen=True, eq=False)
class CloseUp:
    """P and dP/dr across a window, and the maximum of P, if one stands clear of its error."""

    density: Density
    r: Floats
    pdf: Floats
    slope: Floats
    maximum: Estimate | None

    def __repr__(self) -> str:
        return short_repr(self, energy=self.density.energy, r=extent(self.r), maximum=self.maximum)

    def maximum_from(self, point: float) -> float | None:
        """How far the maximum lies above a point, or None if that is within two errors of 0."""
        if self.maximum is None or abs(self.maximum.value - point) <= 2 * self.maximum.error:
            return None
        return self.maximum.value - point

    def describe_maximum(self, name: str, point: float) -> str:
        """Where the maximum lies from a named point, in a sentence."""
        if self.maximum is None:
            return "P has no maximum inside this window that the solver can resolve."
        if (offset := self.maximum_from(point)) is None:
            return f"P is greatest at r = {self.maximum}, which cannot be told apart from {name}."
        side = "below" if offset < 0 else "above"
        distance = Estimate(abs(offset), self.maximum.error).significant(2)
        return f"P is greatest at r = {self.maximum}, which is {distance} {side} {name}."


def window_around(centre: float, width: float) -> tuple[float, float]:
    """A window of r, moved up if it would reach below 0."""
    low = max(centre - width / 2, 0.0)
    return low, low + width


def check_width(width: object) -> float:
    """The width of a close-up."""
    return check_real("width", width, MIN_WIDTH, MAX_WIDTH)


def _smooth_slope(r: Floats, pdf: Floats, noise: float) -> Floats | None:
    """The slope of a low polynomial, if one matches P to well within the solver's error.

    In a very narrow window, differences would magnify that error into false spikes.
    """
    for degree in (3, 6, 12):
        if np.abs((fit := Chebyshev.fit(r, pdf, degree))(r) - pdf).max() <= noise:
            return fit.deriv()(r)
    return None


def close_up(whole: Density, window: tuple[float, float]) -> LongWork[CloseUp]:
    """Long work: solve again with finer panels in the window, and measure P there."""
    density = yield from result_of(zoom_density(whole, window))
    r = np.linspace(max(window[0], 0), max(window[1], 0), 401)
    step = (window[1] - window[0]) / 400

    def slope(at: Floats, step: float = step) -> Floats:
        # P is odd in r, which serves the differences that reach below 0.
        behind = np.sign(at - step) * density.pdf(np.abs(at - step))
        return (density.pdf(at + step) - behind) / (2 * step)

    pdf, maximum = density.pdf(r), None
    yield None
    if 0 < (top := int(np.argmax(pdf))) < len(r) - 1:
        best = scipy.optimize.minimize_scalar(
            lambda offset: -density.pdf(r[top] + offset * step),
            bounds=(-1, 1),
            options={"xatol": 1e-4},
        )
        at = r[top] + best.x * step
        # The maximum may be anywhere that P is within twice its error of the greatest value.
        offsets = step * np.geomspace(1e-4, 400, 60)
        drops = -best.fun - np.maximum(density.pdf(at + offsets), density.pdf(np.abs(at - offsets)))
        clear = offsets[drops > 2 * density.pdf_error(at)]
        maximum = Estimate(float(at), float(clear[0])) if len(clear) else None
    smooth = _smooth_slope(r, pdf, 0.05 * float(density.pdf_error(r[::40]).min()))
    yield CloseUp(density, r, pdf, slope(r) if smooth is None else smooth, maximum)
