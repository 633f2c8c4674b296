"""Maps of the complex plane for one finite chain: γ₀, potential, winding or pseudospectrum.

determinants.py and singular.py give the values. This file cuts the work into pieces, for the page's
maps and for the public `winding` and `pseudospectrum`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nhdash.chains.models.matrix import (
    MAX_ENTRY,
    MatrixLike,
    Tridiagonal,
    as_tridiagonal,
    from_matrix,
)
from nhdash.chains.plane import determinants, singular
from nhdash.chains.plane.determinants import effective_bias as effective_bias
from nhdash.chains.plane.singular import TOLERANCE, floor_of
from nhdash.chains.recurrence import WIDTH
from nhdash.chains.region import Region
from nhdash.computing import parallel
from nhdash.computing.results import Complexes, Counts, Floats, LongWork, extent, short_repr
from nhdash.inputs import InputError, check_choice, check_complex, check_count, quote
from nhdash.inputs.arguments import ComplexLike

KINDS = ("gamma", "potential", "winding", "pseudospectrum")
MAX_SIDE = 2000
MAX_POINTS = MAX_SIDE**2
MAP_TOLERANCE = 0.01
_PIECE_SECONDS = 0.02
_FIRST_MAP_SECONDS = 0.3
_COARSEST = 12  # pixels along the longer side

EnergiesLike = ComplexLike | Sequence[ComplexLike] | ArrayLike


@dataclass(frozen=True, eq=False)
class MatrixMap:
    """`values` at `region.centres`, indexed [y, x].

    A pseudospectrum holds least singular values. Where one is `floor` or less, the truth may be any
    smaller number. The other kinds have the floor −∞, which γ₀ reaches at an exact eigenvalue.
    """

    kind: str
    region: Region
    values: Floats
    floor: float = -math.inf

    def __repr__(self) -> str:
        return short_repr(self, kind=self.kind, shape=self.values.shape, values=extent(self.values))

    @classmethod
    def of(cls, matrix: Tridiagonal, kind: str, region: Region, values: Floats) -> "MatrixMap":
        if kind != "pseudospectrum":
            return cls(kind, region, values)
        corners = [complex(region.left, region.bottom), complex(region.right, region.top)]
        return cls(kind, region, values, float(floor_of(matrix, corners).max()))


def _seconds(matrix: Tridiagonal, kind: str) -> float:
    """Roughly the time for one energy of a map. It only decides how the work is cut up."""
    for_a_site = {"gamma": 3e-9, "pseudospectrum": 7e-8 if matrix.ring else 2e-8}.get(kind, 6e-9)
    return (matrix.size + 10) * for_a_site + 1e-7


def _piece(
    matrix: Tridiagonal, kind: str, energies: Complexes, tolerance: float
) -> Iterator[Floats]:
    if kind == "pseudospectrum":
        yield singular.pseudospectrum(matrix, energies, tolerance)
    elif kind == "winding":
        yield determinants.winding(matrix, energies).astype(float)
    elif kind == "potential":
        yield determinants.potential(matrix, energies)
    else:
        yield determinants.matrix_gamma(matrix, energies)


def in_pieces(
    matrix: Tridiagonal,
    kind: str,
    energies: Complexes,
    tolerance: float,
    spread: parallel.Spread | None = None,
) -> Iterator[Floats]:
    """The values at the flattened energies, a few tens of milliseconds' worth at a time."""
    flat = energies.ravel()
    size = WIDTH * max(round(_PIECE_SECONDS / _seconds(matrix, kind) / WIDTH), 1)
    tasks = ((matrix, kind, flat[at : at + size], tolerance) for at in range(0, flat.size, size))
    return (piece for piece in parallel.each(_piece, tasks, spread) if piece is not None)


def map_matrix(
    matrix: Tridiagonal, kind: str, region: Region, columns: int, rows: int
) -> LongWork[MatrixMap]:
    """Long work: the map, after coarser ones if it takes long. A pseudospectrum is good to 1 %."""
    kind = check_choice("kind", kind, KINDS)
    columns = check_count("columns", columns, 1, MAX_SIDE)
    rows = check_count("rows", rows, 1, MAX_SIDE)
    for shape in _stages(columns, rows, _seconds(matrix, kind)):
        energies, pieces = region.energies(*shape), []
        for piece in in_pieces(matrix, kind, energies, MAP_TOLERANCE):
            pieces.append(piece)
            yield None
        yield MatrixMap.of(matrix, kind, region, np.concatenate(pieces).reshape(energies.shape))


