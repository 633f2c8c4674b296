"""The parabola that R follows at a kink, how well it is fitted, and what may be said of it.

With k = 8/w and a = 1/r₊², the linearised map's characteristic function gives

    log R ≈ −log²k/(4·|log a|) + b·log k + c,

with a wobble whose period in log k is |log a|. The `bend` is a fitted coefficient of log²k as a
multiple of this one. 1 − N convolves two kinks of P, so ρ is conjectured to have the bend 2.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from nhdash.computing.results import Estimate, Floats

# A wider window also holds other kinks, or other resonances.
_WIDEST = 0.06
# A bend needs so many widths, over at least this range of log w and one period of the wobble.
_FEWEST, _SHORTEST = 9, 2.2
# The law holds only as k → ∞. At the k that can be reached, P's bend is up to this much lower.
_NOT_YET_ASYMPTOTIC = 0.03
# A greater relative error of the bend leaves the shape undecided.
_VAGUE = 1 / 3
# An analytic function's law is ruled out if its fit leaves so many times the parabola's scatter.
_WORSE = 2


class KinkFit(NamedTuple):
    """The fit of that parabola to the resolved widths and their R. `predicted` is its bend."""

    width: Floats
    roughness: Floats
    energy: float
    predicted: float
    lost: bool = True  # whether R is known to fall into its error just below these widths

    @property
    def _period(self) -> float:
        """|log a|, which is 2·log r₊."""
        return 2 * math.asinh(self.energy / 2)

    @property
    def _fitted(self) -> tuple[Floats, Floats]:
        """log w, which is −log k but for a constant, and log R."""
        narrow = self.width <= _WIDEST
        return np.log(self.width[narrow]), np.log(self.roughness[narrow])

    def parabola(self) -> Polynomial | None:
        """log R against log w, with the predicted bend. Only b and c are fitted."""
        x, y = self._fitted
        if len(x) < 3:
            return None
        leading = Polynomial([0, 0, -self.predicted / (4 * self._period)])
        return leading + Polynomial.fit(x, y - leading(x), 1).convert()

    def bend(self) -> Estimate | None:
        """The error includes how far the bend moves when widths are left out at either end."""
        x, y = self._fitted
        if len(x) < _FEWEST or np.ptp(x) < max(_SHORTEST, self._period):
            return None
        square = -((x - x.mean()) ** 2) / (4 * self._period)
        (bend, error), _ = self._fit(square, x, y)
        cuts = range(1, min(len(x) // 4, len(x) - 7) + 1)
        parts = [part for cut in cuts for part in (slice(cut, None), slice(-cut))]
        moved = max(abs(self._fit(square[p], x[p], y[p])[0].value - bend) for p in parts)
        return Estimate(bend, math.hypot(error, moved, _NOT_YET_ASYMPTOTIC * self.predicted))

    def _fit(self, shape: Floats, x: Floats, y: Floats) -> tuple[Estimate, float]:
        """The weight of a shape, fitted with a line and the wobble, and the fit's scatter."""
        turns = 2 * np.pi * x / self._period
        terms = np.array([shape, x - x.mean(), x**0, np.cos(turns), np.sin(turns)]).T
        solver = np.linalg.pinv(terms)
        scatter = float(np.linalg.norm(y - terms @ (solver @ y))) / math.sqrt(len(x) - len(solver))
        return Estimate(float(solver[0] @ y), scatter * float(np.linalg.norm(solver[0]))), scatter

    def _may_be_analytic(self) -> bool:
        """Whether w^α·exp(−c/w), the law of a singularity off the axis, fits nearly as well."""
        x, y = self._fitted
        analytic, kink = (self._fit(shape, x, y)[1] for shape in (np.exp(x.min() - x), x**2))
        return analytic < _WORSE * kink

    def verdict(self, symbol: str) -> str:
        """One sentence on the function with this symbol, which claims no more than the fit does."""
        if not len(self.width):
            return "Nothing is seen above the error."
        width = f"a width of {self.width.min():.2g}"
        if not ((bend := self.bend()) and (parabola := self.parabola())):
            if self.lost:
                return f"The roughness is lost in its error below {width}, too soon to show a law."
            return "These widths are too few, or too close together, to show a law."
        if bend.value - 2 * bend.error > self.predicted:
            return f"The roughness falls faster than at a kink, down to {width}."
        vague = bend.error > _VAGUE * min(bend.value, self.predicted)
        if vague or bend.value + 2 * bend.error < self.predicted:
            return f"The roughness is seen down to {width}, but not clearly on a kink's parabola."
        # Up to a slope of 2, even the curvature would be unbounded.
        if parabola.deriv()(math.log(self.width.min())) <= 2:
            return f"The roughness bends like a kink's, but {symbol} is still sharp at {width}."
        if self._may_be_analytic():
            return (
                f"Numerical evidence: {symbol} looks like a smooth kink here, and not a cusp, "
                f"down to {width}, but it could still be analytic."
            )
        return f"Numerical evidence: {symbol} is smooth but not analytic here, down to {width}."
