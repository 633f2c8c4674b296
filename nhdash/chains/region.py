"""A rectangle of the complex plane, and the pixels that cover it."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nhdash.computing.results import Complexes, Floats


class Region(NamedTuple):
    """The energies with left ≤ Re E ≤ right and bottom ≤ Im E ≤ top."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def square(cls, reach: float) -> Self:
        """The square around 0 with this half side."""
        return cls(-reach, reach, -reach, reach)

    @property
    def x(self) -> tuple[float, float]:
        return self.left, self.right

    @property
    def y(self) -> tuple[float, float]:
        return self.bottom, self.top

    def holds(self, energies: Complexes) -> NDArray[np.bool_]:
        """Whether each energy lies inside."""
        x, y = energies.real, energies.imag
        return (self.left <= x) & (x <= self.right) & (self.bottom <= y) & (y <= self.top)

    def centres(self, columns: int, rows: int) -> tuple[Floats, Floats]:
        """Re E and Im E at the centres of so many pixels."""
        return _centres(*self.x, columns), _centres(*self.y, rows)

    def energies(self, columns: int, rows: int) -> Complexes:
        """E at the centre of each pixel, indexed [y, x]."""
        x, y = self.centres(columns, rows)
        return x + 1j * y[:, None]


def _centres(low: float, high: float, count: int) -> Floats:
    unit = 2.0**32 if max(-low, high) > 1e290 else 1.0  # which keeps the product finite
    return unit * (low / unit + (np.arange(count) + 0.5) * (high / unit - low / unit) / count)
