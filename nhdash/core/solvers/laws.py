"""The two forms that a solved P takes, each able to say how wrong it may be."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from nhdash.core.results import Floats
from nhdash.core.solvers.panels import Panels, mass_factor, to_r, to_x


@dataclass(frozen=True, eq=False)
class PanelLaw:
    """P from piecewise polynomials."""

    panels: Panels
    energy: float
    residuals: Panels
    residual_mass: float

    @classmethod
    def measure(cls, panels: Panels, energy: float) -> Self:
        """Errors come from how much one more step changes w, away from the nodes."""
        widths = np.diff(panels.edges)[:, None]
        x = panels.edges[:-1, None] + widths * np.array([0.001, 0.17, 0.5, 0.83, 0.999])
        change = np.abs(panels.stepped(energy, to_r(x)) - panels(x))
        worst = change.max(axis=1, keepdims=True) * np.ones_like(panels.values)
        mass = (change * mass_factor(x) * widths).mean(axis=1).sum()
        return cls(panels, energy, Panels(panels.edges, worst), mass + 2e-9)

    def pdf(self, r: Floats) -> Floats:
        return np.maximum(self.panels.stepped(self.energy, r), 0) * r / (1 + r**2) ** 2

    def cdf(self, r: Floats) -> Floats:
        return self.panels.cdf(to_x(r))

    def pdf_error(self, r: Floats) -> Floats:
        carried = self.residuals.stepped(self.energy, r) * r / (1 + r**2) ** 2
        return carried + self.residual_mass * (1 + self.pdf(r))

    def cdf_error(self, r: Floats) -> Floats:
        return np.full_like(r, self.residual_mass)


@dataclass(frozen=True)
class ArcsineLaw:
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
