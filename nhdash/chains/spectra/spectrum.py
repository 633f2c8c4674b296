"""The spectrum of one chain, drawn from a model or given as a matrix."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import scipy

from nhdash.chains.models.chain import Chain, ChainFunction, as_chain
from nhdash.chains.models.matrix import MAX_SIZE, MIN_RING, MatrixLike, Tridiagonal, as_tridiagonal
from nhdash.chains.spectra import profiles
from nhdash.chains.spectra.eigenvalues import find_eigenvalues
from nhdash.computing.random import generator
from nhdash.computing.results import (
    Complexes,
    Counts,
    Floats,
    LongWork,
    finish,
    pandas_table,
    result_of,
    short_repr,
)
from nhdash.inputs import InputError, check_count, check_flag, check_seed, quote
from nhdash.inputs.arguments import RealLike

if TYPE_CHECKING:
    import pandas as pd

NOT_CONVERGED = "The eigenvalues failed their checks: some may be wrong. Try another seed."
MATRIX_NOT_CONVERGED = "The eigenvalues failed their checks: some may be wrong. See their errors."


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The eigenvalues of one finite chain. `nhdash.spectrum` makes one.

    Attributes
    ----------
    eigenvalues : ndarray of complex
        One for each site, sorted by real part.
    errors : ndarray
        An estimate of each one's absolute error, with the entries taken as exact. For a simple
        eigenvalue it is about 10⁻¹² of the entries' size, and for a multiple one it may be far
        more. It is 0 for one that is exactly a diagonal entry.
    converged : bool
        Whether every error is below 0.1 % of the spectrum's width, and Σλ and Σλ² match the traces
        of H and H². If not, some eigenvalues may be wrong.
    method : str
        "aberth"; "hermitian" or "dense" after falling back on that solver of LAPACK's; or "precise"
        if some eigenvalues needed more than double precision.
    tridiagonal : Tridiagonal
        The matrix.

    Examples
    --------
    >>> import nhdash
    >>> result = nhdash.spectrum("sign", 40)
    >>> result
    <Spectrum size=40, ring=False, converged=True, method=aberth>
    >>> result.matrix().shape, result.log_profile(0).shape
    ((40, 40), (40,))
    """

    eigenvalues: Complexes
    errors: Floats
    converged: bool
    method: str
    tridiagonal: Tridiagonal
    _sites: Counts = field(repr=False)  # for each eigenvalue, a site of its submatrix
    _plain_errors: Floats = field(repr=False)  # those of plain double precision

    def __repr__(self) -> str:
        return short_repr(
            self,
            size=len(self.eigenvalues),
            ring=self.tridiagonal.ring,
            converged=self.converged,
            method=self.method,
        )

    def matrix(self) -> scipy.sparse.csc_array:
        """H, as a sparse matrix."""
        return self.tridiagonal.to_sparse()

    def log_profile(self, index: RealLike) -> Floats:
        """The shape of one right eigenvector, as log |ψₙ|.

        Parameters
        ----------
        index : int
            The place of its eigenvalue in `eigenvalues`, from 0. It may not be negative.

        Returns
        -------
        ndarray
            log |ψₙ| at each site, with its maximum at 0. On a ring it stops at log 10⁻³⁰⁰. On an
            open chain it is −inf where a zero hopping or an exact node makes ψₙ zero.

        Raises
        ------
        InputError
            If the eigenvalue is so close to others that the state cannot be resolved.
        """
        place = check_count("index", index, 0, len(self.eigenvalues) - 1)
        return finish(profiles.log_profile(self, place))

    def summed_profile(self) -> Floats:
        """Σ |ψₙ|² over all right eigenvectors, each of unit norm, which shows the skin effect.

        The states of very close eigenvalues are found in higher precision. Those of an exactly
        repeated eigenvalue are not unique, and two on a ring are taken orthogonal. An eigenvalue
        with too few eigenvectors, as in a Jordan submatrix, counts the same one again.

        Returns
        -------
        ndarray
            One number for each site. Their mean is 1, and for a Hermitian matrix each is 1.

        Raises
        ------
        InputError
            If so many eigenvalues are so close that their states cannot be resolved.

        Examples
        --------
        >>> import nhdash
        >>> nhdash.spectrum(([0, 0], [4], [1])).summed_profile().round(6)
        array([1.6, 0.4])
        """
        return finish(profiles.summed_profile(self))

    def to_pandas(self) -> pd.DataFrame:
        """A pandas DataFrame of `real` and `imag`, as `nhdash spectrum` writes, and `error`."""
        values = self.eigenvalues
        return pandas_table({"real": values.real, "imag": values.imag, "error": self.errors})


