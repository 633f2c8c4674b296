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
_FEWEST = 9
# The law holds only as k → ∞. At the k that can be reached, P's bend is up to this much lower.
_NOT_YET_ASYMPTOTIC = 0.03
# A greater relative error of the bend leaves the shape undecided. Analytic functions that only
# mimic a parabola have more than this.
_VAGUE = 1 / 3


class Law(NamedTuple):
    """The resolved widths and their R, at an energy where this bend is predicted."""

    width: Floats
    roughness: Floats
    energy: float
    predicted: float
    lost: bool = True  # whether R has fallen into its error at a finer width

    @property
    def _period(self) -> float:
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
        """The error adds how far the bend moves when widths are left out at either end."""
        x, y = self._fitted
        if len(x) < _FEWEST:
            return None
        bend, scatter = self._fit(x, y)
        cuts = range(1, min(len(x) // 4, len(x) - 7) + 1)
        parts = [part for cut in cuts for part in (slice(cut, None), slice(-cut))]
        moved = max(abs(self._fit(x[part], y[part]).value - bend) for part in parts)
        return Estimate(bend, math.hypot(scatter, moved, _NOT_YET_ASYMPTOTIC * self.predicted))

    def _fit(self, x: Floats, y: Floats) -> Estimate:
        """By least squares with the wobble, and with its standard error."""
        x, turns = x - x.mean(), 2 * np.pi * x / self._period
        terms = np.array([-(x**2) / (4 * self._period), x, x**0, np.cos(turns), np.sin(turns)]).T
        solver = np.linalg.pinv(terms)
        scatter = np.linalg.norm(y - terms @ (solver @ y)) / math.sqrt(len(x) - len(solver))
        return Estimate(float(solver[0] @ y), float(scatter * np.linalg.norm(solver[0])))

    def verdict(self, symbol: str) -> str:
        """One sentence on the function with this symbol, which claims no more than the fit does."""
        if not len(self.width):
            return "Nothing is seen above the error."
        width = f"a width of {self.width.min():.2g}"
        down_to = f"down to {width}"
        if not ((bend := self.bend()) and (parabola := self.parabola())):
            if self.lost:
                return f"No singularity is seen: the roughness is lost in its error below {width}."
            return "These widths are too few to show a law."
        if bend.value - 2 * bend.error > self.predicted:
            return f"No singularity is seen: the roughness falls faster than a kink's, {down_to}."
        vague = bend.error > _VAGUE * min(bend.value, self.predicted)
        if vague or bend.value + 2 * bend.error < self.predicted:
            return f"The roughness is seen {down_to}, but not clearly on a kink's parabola."
        # Up to a slope of 2, even the curvature would be unbounded.
        if parabola.deriv()(math.log(self.width.min())) <= 2:
            return f"The roughness bends like a smooth kink's, but {symbol} is sharp {down_to}."
        return f"Numerical evidence: {symbol} is smooth but not analytic here, {down_to}."
