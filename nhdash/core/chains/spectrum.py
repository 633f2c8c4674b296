"""The eigenvalues of one sampled chain, checked, and the profile of any of its states."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from nhdash.core.arguments import RealLike
from nhdash.core.chains.aberth import Polynomial, find_roots
from nhdash.core.chains.models import Chain, as_chain
from nhdash.core.chains.tridiagonal import MAX_SIZE, Tridiagonal
from nhdash.core.random import generator
from nhdash.core.reprs import short_repr
from nhdash.core.results import Complexes, Floats, LongWork, finish, result_of
from nhdash.core.tables import pandas_table
from nhdash.inputs import InputError, check_count, check_seed, quote

if TYPE_CHECKING:
    import pandas as pd

# Above this, falling back on a dense solve would take minutes.
_MAX_DENSE_SIZE = 2000
# A root of multiplicity m can be found only to about 1e-16^(1/m).
_WORST_ERROR = 1e-2
NOT_CONVERGED = "The eigenvalues failed their checks: some may be wrong. Try another seed."


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The eigenvalues of one finite chain. `nhdash.spectrum` makes one.

    Attributes
    ----------
    eigenvalues : ndarray of complex
        One for each site, sorted by real part.
    errors : ndarray
        An estimate of each one's absolute error, from how far it moves when the bonds change in
        their last digits. That is about 10⁻¹² for a simple eigenvalue, and far more for a multiple
        one. It is inf for one that never settled, and nan if `method` is "dense".
    converged : bool
        Whether every eigenvalue settled, and Σλ and Σλ² match the traces of H and H². If not, some
        may be wrong.
    method : str
        "aberth", or "dense" after falling back on LAPACK.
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
    _polynomial: Polynomial = field(repr=False)

    def __repr__(self) -> str:
        return short_repr(
            self,
            size=len(self.eigenvalues),
            ring=self._polynomial.ring,
            converged=self.converged,
            method=self.method,
        )

    def matrix(self) -> scipy.sparse.csc_array:
        """H, as a sparse matrix."""
        return _matrix(self._polynomial, gauged=False)

    def log_profile(self, index: RealLike) -> Floats:
        """The shape of one right eigenvector, as log |ψₙ|.

        Parameters
        ----------
        index : int
            The place of its eigenvalue in `eigenvalues`, from 0. It may not be negative.

        Returns
        -------
        ndarray
            log |ψₙ| at each site, with its maximum at 0. On a ring it stops at log 10⁻³⁰⁰.
        """
        index = check_count("index", index, 0, len(self.eigenvalues) - 1)
        # Just off the eigenvalue, so that nothing divides by an exact zero.
        energy = self.eigenvalues[index] + 1e-14 * (1 + 1j) * (1 + abs(self.eigenvalues[index]))
        logs = (_ring_profile if self._polynomial.ring else _open_profile)(self._polynomial, energy)
        return logs - logs.max()

    def to_pandas(self) -> pd.DataFrame:
        """A pandas DataFrame of `real` and `imag`, as `nhdash spectrum` writes, and `error`."""
        values = self.eigenvalues
        return pandas_table({"real": values.real, "imag": values.imag, "error": self.errors})


def _matrix(polynomial: Polynomial, gauged: bool) -> scipy.sparse.csc_array:
    """H. An open chain's bias is a change of basis, and with it LAPACK would lose all accuracy."""
    size, logs = len(polynomial.potential), polynomial.log_hoppings
    upper, lower = np.exp(1j * logs.imag if gauged and not polynomial.ring else logs)
    sites = np.arange(size if polynomial.ring else size - 1)
    following = (sites + 1) % size
    entries = (
        np.append(upper[sites], lower[sites]),
        (np.append(sites, following), np.append(following, sites)),
    )
    return (
        scipy.sparse.coo_array(entries, shape=(size, size))
        + scipy.sparse.diags_array(polynomial.potential)
    ).tocsc()


def _open_profile(polynomial: Polynomial, energy: complex) -> Floats:
    """Ratios of ψ run in from both ends, each the stable way, and meet where they agree best."""
    diagonal, bonds = (energy - polynomial.potential).tolist(), polynomial.bonds[:-1].tolist()
    forward, backward = [diagonal[0]], [diagonal[-1]]
    for n in range(1, len(diagonal)):
        forward.append(diagonal[n] - bonds[n - 1] / forward[-1])
        backward.append(diagonal[-1 - n] - bonds[-n] / backward[-1])
    left, right = np.array(forward), np.array(backward[::-1])
    centre = np.argmin(np.abs(left + right - diagonal))
    rises = np.append(np.log(np.abs(left[:centre])), -np.log(np.abs(right[centre + 1 :])))
    return np.append(0, np.cumsum(rises - polynomial.log_hoppings[0, :-1].real))


