"""One finite chain as the three diagonals of its matrix, and how a user's arrays become one."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol, Self, TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from nhdash.computing.results import Complexes, Counts, short_repr
from nhdash.inputs import InputError, check_flag, check_real, quote
from nhdash.inputs.arguments import RealLike

MAX_SIZE = 20_000
MIN_RING = 3
# A row's three entries then have a sum, and so the matrix has eigenvalues, that a float can hold.
MAX_ENTRY = 1e307
_FROM_ZERO = "(indices start at 0)"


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


class Sparse(Protocol):
    """Any of SciPy's sparse arrays and matrices."""

    def tocoo(self) -> scipy.sparse.coo_array: ...


MatrixLike: TypeAlias = Tridiagonal | Sparse | ArrayLike | Sequence[ArrayLike]


def tridiagonal(
    diagonal_or_matrix: MatrixLike,
    upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    *,
    ring: bool = False,
) -> Tridiagonal:
    """A chain of your own, from its three diagonals or from its matrix.

    Entries may be complex or zero, and of any size up to 10³⁰⁷. They are copied.

    Parameters
    ----------
    diagonal_or_matrix : array_like or sparse matrix
        The N entries H[n,n], if `upper` and `lower` are given. Otherwise the whole of H, as an
        array, nested lists or a SciPy sparse matrix. N is from 1 to 20,000.
    upper, lower : array_like, optional
        H[n,n+1] and H[n+1,n]. Each has N − 1 entries, or N. The N-th are the corners H[N−1,0] and
        H[0,N−1], which count only on a ring and are 0 if left out.
    ring : bool, default False
        Whether a bond joins the two ends. A ring needs at least 3 sites. A whole matrix with a
        corner that is not 0 is refused unless this is True.

    Returns
    -------
    Tridiagonal
        The checked matrix, for `spectrum`.

    Examples
    --------
    >>> import nhdash
    >>> matrix = nhdash.tridiagonal([0] * 200, [1.75] * 199, [1] * 199)
    >>> matrix
    <Tridiagonal size=200, ring=False>
    >>> nhdash.tridiagonal([[1, 2j], [3, 4]]).upper
    array([0.+2.j, 0.+0.j])
    """
    ring = check_flag("ring", ring)
    if upper is None and lower is None:
        return from_matrix(diagonal_or_matrix, ring)
    if upper is None or lower is None:
        raise InputError("upper, lower: give both with a diagonal, or neither with a matrix")
    return from_diagonals(diagonal_or_matrix, upper, lower, ring)


def as_tridiagonal(value: object, ring: bool = False) -> Tridiagonal:
    """A matrix, or a tuple of three diagonals. A `Tridiagonal` that is a ring stays one."""
    if isinstance(value, tuple) and len(value) == 3:
        return from_diagonals(value[0], value[1], value[2], ring)
    return from_matrix(value, ring)


def from_diagonals(
    diagonal: object, upper: object, lower: object, ring: bool | None, max_size: int = MAX_SIZE
) -> Tridiagonal:
    """A checked copy. With `ring=None` it is a ring if its last bond is not zero."""
    middle = _vector("diagonal", diagonal, max_size)
    size = len(middle)
    if not size:
        raise InputError("diagonal: it is empty")
    arrays = [middle]
    for name, values in (("upper", upper), ("lower", lower)):
        array = _vector(name, values, max_size)
        if len(array) not in (size - 1, size):
            raise InputError(
                f"{name}: it has {len(array)} entries, but a diagonal of {size} needs "
                f"{size - 1}, or {size} with a ring's corner"
            )
        arrays.append(np.append(array, np.zeros(size - len(array))))
    for array in arrays:
        array.flags.writeable = False
    if ring is None:
        ring = size >= MIN_RING and bool(arrays[1][-1] or arrays[2][-1])
    return Tridiagonal(arrays[0], arrays[1], arrays[2]).with_ring(ring)


def from_matrix(matrix: object, ring: bool | None, max_size: int = MAX_SIZE) -> Tridiagonal:
    """The diagonals of a whole matrix. With `ring=None` it is a ring if a corner is not zero."""
    if isinstance(matrix, Tridiagonal):
        diagonals = matrix.diagonal, matrix.upper, matrix.lower
        return from_diagonals(*diagonals, ring or matrix.ring, max_size)
    size, rows, columns, entries = _nonzero_entries(matrix, max_size)
    values = _finite("matrix", entries, rows, columns)
    above, below = columns == rows + 1, rows == columns + 1
    if size >= MIN_RING:
        above |= (rows == size - 1) & (columns == 0)
        below |= (rows == 0) & (columns == size - 1)
    if (stray := np.flatnonzero(~(above | below | (rows == columns)))).size:
        raise InputError(
            f"matrix: it is not tridiagonal, since the entry {_place(stray[0], rows, columns)} "
            f"is {_number(values[stray[0]])} and not 0 {_FROM_ZERO}"
        )
    if ring is False and (corners := np.flatnonzero(np.abs(rows - columns) > 1)).size:
        raise InputError(
            f"matrix: the corner {_place(corners[0], rows, columns)} is "
            f"{_number(values[corners[0]])} and not 0 {_FROM_ZERO}. For a ring, give ring=True"
        )
    diagonal, upper, lower = np.zeros((3, size), complex)
    diagonal[rows[rows == columns]] = values[rows == columns]
    upper[rows[above]], lower[columns[below]] = values[above], values[below]
    return from_diagonals(diagonal, upper, lower, ring, max_size)


