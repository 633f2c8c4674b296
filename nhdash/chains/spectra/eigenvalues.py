"""The eigenvalues of any tridiagonal matrix, checked and with errors.

Each submatrix is solved by the Ehrlich–Aberth iteration, or by LAPACK where that does better. Rough
eigenvalues are then refined in higher precision, and established symmetries are made exact.
"""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.spectra.precise import Budget, PreciseSubmatrix, TooHardError
from nhdash.chains.spectra.roots import (
    LEAST_ERROR,
    find_roots,
    has_many_doubles,
    is_noise,
    root_errors,
)
from nhdash.chains.spectra.submatrices import EPSILON, Submatrix, make_submatrix, split
from nhdash.computing.jit import kernel
from nhdash.computing.results import Complexes, Counts, Floats, LongWork, result_of

# From the usual one to the last resort. A matrix reports the last that any submatrix needed.
_METHODS = ("aberth", "hermitian", "dense", "precise")
# Relative to the width of a submatrix's spectrum: errors that get a root refined, and that fail it.
_ROUGH_ERROR, _WORST_ERROR = 1e-6, 1e-3
# Relative to a submatrix's radius: an error that rounding explains, and one that is hopeless.
_ROUNDING, _LOST = 1e-10, 0.05
# From this size on, a first look at a Hermitian submatrix costs little beside solving it.
_LARGE = 1500
# Above this, a dense solve would take minutes.
MAX_DENSE_SIZE = 2000
# For a whole matrix: to rescue submatrices that fail, and to improve those that pass.
_RESCUE_BUDGET, _POLISH_BUDGET = 3e7, 5e5


class Eigenvalues(NamedTuple):
    """Unsorted. Those of a submatrix stand at the places of its sites."""

    values: Complexes
    errors: Floats
    converged: bool
    method: str


def find_eigenvalues(
    matrix: Tridiagonal, rng: np.random.Generator, polish: bool
) -> LongWork[tuple[Eigenvalues, Floats]]:
    """Long work: the eigenvalues, and the errors that they had in double precision.

    A submatrix of one site gives its diagonal entry, exactly. Without `polish`, only submatrices
    that fail are refined, which saves time where no picture could show the difference.
    """
    values, errors = matrix.diagonal.astype(complex), np.zeros(matrix.size)
    converged, method, plain_errors = True, _METHODS[0], errors.copy()
    to_rescue, to_polish = Budget(_RESCUE_BUDGET), Budget(_POLISH_BUDGET if polish else 0)
    submatrices, ring = split(matrix)
    for sites in submatrices:
        if len(sites) > 1:
            submatrix = make_submatrix(matrix, sites, ring)
            found = yield from result_of(_solve_submatrix(submatrix, rng))
            roots, plain_errors[sites] = submatrix.unscaled(found.values, found.errors)
            found = found._replace(values=roots, errors=plain_errors[sites])
            budget = to_polish if _passes(submatrix, found) else to_rescue
            found = yield from result_of(_refined(matrix, sites, submatrix, found, budget))
            values[sites], errors[sites] = found.values, found.errors
            converged &= found.converged
            method = max(method, found.method, key=_METHODS.index)
    yield Eigenvalues(values, errors, converged, method), plain_errors


def _solve_submatrix(submatrix: Submatrix, rng: np.random.Generator) -> LongWork[Eigenvalues]:
    """Long work: the best that double precision gives, on the submatrix's own scale."""
    worth_a_look = (
        submatrix.hermitian
        and not submatrix.polynomial.graded
        and len(submatrix.row_sizes) > _LARGE
    )
    if worth_a_look and (yield from result_of(has_many_doubles(submatrix, rng))):
        yield _checked(submatrix, *hermitian_roots(submatrix), "hermitian")
        return
    roots = yield from result_of(find_roots(submatrix, rng))
    errors = yield from result_of(root_errors(submatrix, roots, rng))
    found = _checked(submatrix, roots, errors, "aberth")
    if submatrix.hermitian:
        if not found.converged or errors.max() > _ROUNDING * submatrix.radius:
            found = _checked(submatrix, *hermitian_roots(submatrix), "hermitian")
    elif not found.converged and len(roots) <= MAX_DENSE_SIZE and _can_pass(submatrix, found, rng):
        roots = dense_roots(submatrix)
        errors = yield from result_of(root_errors(submatrix, roots, rng))
        dense = _checked(submatrix, roots, errors, "dense")
        if dense.converged or errors.max() < found.errors.max():
            found = dense
    yield found


def _balanced(submatrix: Submatrix) -> scipy.sparse.csc_array:
    """The submatrix over its radius. A bias that is a change of basis would mislead LAPACK."""
    upper, lower = np.exp(submatrix.log_hoppings - np.log(submatrix.radius))
    diagonal = submatrix.polynomial.potential / submatrix.radius
    return Tridiagonal(diagonal, upper, lower, submatrix.polynomial.ring).to_sparse()


