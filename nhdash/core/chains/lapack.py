"""LAPACK's eigenvalues of a block, for those that the Ehrlich–Aberth iteration does badly."""

from __future__ import annotations

import numpy as np
import scipy

from nhdash.core.chains.blocks import EPSILON, Block
from nhdash.core.chains.root_errors import LEAST_ERROR
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.results import Complexes, Floats

# Above this, a dense solve would take minutes.
MAX_DENSE_SIZE = 2000


def _balanced(block: Block) -> scipy.sparse.csc_array:
    """The block over its radius. With a bias that is a change of basis, LAPACK would be lost."""
    upper, lower = np.exp(block.log_hoppings - np.log(block.radius))
    diagonal = block.polynomial.potential / block.radius
    return Tridiagonal(diagonal, upper, lower, block.polynomial.ring).to_sparse()


def dense_roots(block: Block) -> Complexes:
    return block.radius * np.linalg.eigvals(_balanced(block).toarray()).astype(complex)


def hermitian_roots(block: Block) -> tuple[Complexes, Floats]:
    """The roots of a block that is similar to a Hermitian one, and their errors, in O(N²) time."""
    size, logs = len(block.row_sizes), block.log_hoppings
    diagonal = block.polynomial.potential.real / block.radius
    hoppings = np.exp(logs.real.sum(axis=0) / 2 - np.log(block.radius))
    if block.polynomial.ring:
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
    return block.radius * roots + 0j, np.full(size, block.radius * (LEAST_ERROR + EPSILON * size))
