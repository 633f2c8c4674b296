"""The winding number and the pseudospectrum of a user's matrix, with their input checked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nhdash.core import parallel
from nhdash.core.arguments import ComplexLike
from nhdash.core.chains.matrix_input import MatrixLike, as_tridiagonal, from_matrix
from nhdash.core.chains.matrix_maps import MAX_SIDE, in_pieces
from nhdash.core.chains.singular import TOLERANCE
from nhdash.core.chains.tridiagonal import MAX_ENTRY
from nhdash.core.results import Complexes, Counts, Floats
from nhdash.inputs import InputError, check_complex, quote

MAX_POINTS = MAX_SIDE**2

EnergiesLike = ComplexLike | Sequence[ComplexLike] | ArrayLike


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
