"""The eigenvalues of any tridiagonal matrix: block by block, checked, and with errors."""

from typing import NamedTuple

import numpy as np

from nhdash.core.chains.aberth import find_roots, has_many_doubles
from nhdash.core.chains.blocks import Block, make_block, split
from nhdash.core.chains.lapack import MAX_DENSE_SIZE, dense_roots, hermitian_roots
from nhdash.core.chains.root_errors import is_noise, root_errors
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.results import Complexes, Floats, LongWork, result_of

# From the usual one to the last resort. A matrix reports the last that any block needed.
_METHODS = ("aberth", "hermitian", "dense")
# Relative to a block's radius. A root of multiplicity m can be found only to about 1e-16^(1/m).
_WORST_ERROR = 0.05
_WORST_HERMITIAN_ERROR = 1e-10
# From this size on, a first look at a Hermitian block costs little beside solving it.
_LARGE = 1500


class Eigenvalues(NamedTuple):
    """Unsorted. Those of a block stand at the places of its sites."""

    values: Complexes
    errors: Floats
    converged: bool
    method: str


def find_eigenvalues(matrix: Tridiagonal, rng: np.random.Generator) -> LongWork[Eigenvalues]:
    """Long work. A block of one site gives its diagonal entry, exactly."""
    values, errors = matrix.diagonal.astype(complex), np.zeros(matrix.size)
    converged, method = True, _METHODS[0]
    blocks, ring = split(matrix)
    for sites in blocks:
        if len(sites) > 1:
            block = make_block(matrix, sites, ring)
            found = yield from result_of(_solve_block(block, rng))
            values[sites], errors[sites] = block.unscaled(*_with_symmetries(block, found))
            converged &= found.converged
            method = max(method, found.method, key=_METHODS.index)
    yield Eigenvalues(values, errors, converged, method)


def _solve_block(block: Block, rng: np.random.Generator) -> LongWork[Eigenvalues]:
    worth_a_look = block.hermitian and not block.polynomial.graded and len(block.row_sizes) > _LARGE
    if worth_a_look and (yield from result_of(has_many_doubles(block, rng))):
        yield _checked(block, *hermitian_roots(block), "hermitian")
        return
    roots = yield from result_of(find_roots(block, rng))
    errors = yield from result_of(root_errors(block, roots, rng))
    found = _checked(block, roots, errors, "aberth")
    if block.hermitian:
        if not found.converged or errors.max() > _WORST_HERMITIAN_ERROR * block.radius:
            found = _checked(block, *hermitian_roots(block), "hermitian")
    elif not found.converged and len(roots) <= MAX_DENSE_SIZE and _can_pass(block, found, rng):
        roots = dense_roots(block)
        errors = yield from result_of(root_errors(block, roots, rng))
        dense = _checked(block, roots, errors, "dense")
        if dense.converged or errors.max() < found.errors.max():
            found = dense
    yield found


def _can_pass(block: Block, found: Eigenvalues, rng: np.random.Generator) -> bool:
    """False if the roots are so sensitive to the entries that no solver would pass the checks."""
    worst = found.values[np.argsort(found.errors)[-256:]]
    return not is_noise(block, found.values, worst + 0.25j * _WORST_ERROR * block.radius, rng)


def _checked(block: Block, roots: Complexes, errors: Floats, method: str) -> Eigenvalues:
    """The errors must be small, and Σλ and Σλ² must match the traces of H and H² within them."""
    potential, values = block.polynomial.potential / block.radius, roots / block.radius
    bonds = np.exp(block.log_hoppings.sum(axis=0) - 2 * np.log(block.radius))
    misses = (
        values.sum() - potential.sum(),
        values @ values - potential @ potential - 2 * bonds.sum(),
    )
    relative = errors / block.radius
    converged = relative.max() < _WORST_ERROR and np.abs(misses).max() <= np.sum(
        1e-12 + 4 * relative
    )
    return Eigenvalues(roots, errors, bool(converged), method)


def _with_symmetries(block: Block, found: Eigenvalues) -> tuple[Complexes, Floats]:
    """The roots and errors, with what is known to be real or zero made exactly so."""
    roots, polynomial = found.values.copy(), block.polynomial
    if block.hermitian:
        roots.imag = 0
    elif block.real and found.converged:
        roots.imag[np.abs(roots.imag) <= found.errors] = 0
    if len(roots) % 2 and not polynomial.ring and not polynomial.potential.any():
        roots[np.argmin(np.abs(roots))] = 0  # the spectrum is symmetric about its zero mode
    return roots, found.errors + np.abs(roots - found.values)