def dense_roots(submatrix: Submatrix) -> Complexes:
    """From LAPACK's general solver, in O(N³) time."""
    return submatrix.radius * np.linalg.eigvals(_balanced(submatrix).toarray()).astype(complex)


def hermitian_roots(submatrix: Submatrix) -> tuple[Complexes, Floats]:
    """The roots and their errors in O(N²) time, if the submatrix is similar to a Hermitian one."""
    size, logs = len(submatrix.row_sizes), submatrix.log_hoppings
    diagonal = submatrix.polynomial.potential.real / submatrix.radius
    hoppings = np.exp(logs.real.sum(axis=0) / 2 - np.log(submatrix.radius))
    if submatrix.polynomial.ring:
        # One bond takes the whole flux. The order 0, N − 1, 1, N − 2, … leaves five diagonals.
        upper = hoppings + 0j
        upper[-1] *= np.exp(1j * logs[0].imag.sum())
        matrix = Tridiagonal(diagonal.astype(complex), upper, upper.conj(), True).to_sparse()
        order = np.column_stack([np.arange(size), np.arange(size)[::-1]]).ravel()[:size]
        matrix = matrix[order][:, order]
        bands = np.array([np.append(matrix.diagonal(-k), np.zeros(k)) for k in range(3)])
        roots = scipy.linalg.eigvals_banded(bands if bands.imag.any() else bands.real, lower=True)
    else:
        roots = scipy.linalg.eigvalsh_tridiagonal(diagonal, hoppings[:-1], lapack_driver="sterf")
    # Both are backward stable, and by Weyl's inequality no root moves more than the matrix does.
    return submatrix.radius * roots + 0j, np.full(
        size, submatrix.radius * (LEAST_ERROR + EPSILON * size)
    )


def _can_pass(submatrix: Submatrix, found: Eigenvalues, rng: np.random.Generator) -> bool:
    """False if the roots are so sensitive to the entries that no solver would pass the checks."""
    worst = found.values[np.argsort(found.errors)[-256:]]
    return not is_noise(submatrix, found.values, worst + 0.25j * _LOST * submatrix.radius, rng)


def _checked(submatrix: Submatrix, roots: Complexes, errors: Floats, method: str) -> Eigenvalues:
    """The errors must be small, and Σλ and Σλ² must match the traces of H and H² within them."""
    potential, values = submatrix.polynomial.potential / submatrix.radius, roots / submatrix.radius
    bonds = np.exp(submatrix.log_hoppings.sum(axis=0) - 2 * np.log(submatrix.radius))
    misses = (
        values.sum() - potential.sum(),
        values @ values - potential @ potential - 2 * bonds.sum(),
    )
    relative = errors / submatrix.radius
    converged = relative.max() < _LOST and np.abs(misses).max() <= np.sum(1e-12 + 4 * relative)
    return Eigenvalues(roots, errors, bool(converged), method)


def _too_rough(submatrix: Submatrix, found: Eigenvalues, fraction: float) -> NDArray[np.bool_]:
    """Whether each error is above this fraction of the spectrum's width, and above rounding.

    The width is a median, so that a few large eigenvalues cannot excuse the errors of the rest.
    """
    values, errors = found.values, found.errors
    rounding = 4 * np.spacing(np.abs(values)) + math.ldexp(
        _ROUNDING * submatrix.radius, submatrix.bits
    )
    if np.all(errors <= rounding):
        return np.zeros(len(values), bool)
    distances = np.abs(values - complex(np.median(values.real), np.median(values.imag))) - errors
    return errors > np.maximum(fraction * np.maximum(distances, np.median(distances)), rounding)


def _passes(submatrix: Submatrix, found: Eigenvalues) -> bool:
    return found.converged and not _too_rough(submatrix, found, _WORST_ERROR).any()


