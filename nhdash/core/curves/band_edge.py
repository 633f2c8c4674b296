"""A heuristic law for the band edge, with one free constant.

A state at E = 2 − δ needs m = π/√δ bonds whose phases nearly agree. With L = log(1/δ), those phases
fill an ellipsoid whose volume is about (δ/L)^(m/2). So each further bond costs

    −d log(1 − N)/dm = ½·L + ½·log L + c.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from nhdash.computing.results import Floats, short_repr
from nhdash.core.curves.solve import Curves

# The law is for long stretches. Here one has about sixteen bonds.
_FITTED_FROM = 1.96
_FEWEST_FITTED = 3


@dataclass(frozen=True, eq=False)
class EdgeLaw:
    """The law, fitted to a table. Calling it gives 1 − N.

    The law gives only a slope. Its integral is anchored at the first energy of `fitted`, where
    it takes the solver's value, `anchor`.
    """

    constant: float  # c, by least squares in log(1 − N)
    constant_range: tuple[float, float]  # of c at each fitted energy, from ρ and 1 − N there alone
    fitted: tuple[float, float]  # the least and the greatest energy of the fit
    anchor: float
    worst_misfit: float  # in log(1 − N), over `fitted`

    def __repr__(self) -> str:
        return short_repr(
            self, constant=self.constant, fitted=self.fitted, worst_misfit=self.worst_misfit
        )

    def __call__(self, energy: Floats | float) -> Floats:
        """1 − N. It is 0 from E = 2 up, and nan up to E = 1, where log L has no value."""
        energy, start = np.asarray(energy, float), np.array(self.fitted[0])
        inside = np.where((energy > 1) & (energy < 2), energy, np.nan)
        cost = _cost(inside, self.constant) - _cost(start, self.constant)
        return np.where(energy >= 2, 0, self.anchor * np.exp(-cost))


def _bonds(energy: Floats) -> Floats:
    return np.pi / np.sqrt(2 - energy)


def _cost(energy: Floats, constant: float) -> Floats:
    """The integral of ½·L + ½·log L + c over m, in which L = 2·log(m/π)."""
    log = -np.log(2 - energy)
    per_bond = (log + np.log(log)) / 2 - 1 + constant
    return _bonds(energy) * per_bond - np.pi / 2 * scipy.special.expi(log / 2)


def fit_edge_law(table: Curves) -> EdgeLaw | None:
    """The law for a table's tail, or None if that has fewer than three energies from 1.96 up."""
    tail = table[(table.energy >= _FITTED_FROM) & (table.fraction_outside > 0)]
    tail = tail[np.unique(tail.energy, return_index=True)[1]]
    if len(tail) < _FEWEST_FITTED:
        return None
    energies, outside, gap = tail.energy, tail.fraction_outside, 2 - tail.energy
    # −d log(1 − N)/dE = 2πE·ρ/(1 − N), and dm/dE = π/(2·δ^(3/2)).
    per_bond = 4 * energies * gap**1.5 * tail.rho / outside
    local = per_bond - (np.log(1 / gap) + np.log(np.log(1 / gap))) / 2

    bonds, rest = _bonds(energies), -np.log(outside) - _cost(energies, 0)
    bonds, rest = bonds - bonds[0], rest - rest[0]
    constant = float(bonds @ rest / (bonds @ bonds))
    return EdgeLaw(
        constant=constant,
        constant_range=(float(local.min()), float(local.max())),
        fitted=(float(energies[0]), float(energies[-1])),
        anchor=float(outside[0]),
        worst_misfit=float(np.abs(rest - constant * bonds).max()),
    )