def solve_spectrum(
    chain: Chain, size: int, seed: int, ring: bool, number: int = 0, polish: bool = True
) -> LongWork[Spectrum]:
    """Long work: the spectrum of a seed's chain with this `number`."""
    rng = generator(seed, number)
    yield from solve_matrix(chain.matrix(rng, size, ring), rng, polish)


def solve_matrix(
    matrix: Tridiagonal, rng: np.random.Generator | None = None, polish: bool = True
) -> LongWork[Spectrum]:
    """Long work: the spectrum of any matrix. `rng` affects only the last digits."""
    found, plain_errors = yield from result_of(
        find_eigenvalues(matrix, rng or generator(0), polish)
    )
    order = np.argsort(found.values)
    values, errors = found.values[order], found.errors[order]
    yield Spectrum(
        values, errors, found.converged, found.method, matrix, order, plain_errors[order]
    )


def check_size(size: object, ring: object) -> int:
    """The number of sites."""
    name, least = ("size of a ring", MIN_RING) if check_flag("ring", ring) else ("size", 1)
    return check_count(name, size, least, MAX_SIZE)


def spectrum(
    chain: Chain | str | ChainFunction | MatrixLike,
    size: RealLike | None = None,
    *,
    seed: RealLike = 0,
    ring: bool = False,
) -> Spectrum:
    """The eigenvalues of one random chain, or of a tridiagonal matrix of your own.

    They are the roots of det(E − H), which the Ehrlich–Aberth iteration finds in a time that grows
    as size². They are then checked against the traces of H and H². Those that double precision
    leaves rough are refined in higher precision, if they are not too many. An eigenvalue is exactly
    real only if it is known to be real, as are all those of an open chain with a real diagonal and
    with H[n,n+1]·H[n+1,n] ≥ 0.

    Parameters
    ----------
    chain : Chain, str, function or matrix
        A model is a result of `nhdash.chain`, or a name or a function of `(rng, size)` that it
        takes. A matrix is a result of `nhdash.tridiagonal`, a dense or sparse matrix, or a tuple
        `(diagonal, upper, lower)`. A tuple of three is never read as three rows.
    size : int, optional
        A model's number of sites, from 1 to 20,000. A ring needs at least 3. A matrix has its own.
    seed : int, default 0
        Chooses a model's random numbers. From 0 to 2⁶⁴ − 1.
    ring : bool, default False
        Whether a bond joins the two ends. The bias moves the eigenvalues only of a ring. A
        `Tridiagonal` that is a ring stays one.

    Returns
    -------
    Spectrum
        The eigenvalues and their errors. A failed check raises nothing, so look at `converged`.

    Examples
    --------
    >>> import nhdash
    >>> result = nhdash.spectrum("phase", 501, seed=1)
    >>> result.converged, bool(abs(result.eigenvalues).max() < 2)
    (True, True)
    >>> nhdash.spectrum([[0, 4], [1, 0]]).eigenvalues.round(9)
    array([-2.+0.j,  2.+0.j])
    """
    seed = check_seed(seed)
    if isinstance(chain, Chain | str) or callable(chain):
        model = as_chain(chain)
        if size is None:
            raise InputError("size: a model needs a number of sites")
        return finish(solve_spectrum(model, check_size(size, ring), seed, bool(ring)))
    matrix = as_tridiagonal(chain, check_flag("ring", ring))
    if size is not None and check_size(size, ring) != matrix.size:
        raise InputError(f"size: {quote(size)} is not the matrix's {matrix.size}. Leave it out")
    return finish(solve_matrix(matrix))
