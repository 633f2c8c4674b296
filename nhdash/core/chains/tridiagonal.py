"""One finite chain, as the three diagonals of its matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from nhdash.core.arguments import RealLike
from nhdash.core.reprs import short_repr
from nhdash.core.results import Complexes
from nhdash.inputs import InputError, check_flag, check_real

MAX_SIZE = 20_000
MIN_RING = 3
# A row's three entries then have a sum, and so the matrix has eigenvalues, that a float can hold.
MAX_ENTRY = 1e307


@dataclass(frozen=True, eq=False)
class Tridiagonal:
    """A tridiagonal matrix H, or a periodic one. `nhdash.tridiagonal` makes one, and checks it.

    Attributes
    ----------
    diagonal, upper, lower : ndarray of complex
        H[n,n], H[n,n+1] and H[n+1,n] for each site n. The last `upper` and `lower` are the corners
        H[N−1,0] and H[0,N−1], and count only on a ring.
    ring : bool
        Whether the last bond joins the two ends.
    size : int
        The number of sites, N.

    Examples
    --------
    >>> import nhdash
    >>> matrix = nhdash.tridiagonal([0, 0, 0], [1, 2, 3], [4, 5, 6])
    >>> matrix.with_ring(True).to_sparse().toarray().real
    array([[0., 1., 6.],
           [4., 0., 2.],
           [3., 5., 0.]])
    """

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
        """The same entries, as a ring or as an open chain.

        Parameters
        ----------
        ring : bool
            Whether the last bond joins the two ends. A ring needs at least 3 sites.

        Returns
        -------
        Tridiagonal
            A matrix that shares its arrays with this one.
        """
        ring = check_flag("ring", ring)
        if ring and self.size < MIN_RING:
            raise InputError(f"ring: a ring needs at least {MIN_RING} sites, not {self.size}")
        return replace(self, ring=ring)

    def biased(self, bias: RealLike) -> Self:
        """The same chain, with `upper` times e^{h} and `lower` times e^{−h}.

        Parameters
        ----------
        bias : float or str
            h, from −700 to 700. It is refused if it takes an entry above 10³⁰⁷.

        Returns
        -------
        Tridiagonal
            The biased matrix.
        """
        bias = check_real("bias", bias, -700, 700)
        with np.errstate(over="ignore"):
            upper, lower = self.upper * math.exp(bias), self.lower * math.exp(-bias)
            if bias and np.abs([upper, lower]).max() > MAX_ENTRY:
                raise InputError(f"bias: {bias:g} makes a hopping too large: above {MAX_ENTRY:g}")
        upper.flags.writeable = lower.flags.writeable = False
        return replace(self, upper=upper, lower=lower)

    def to_sparse(self) -> scipy.sparse.csc_array:
        """H, as a sparse matrix."""
        sites = np.arange(self.size)
        bonds = sites if self.ring else sites[:-1]
        ends = (bonds + 1) % self.size
        values = np.concatenate([self.diagonal, self.upper[bonds], self.lower[bonds]])
        places = np.concatenate([sites, bonds, ends]), np.concatenate([sites, ends, bonds])
        matrix = scipy.sparse.csc_array((values, places), shape=(self.size, self.size))
        matrix.eliminate_zeros()
        return matrix
