"""The roughness of a function f at x₀ on the scale w, which is its strength at the wavenumber 8/w:

    R(w) = |∫ f(x₀ + w·x)·exp(8ix − x²/2) dx| / √(2π).

A polynomial leaves almost nothing in it, so R sees only what is not smooth.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from nhdash.computing.results import Complexes, Estimate, Floats, extent, pandas_table, short_repr
from nhdash.core.roughness.kink_fit import KinkFit
from nhdash.core.solvers.pieces import GAUSS_NODES, GAUSS_WEIGHTS

if TYPE_CHECKING:
    import pandas as pd

WAVENUMBER = 8
REACH = 9  # in x, where the Gaussian is 3e-18
# A constant leaves this share of itself in R.
_LEAK = math.exp(-(WAVENUMBER**2) / 2)
_CELLS = np.linspace(-REACH, REACH, 4 * REACH + 1)
_COLUMNS = ("width", "roughness", "roughness_error", "slope", "slope_error")

Subject = Literal["density", "linear", "rho"]
# For offsets from x₀, rows of f, of a signed estimate of its error, and of the size of its noise.
WithErrors = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Roughness:
    """The roughness R at one point, against the width w. `nhdash.roughness` makes one.

    Attributes
    ----------
    of : str
        Whose roughness it is: "density", "linear" or "rho".
    energy : float
        The modulus of E.
    r : float
        The point: a ratio r, or s for the linearised map. It is nan for ρ.
    width, roughness : ndarray
        The widths, from coarse to fine, and R at each.
    slope : ndarray
        The local slope d log R/d log w.
    roughness_error, slope_error : ndarray
        Their errors, which are estimates. The slope's is infinite where R is not resolved.
    resolved : ndarray of bool
        Where R is more than three times its error. Elsewhere it is only known to be small.
    bend : Estimate or None
        The fitted coefficient of log²(8/w) in log R, as a multiple of −1/(8·log r₊). It is
        predicted to be 1 for P at an image of r₊, and conjectured to be 2 for ρ at a resonance.
        It is None unless at least nine widths up to 0.06 are resolved, over a decade or so.
    verdict : str
        One sentence on what these values support.

    Examples
    --------
    >>> import nhdash
    >>> found = nhdash.roughness(1.2, widths=[0.02, 0.002])
    >>> found.slope.round(2), found.resolved
    (array([2.87, 3.85]), array([ True,  True]))
    >>> nhdash.roughness(1.2).verdict
    'Numerical evidence: P is smooth but not analytic here, down to a width of 5.6e-05.'
    """

    of: Subject
    energy: float
    r: float
    width: Floats
    roughness: Floats
    roughness_error: Floats
    slope: Floats
    slope_error: Floats

    def __repr__(self) -> str:
        return short_repr(self, of=self.of, energy=self.energy, r=self.r, width=extent(self.width))

    @property
    def resolved(self) -> NDArray[np.bool_]:
        """Where R is more than three times its error."""
        return np.isfinite(self.slope_error)

    @cached_property
    def fit(self) -> KinkFit:
        """The fits behind `bend` and `verdict`."""
        seen, predicted = self.resolved, 2 if self.of == "rho" else 1
        last = self.width[seen].min(initial=np.inf)
        lost = bool(np.any((self.width < last) & (self.width > last / 2)))
        return KinkFit(self.width[seen], self.roughness[seen], self.energy, predicted, lost)

    @cached_property
    def bend(self) -> Estimate | None:
        """The fitted coefficient of log²(8/w) in log R, as a multiple of −1/(8·log r₊)."""
        return self.fit.bend()

    @cached_property
    def verdict(self) -> str:
        """One sentence on what these values support."""
        return self.fit.verdict({"density": "P", "linear": "the density", "rho": "ρ"}[self.of])

    def columns(self) -> dict[str, Floats]:
        """The columns of `nhdash roughness`, by name."""
        place = {name: np.full(len(self.width), getattr(self, name)) for name in ("energy", "r")}
        return place | {name: getattr(self, name) for name in _COLUMNS}

    def to_pandas(self) -> pd.DataFrame:
        """The table that `nhdash roughness` writes, with a row for each width."""
        return pandas_table(self.columns())


def wavelets(x: Floats, wavenumber: float = WAVENUMBER) -> tuple[Complexes, Complexes]:
    """The weights whose integrals give R and its derivative in log w, then their slopes in x."""
    rate = 1j * wavenumber - x
    g = np.exp(x * (1j * wavenumber - x / 2)) / math.sqrt(2 * math.pi)
    stretch = -(1 + x * rate)  # −(x·g)′/g
    return np.array([g, stretch * g]), np.array([rate * g, (stretch * rate + x - rate) * g])


def to_row(width: float, sums: Complexes, errors: Floats) -> Floats:
    """A row of `Roughness`, from the integrals against both wavelets and their errors."""
    size = abs(sums[0])
    slope = (sums[1] / sums[0]).real if size else 0.0
    resolved = size > 3 * errors[0]
    spread = (errors[1] + errors[0] * abs(sums[1]) / size) / size if resolved else math.inf
    return np.array([width, size, errors[0], slope, spread])


def measure(function: WithErrors, breaks: Floats, width: float) -> Floats:
    """A row of `Roughness`, for a function that is smooth between the offsets `breaks`."""
    edges = np.union1d(_CELLS, breaks[np.abs(breaks) < REACH * width] / width)
    lengths = np.diff(edges)[:, None]
    x = (edges[:-1, None] + lengths * GAUSS_NODES).ravel()
    weights = wavelets(x)[0] * (lengths * GAUSS_WEIGHTS).ravel()
    values, error, noise = function(width * x)
    mean, tilt = np.array([x**0, x]) * np.abs(weights[0]) @ values
    errors = np.abs(weights @ error) + np.abs(weights) @ noise
    # What a straight line leaves in R says nothing of f's detail.
    errors[0] += _LEAK * (abs(mean) + WAVENUMBER * abs(tilt))
    # Without its mean, f adds less rounding to the sums.
    return to_row(width, weights @ (values - mean), errors)
