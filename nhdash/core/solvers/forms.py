"""A form is the way in which a solver holds a density. Each form says how wrong it may be.

Here are what all of them offer, and the two quick forms of P. `fine` and `linear` have the others.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from nhdash.computing.results import Floats
from nhdash.core.solvers.panels import Panels, mass_factor, to_r, to_x


class DensityForm(Protocol):
    """A density and its integral, with their errors, at an array of any shape."""

    def pdf(self, r: Floats, /) -> Floats: ...
    def cdf(self, r: Floats, /) -> Floats: ...
    def pdf_error(self, r: Floats, /) -> Floats: ...
    def cdf_error(self, r: Floats, /) -> Floats: ...


class SmoothForm(DensityForm, Protocol):
    """A form that is exact enough to differentiate."""

    def derivatives(self, r: Floats, /) -> tuple[Floats, Floats]:
        """Rows of the density, its slope and its curvature, and rows of their errors."""

    @property
    def breaks(self) -> Floats:
        """Increasing points, which crowd where the density bends sharply."""


@dataclass(frozen=True, eq=False)
class PanelForm:
    """P from piecewise polynomials."""

    panels: Panels
    energy: float
    residuals: Panels
    residual_mass: float

    @classmethod
    def measure(cls, panels: Panels, energy: float) -> Self:
        """Errors come from how much one more step changes w, away from the nodes."""
        widths = np.diff(panels.edges)[:, None]
        # The outermost two find a kink at a panel's end that is too sharp for its nodes to see.
        places = np.array([1e-7, 0.001, 0.17, 0.5, 0.83, 0.999, 1 - 1e-7])
        x = panels.edges[:-1, None] + widths * places
        change = np.abs(panels.stepped(energy, to_r(x)) - panels(x))
        worst = change.max(axis=1, keepdims=True) * np.ones_like(panels.values)
        mass = (change * mass_factor(x) * widths)[:, 1:-1].mean(axis=1).sum()
        return cls(panels, energy, Panels(panels.edges, worst), mass + 2e-9)

    def pdf(self, r: Floats) -> Floats:
        return self.panels.stepped_pdf(self.energy, r)

    def cdf(self, r: Floats) -> Floats:
        return self.panels.cdf(to_x(r))

    def pdf_error(self, r: Floats) -> Floats:
        carried = self.residuals.stepped_pdf(self.energy, r)
        return carried + self.residual_mass * (1 + self.pdf(r))

    def cdf_error(self, r: Floats) -> Floats:
        return np.full_like(r, self.residual_mass)


@dataclass(frozen=True)
class ArcsineForm:
    """P at a large energy, where r = E + cos(φ)/E + sin²(φ)/(2E³), give or take 1/E³."""

    energy: float

    def _cosine(self, r: Floats, shift: float = 0) -> Floats:
        offset = (r - self.energy + shift) * self.energy
        return offset - np.maximum(1 - offset**2, 0) / (2 * self.energy**2)

    def pdf(self, r: Floats, shift: float = 0) -> Floats:
        room = 1 - self._cosine(r, shift) ** 2
        return np.where(room > 0, r / np.pi / np.sqrt(np.maximum(room, 1e-300)), 0)

    def cdf(self, r: Floats, shift: float = 0) -> Floats:
        return np.arccos(np.clip(-self._cosine(r, shift), -1, 1)) / np.pi

    def pdf_error(self, r: Floats) -> Floats:
        blur = 2 / self.energy**3
        at_peak = np.abs(np.abs(self._cosine(r)) - 1) < blur * self.energy
        change = np.abs(self.pdf(r, blur) - self.pdf(r, -blur)) + self.pdf(r) / self.energy**2
        return np.where(at_peak, np.inf, change)

    def cdf_error(self, r: Floats) -> Floats:
        blur = 2 / self.energy**3
        return self.cdf(r, blur) - self.cdf(r, -blur) + 1e-15

    def _slopes(self, r: Floats, shift: float = 0) -> Floats:
        cosine, pdf = self._cosine(r, shift), self.pdf(r, shift)
        rate = self.energy / np.where(pdf > 0, 1 - cosine**2, 1)
        return np.array([pdf * rate * cosine, pdf * rate**2 * (1 + 2 * cosine**2)])

    def derivatives(self, r: Floats) -> tuple[Floats, Floats]:
        """Rows of P, P′ and P″, and rows of their errors."""
        blur, pdf, error = 2 / self.energy**3, self.pdf(r), self.pdf_error(r)
        slopes = self._slopes(r)
        errors = np.abs(self._slopes(r, blur) - slopes) + np.abs(self._slopes(r, -blur) - slopes)
        # The terms left out are smaller by 1/E², and do not vanish where the slope does.
        sizes = np.abs(slopes) + np.outer([self.energy, self.energy**2], pdf)
        errors += sizes * (4 / self.energy**2 + 1e-14)
        return np.vstack([pdf, slopes]), np.vstack(
            [error, np.where(error < np.inf, errors, np.inf)]
        )

    @property
    def breaks(self) -> Floats:
        near = 1 - np.geomspace(1, max(4 / self.energy**2, 1e-6), 24)
        return np.unique(self.energy + np.append(-near, near) / self.energy)