def _nonzero_entries(
    matrix: object, max_size: int
) -> tuple[int, Counts, Counts, NDArray[np.generic]]:
    """The size, and the rows, columns and values of the entries that are not 0, row by row."""
    if scipy.sparse.issparse(matrix):
        size = _side(np.shape(matrix), max_size)  # type: ignore[call-overload]
        sparse = scipy.sparse.coo_array(matrix, copy=True)
        with np.errstate(over="ignore", invalid="ignore"):
            sparse.sum_duplicates()
        sparse.eliminate_zeros()
        order = np.lexsort((sparse.col, sparse.row))
        return size, sparse.row[order], sparse.col[order], sparse.data[order]
    array = _array("matrix", matrix, max_size)
    size = _side(array.shape, max_size)
    # Of any four entries in a row one is out of place, so a full matrix need not be read on.
    counts = np.cumsum([np.count_nonzero(row != 0) for row in array])
    rows, columns = np.nonzero(array[: np.searchsorted(counts, 3 * size, "right") + 1] != 0)
    return size, rows, columns, array[rows, columns]


def _side(shape: tuple[int, ...], max_size: int) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        hint = ". A diagonal needs upper and lower too" if len(shape) == 1 else ""
        raise InputError(f"matrix: it must be square and not empty, but has shape {shape}{hint}")
    _check_length("matrix", shape[0], max_size)
    return shape[0]


def _check_length(name: str, length: int, max_size: int) -> None:
    if length > max_size:
        raise InputError(f"{name}: its {length:,} sites are more than the limit of {max_size:,}")


def _array(name: str, values: object, max_size: int) -> NDArray[np.generic]:
    """An array of numbers, or of objects that have yet to be checked."""
    if isinstance(values, Sequence) and not isinstance(values, str | bytes):
        _check_length(name, len(values), max_size)
    if np.ma.is_masked(values):
        raise InputError(f"{name}: some entries are masked. Fill them in first")
    try:
        array = np.asarray(values)
    except (ValueError, TypeError):
        raise InputError(f"{name}: the rows of {quote(values)} differ in length") from None
    if not array.ndim or not isinstance(values, Sized):
        raise InputError(f"{name}: {quote(values)} is not an array of numbers")
    if array.dtype.kind in "US" and not isinstance(values, np.ndarray):
        return np.asarray(values, object)  # one text would turn all the numbers into texts
    if array.dtype.kind not in "biufcO":
        raise InputError(f"{name}: its entries are of type {array.dtype}, and not numbers")
    return array


def _vector(name: str, values: object, max_size: int) -> Complexes:
    array = _array(name, values, max_size)
    if array.ndim != 1:
        raise InputError(f"{name}: it must have one dimension, but has shape {array.shape}")
    _check_length(name, len(array), max_size)
    return _finite(name, array, np.arange(len(array)))


def _finite(name: str, entries: NDArray[np.generic], *indices: Counts) -> Complexes:
    """A complex copy of `entries`, whose places in the user's array are `indices`."""

    def refusal(at: int, cause: str) -> InputError:
        place, entry = _place(at, *indices), quote(entries[at])
        return InputError(f"{name}: the entry {place} is {entry}, which is {cause} {_FROM_ZERO}")

    too_large = f"above the limit of {MAX_ENTRY:g}"
    for at, entry in enumerate(entries if entries.dtype.kind == "O" else ()):
        if not isinstance(entry, numbers.Number):
            raise refusal(at, "not a number")
        if isinstance(entry, int | Fraction) and abs(Fraction(entry)) > MAX_ENTRY:
            raise refusal(at, too_large)
    with np.errstate(over="ignore", invalid="ignore"):
        values = entries.astype(complex)
        wrong = np.flatnonzero(~(np.abs(values) <= MAX_ENTRY))
    if wrong.size:
        raise refusal(wrong[0], too_large if np.isfinite(values[wrong[0]]) else "not finite")
    return values


def _place(at: int, *indices: Counts) -> str:
    return str([int(index[at]) for index in indices])


def _number(value: complex) -> str:
    return f"{value if value.imag else value.real:g}"