def _refined(
    matrix: Tridiagonal, sites: Counts, submatrix: Submatrix, found: Eigenvalues, budget: Budget
) -> LongWork[Eigenvalues]:
    """Take rough roots, and those that may or may not be real, to higher precision."""
    values, errors, method = found.values.copy(), found.errors.copy(), found.method
    real, doubtful = (
        np.full(len(sites), submatrix.hermitian),
        _too_rough(submatrix, found, _ROUGH_ERROR),
    )
    if not found.converged and not doubtful.any():
        doubtful[:] = True  # the traces disagree, so the errors are not to be believed
    axis = submatrix.shift.imag  # a real polynomial's roots are symmetric about this line
    if submatrix.real and not submatrix.hermitian:
        doubtful |= crowded(overlapping(values, errors)) & (np.abs(values.imag - axis) <= errors)
    # A root takes a few steps at the least, so that hopeless work is never begun.
    if (count := doubtful.sum()) and 10 * count * (len(sites) + 3 * count + 50) < budget.left:
        leaders = overlapping(values, errors)
        with contextlib.suppress(TooHardError):
            precise = PreciseSubmatrix(matrix, sites, submatrix.polynomial.ring, budget)
            for leader in np.unique(leaders[doubtful]):
                group = leaders == leader
                roots = yield from precise.roots(
                    values[group],
                    errors[group],
                    values[~group],
                    _least_gap(submatrix, errors[group]),
                )
                values[group], method = [complex(root.value) for root in roots], "precise"
                errors[group] = [float(root.error) for root in roots]
                errors[group] += 2 * np.spacing(np.abs(values[group]))
                real[group] |= [submatrix.real and root.is_on(axis) for root in roots]
                doubtful[group] = False
    found = Eigenvalues(values, errors, found.converged or not doubtful.any(), method)
    yield _with_symmetries(submatrix, found._replace(converged=_passes(submatrix, found)), real)


def _least_gap(submatrix: Submatrix, errors: Floats) -> int:
    """log₂ of the distance below which the roots of a group need not be parted.

    A repeated root is known to be real once it is nearer to the axis than any float. That takes a
    thousand bits for each copy.
    """
    return -1080 if submatrix.real and len(errors) <= 24 else math.frexp(errors.min())[1] - 120


def _with_symmetries(
    submatrix: Submatrix, found: Eigenvalues, real: NDArray[np.bool_]
) -> Eigenvalues:
    """Make exact what is established: the `real` roots, conjugate pairs, and a zero mode."""
    axis, polynomial = 1j * submatrix.shift.imag, submatrix.polynomial
    values = np.where(real, found.values.real + axis, found.values)
    errors = found.errors + np.abs(values - found.values)
    if submatrix.real and found.converged and not real.all():
        paired, errors[~real] = _in_pairs(values[~real] - axis, errors[~real])
        values[~real] = paired + axis
    if len(values) % 2 and not polynomial.ring and not polynomial.potential.any():
        centre = np.argmin(np.abs(values - submatrix.shift))  # the spectrum is symmetric about it
        errors[centre] += abs(values[centre] - submatrix.shift)
        values[centre] = submatrix.shift
    return found._replace(values=values, errors=errors)


def _in_pairs(values: Complexes, errors: Floats) -> tuple[Complexes, Floats]:
    """The roots of a real polynomial, each matched with its mirror image.

    Roots that are not real come in pairs. So if an odd number lie near the axis, apart from all
    others and their images, one of them is real. No other root is made real.
    """
    folded = values.real + 1j * np.abs(values.imag)
    leaders = overlapping(folded, errors)
    sizes = np.bincount(leaders)[leaders]
    lowest = np.lexsort((folded.imag, leaders))
    odd = lowest[np.append(True, np.diff(leaders[lowest]) != 0) & (sizes[lowest] % 2 == 1)]
    order = np.lexsort((folded.real, leaders))
    first, second = order[~np.isin(order, odd)].reshape(-1, 2).T
    paired, errors = values.copy(), errors.copy()
    paired[first] = folded[first] / 2 + folded[second] / 2
    paired[second] = paired[first].conj()
    moved = np.abs(folded[first] - folded[second]) / 2
    errors[first] = errors[second] = np.maximum(errors[first], errors[second]) + moved
    flat = odd[folded.imag[odd] <= errors[odd]]
    paired[flat], errors[flat] = folded.real[flat], errors[flat] + folded.imag[flat]
    return paired, errors


def overlapping(values: Complexes, radii: Floats) -> Counts:
    """For each disc, the first of those that it is joined to by overlaps."""
    with np.errstate(over="ignore"):
        order = np.argsort(values.real - radii)
    leaders = np.empty_like(order)
    leaders[order] = order[_overlapping(values[order], radii[order])]
    return leaders


def crowded(leaders: Counts) -> NDArray[np.bool_]:
    """Whether each disc overlaps another."""
    return np.bincount(leaders)[leaders] > 1


@kernel
def _overlapping(values: Complexes, radii: Floats) -> Counts:
    leaders = np.arange(values.size)
    for i in range(values.size):
        for j in range(i + 1, values.size):
            if values[j].real - radii[j] > values[i].real + radii[i]:
                break
            gap, reach = values[j] - values[i], radii[i] + radii[j]
            if abs(gap.imag) <= reach and abs(gap) <= reach:
                a, b = _leader(leaders, i), _leader(leaders, j)
                leaders[max(a, b)] = min(a, b)
    for i in range(values.size):
        leaders[i] = _leader(leaders, i)
    return leaders


@kernel
def _leader(leaders: Counts, index: int) -> int:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index