def _ring_profile(polynomial: Polynomial, energy: complex) -> Floats:
    """Inverse iteration from one site, which leaves the tails free of other states."""
    size = len(polynomial.potential)
    factors = scipy.sparse.linalg.splu(
        _matrix(polynomial, gauged=False) - energy * scipy.sparse.eye_array(size, format="csc")
    )
    probe = np.exp(1j * np.arange(size) ** 2.0)
    overlap = np.abs(factors.solve(probe) * factors.solve(probe, "T"))
    state = factors.solve(1j * (np.arange(size) == np.argmax(overlap)))
    return np.log(np.maximum(np.abs(state) / np.abs(state).max(), 1e-300))


def _matches_traces(polynomial: Polynomial, roots: Complexes, errors: Floats) -> bool:
    potential, bonds = polynomial.potential, polynomial.bonds
    traces: tuple[Any, Any] = (
        potential.sum(),
        potential @ potential + 2 * bonds[: None if polynomial.ring else -1].sum(),
    )
    scale = 1 + np.abs(roots)
    return bool(np.all(errors < _WORST_ERROR * scale)) and all(
        abs(complex(np.sum(roots**power)) - trace)
        <= np.sum(1e-12 * scale**power + 4 * errors * scale)
        for power, trace in enumerate(traces, 1)
    )


def solve_spectrum(
    chain: Chain, size: int, seed: int, ring: bool, number: int = 0
) -> LongWork[Spectrum]:
    """Long work: the spectrum of a seed's chain with this `number`."""
    rng = generator(seed, number)
    return solve_matrix(chain.matrix(rng, size, ring), rng)


def solve_matrix(matrix: Tridiagonal, rng: np.random.Generator | None = None) -> LongWork[Spectrum]:
    """Long work: the spectrum of any matrix."""
    potential, size, ring = matrix.diagonal, matrix.size, matrix.ring
    hoppings = np.array([matrix.upper, matrix.lower])
    logs = np.log(np.where(hoppings == 0, 1e-300, hoppings))
    polynomial = Polynomial(potential, matrix.upper * matrix.lower, logs, ring)
    roots, errors = yield from result_of(find_roots(polynomial, rng or generator(0, 0)))
    method = "aberth"
    converged = _matches_traces(polynomial, roots, errors)
    if not converged and size <= _MAX_DENSE_SIZE:
        roots, method = np.linalg.eigvals(_matrix(polynomial, gauged=True).toarray()) + 0j, "dense"
        converged = _matches_traces(polynomial, roots, np.zeros(size))
        errors = np.full(size, np.nan)
    if converged and not hoppings.imag.any() and not potential.imag.any():
        roots.imag[np.abs(roots.imag) <= errors] = 0  # H is real
    if size % 2 and not ring and not potential.any():
        roots[np.argmin(np.abs(roots))] = 0  # the spectrum is symmetric about its zero mode
    order = np.argsort(roots)
    yield Spectrum(roots[order], errors[order], converged, method, matrix, polynomial)


def check_size(size: object, ring: object) -> int:
    """The number of sites."""
    if not isinstance(ring, bool | np.bool_):
        raise InputError(f"ring: {quote(ring)} is neither True nor False")
    return check_count("size of a ring" if ring else "size", size, 3 if ring else 1, MAX_SIZE)


def spectrum(
    chain: Chain | str, size: RealLike, *, seed: RealLike = 0, ring: bool = False
) -> Spectrum:
    """The eigenvalues of one random chain.

    They are the roots of det(E − H), which the Ehrlich–Aberth iteration finds in a time that grows
    as size². They are then checked against the traces of H and H². If they fail, a chain of up to
    2000 sites is solved again by LAPACK.

    Parameters
    ----------
    chain : Chain or str
        A result of `nhdash.chain`, or a model's name for that model's default chain.
    size : int
        The number of sites, from 1 to 20,000. A ring needs at least 3.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    ring : bool, default False
        Whether a bond joins the two ends. The bias moves the eigenvalues only of a ring.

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
    """
    return finish(solve_spectrum(as_chain(chain), check_size(size, ring), check_seed(seed), ring))
