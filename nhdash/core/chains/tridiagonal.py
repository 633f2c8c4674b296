"""One finite chain, as the three diagonals of its matrix."""

import math
from dataclasses import dataclass, replace
from typing import Self

from nhdash.core.reprs import short_repr
from nhdash.core.results import Complexes


@dataclass(frozen=True, eq=False)
class Tridiagonal:
    """H[n,n], H[n,n+1] and H[n+1,n] for each site n. The last bond counts only on a ring."""

    diagonal: Complexes
    upper: Complexes
    lower: Complexes
    ring: bool = False

    def __repr__(self) -> str:
        return short_repr(self, size=self.size, ring=self.ring)

    @property
    def size(self) -> int:
        return len(self.diagonal)

    def with_ring(self, ring: bool) -> Self:
        """The same entries, as a ring or as an open chain."""
        return replace(self, ring=ring)

    def biased(self, bias: float) -> Self:
        """The same chain, with `upper` times e^{h} and `lower` times e^{−h}."""
        return replace(self, upper=self.upper * math.exp(bias), lower=self.lower * math.exp(-bias))
