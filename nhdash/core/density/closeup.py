"""P in a narrow window of r: its values, its derivatives and its maximum."""

from dataclasses import dataclass

import numpy as np
import scipy

from nhdash.computing.results import Estimate, Floats, LongWork, extent, result_of, short_repr
from nhdash.core.density.distribution import Derivatives, outline
from nhdash.core.density.invariant import Density, refine_density
from nhdash.inputs import check_real

MIN_WIDTH = 1e-5
MAX_WIDTH = 10


@dataclass(frozen=True, eq=False)
class CloseUp(Derivatives):
    """P, P′ and P″ across a window, and the maximum of P, if one stands clear of its error.

    The points are those of `outline`: evenly spaced, with more where a curve bends sharply.
    """

    density: Density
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
            return "P has no maximum inside this window that the solver can resolve. Widen it."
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


def _maximum(density: Density, r: Floats, pdf: Floats) -> Estimate | None:
    if not 0 < (top := int(np.argmax(pdf))) < len(r) - 1:
        return None
    best = scipy.optimize.minimize_scalar(
        lambda offset: -density.pdf(r[top] + offset),
        bounds=r[[top - 1, top + 1]] - r[top],
        options={"xatol": 1e-5 * (r[top + 1] - r[top - 1])},
    )
    at = r[top] + best.x
    # The maximum may be anywhere that P is within twice its error of the greatest value.
    offsets = (r[-1] - r[0]) * np.geomspace(2.5e-7, 1, 60)
    drops = -best.fun - np.maximum(density.pdf(at + offsets), density.pdf(np.abs(at - offsets)))
    clear = offsets[drops > 2 * density.pdf_error(at)]
    return Estimate(float(at), float(clear[0])) if len(clear) else None


def close_up(
    whole: Density, window: tuple[float, float], around: float | None = None
) -> LongWork[CloseUp]:
    """Long work: measure P in the window. The first close-up of a density solves it more finely."""
    density = yield from result_of(refine_density(whole))
    above_zero = max(window[0], 0), max(window[1], 0)
    found = yield from result_of(outline(density, above_zero, around))
    yield CloseUp(**vars(found), density=density, maximum=_maximum(density, found.r, found.pdf))