def _stages(columns: int, rows: int, seconds: float) -> list[tuple[int, int]]:
    """Columns and rows, from coarse to fine. The coarse maps add about an eighth to the work."""
    stages = [(columns, rows)]
    while columns * rows * seconds > _FIRST_MAP_SECONDS and max(columns, rows) >= 3 * _COARSEST:
        columns, rows = -(-columns // 3), -(-rows // 3)
        stages.insert(0, (columns, rows))
    return stages


def _check_points(values: object) -> Complexes:
    """A number, or an array of any shape."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"energies: {quote(values)} is not an array of numbers") from None
    if not 0 < array.size <= MAX_POINTS:
        raise InputError(f"energies: give from 1 to {MAX_POINTS} of them, not {array.size}")
    if array.dtype.kind in "iufc" and np.all(np.abs(array.astype(complex)) <= MAX_ENTRY):
        return array.astype(complex)
    checked = [check_complex("energies", value, MAX_ENTRY) for value in array.ravel().tolist()]
    return np.array(checked, complex).reshape(array.shape)


def _evaluate(kind: str, matrix: MatrixLike, energies: object) -> Floats:
    chain = as_tridiagonal(matrix) if isinstance(matrix, tuple) else from_matrix(matrix, ring=None)
    points = _check_points(energies)
    pieces = in_pieces(chain, kind, points, TOLERANCE, parallel.threads())
    return np.concatenate(list(pieces)).reshape(points.shape)


def winding(matrix: MatrixLike, energies: EnergiesLike) -> Counts:
    """The winding number of a ring's spectrum about each energy, in O(N) for each.

    A flux θ multiplies every H[n,n+1] by e^{iθ/N}, and every H[n+1,n] by e^{−iθ/N}. The winding
    number counts the anticlockwise turns of det(H − E) around 0 as θ goes from 0 to 2π. For a long
    chain with the bias h it is the sign of h where γ₀(E) < |h|, and 0 elsewhere. Where it is not 0,
    the states of the open chain gather at one end, which is the skin effect.

    Parameters
    ----------
    matrix : Tridiagonal, array_like or sparse matrix
        H, with its corners. An open `Tridiagonal` is closed with its last bond. If that bond is
        zero, or a whole matrix has no corners, no flux can go round, and every number is 0.
    energies : complex, str or array_like
        E: one number, or an array of any shape with up to 4·10⁶ of them.

    Returns
    -------
    ndarray of int
        −1, 0 or 1, in the shape of `energies`. It is undefined, and may be either neighbour, at an
        energy that is an eigenvalue for some flux.

    Examples
    --------
    The eigenvalues of this ring lie on an ellipse with the half-axes 3 and 1.

    >>> import nhdash
    >>> ring = nhdash.tridiagonal([0] * 50, [2] * 50, [1] * 50, ring=True)
    >>> nhdash.winding(ring, [0, 2.9, 3.1, 0.9j, 1.1j])
    array([1, 1, 0, 1, 0])
    """
    return _evaluate("winding", matrix, energies).astype(int)[()]


def pseudospectrum(matrix: MatrixLike, energies: EnergiesLike) -> Floats:
    """The least singular value σ of H − E at each energy, in O(N) for each.

    It is the norm of the smallest change of H that makes E an eigenvalue. So the ε-pseudospectrum
    is where σ < ε. For a biased open chain σ falls exponentially with N inside the loop of the
    ring's spectrum, which is why dense solvers find false eigenvalues there.

    Parameters
    ----------
    matrix : Tridiagonal, array_like or sparse matrix
        H. A whole matrix is a ring if a corner is not 0.
    energies : complex, str or array_like
        E: one number, or an array of any shape with up to 4·10⁶ of them.

    Returns
    -------
    ndarray
        σ, in the shape of `energies`. Let s be the largest real or imaginary part of E and of H's
        entries. The error is at most 10⁻¹⁰·σ, plus a rounding error below about 10⁻¹⁴·s. A σ
        that is small because of a bias, and not because an eigenvalue is near, keeps about nine
        digits down to the floor of 10⁻¹⁴⁰·s. Any smaller σ, even 0, is given as that floor.

    Examples
    --------
    All eigenvalues of this open chain are real, yet a change of 4·10⁻²³ can move one to i/2.

    >>> import nhdash
    >>> matrix = nhdash.tridiagonal([0] * 300, [2] * 299, [1] * 299)
    >>> [f"{value:.2g}" for value in nhdash.pseudospectrum(matrix, [0.5j, 2j])]
    ['3.8e-23', '1']
    """
    return _evaluate("pseudospectrum", matrix, energies)[()]
