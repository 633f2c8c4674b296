"""A rectangle of the complex plane, and the pixels that cover it."""

from collections.abc import Collection
from typing import NamedTuple, Self

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray

from nhdash.computing.results import Complexes, Floats
from nhdash.inputs import MAX_ENERGY, InputError, check_real, quote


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

    def contour(self, values: Floats, level: float) -> Complexes:
        """Where the pixels' values, indexed [y, x], have this level. Each piece ends in nan."""
        pieces = contour_generator(*self.centres(*values.shape[::-1]), values).lines(level)
        paths = (np.append(np.asarray(xy) @ [1, 1j], np.nan) for xy in pieces)
        return np.concatenate([np.empty(0, complex), *paths])


def check_region(name: str, sides: object) -> Region:
    """Left, right, bottom and top, far enough apart for floats to tell the pixels apart."""
    if isinstance(sides, str | bytes) or not isinstance(sides, Collection) or len(sides) != 4:
        raise InputError(f"{name}: {quote(sides)} is not left, right, bottom and top")
    region = Region(*(check_real(name, side, -MAX_ENERGY, MAX_ENERGY) for side in sides))
    for (low, high), lower, upper in ((region.x, "left", "right"), (region.y, "bottom", "top")):
        if low >= high:
            raise InputError(
                f"{name}: {lower} ({low:.12g}) must be less than {upper} ({high:.12g})"
            )
        if high - low < 1e-12 * max(abs(low), abs(high), 1e-88):
            raise InputError(f"{name}: {lower} ({low!r}) and {upper} ({high!r}) are too close")
    return region


def _centres(low: float, high: float, count: int) -> Floats:
    unit = 2.0**32 if max(-low, high) > 1e290 else 1.0  # which keeps the product finite
    return unit * (low / unit + (np.arange(count) + 0.5) * (high / unit - low / unit) / count)
