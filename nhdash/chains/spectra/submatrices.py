"""Cutting a matrix where its eigenvalues allow, and bringing each submatrix to a standard scale."""

import math
from dataclasses import dataclass

import numpy as np

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.spectra import extended
from nhdash.chains.spectra.polynomial import Polynomial
from nhdash.computing.jit import kernel
from nhdash.computing.results import Complexes, Counts, Floats

EPSILON = float(np.finfo(float).eps)
# With rows further apart than this, the vectorised recurrence could underflow.
_GRADED = 1e-14
# A graded submatrix is scaled up to 2^this, which leaves its small roots the most room.
_TOP_BITS = 1005
_LEAST_UNIT = 1e-292


@dataclass(frozen=True, eq=False)
class Submatrix:
    """Part of a matrix, whose eigenvalues are `shift` + 2^`bits` times the polynomial's roots."""

    polynomial: Polynomial
    shift: complex
    bits: int
    # Two rows, forward and backward, of a matrix with the same polynomial.
    log_hoppings: Complexes
    even: bool  # whether those have the same bias on every bond. If not, one row is constant
    row_sizes: Floats
    radius: float  # no root is larger
    real: bool  # whether the polynomial is real
    hermitian: bool  # whether the submatrix is similar to a Hermitian one

    def log_loops(self, sites: slice) -> Complexes:
        """The share of a ring's two loops that falls to some of its sites."""
        logs = self.log_hoppings
        if self.even:
            return logs[:, sites].sum(axis=1)
        fraction, loops = (sites.stop - sites.start) / logs.shape[1], logs.sum(axis=1)
        shares, halves = fraction * loops.real, logs.real.sum(axis=0) / 2
        if np.isfinite(halves).all():
            # A share that is too large moves all the roots, and one that is too small often none.
            shares = np.minimum(shares, shares + halves[sites].sum() - fraction * halves.sum())
        return shares + 1j * fraction * loops.imag

    def unscaled(self, roots: Complexes, errors: Floats) -> tuple[Complexes, Floats]:
        values = _ldexp(roots, self.bits) + self.shift
        with np.errstate(over="ignore"):
            return values, np.ldexp(errors, self.bits) + 2 * np.spacing(np.abs(values))


def split(matrix: Tridiagonal) -> tuple[list[Counts], bool]:
    """The sites of each submatrix, and whether the one submatrix is a ring.

    A bond with a zero hopping cuts an open chain. It cuts a ring only if both ways round are cut.
    """
    if matrix.ring and (matrix.upper.all() or matrix.lower.all()):
        return [np.arange(matrix.size)], True
    cut = (matrix.upper == 0) | (matrix.lower == 0)
    cut[-1] |= not matrix.ring
    ends = np.flatnonzero(cut) + 1
    starts = np.append(ends[-1] - matrix.size, ends[:-1])
    return [np.arange(a, b) % matrix.size for a, b in zip(starts, ends, strict=True)], False


def make_submatrix(matrix: Tridiagonal, sites: Counts, ring: bool) -> Submatrix:
    """The submatrix of two or more `sites`."""
    potential = matrix.diagonal[sites].astype(complex)
    hoppings = np.array([matrix.upper[sites], matrix.lower[sites]], complex)
    if not ring:
        hoppings[:, -1] = 0
    shift = _shift(potential)
    potential = potential - shift
    means, drift, rows = _sizes(potential, np.abs(hoppings), ring)
    graded, top = bool(rows.min() < _GRADED * rows.max()), max(float(rows.max()), drift)
    bits = math.frexp(top)[1] - _TOP_BITS * graded
    radius = math.ldexp(np.abs(potential).max() + 2 * means.max() + drift, -bits)
    potential, rows = _ldexp(potential, -bits), np.ldexp(rows, -bits)
    unit = max(float(rows.min()), _LEAST_UNIT if graded else _GRADED)
    rows = np.maximum(rows, unit if graded else math.ldexp(drift, -bits))

    bonds, powers, loops, loop_powers = _products(hoppings[0], hoppings[1], -bits)
    # A product such as u·ū is real but for rounding, and the errors allow for more than that.
    bonds.imag[np.abs(bonds.imag) <= 4 * EPSILON * np.abs(bonds.real)] = 0
    # An even bias needs no bond to be zero, and could overflow if the bonds were far apart.
    even = bool(means.min() > _GRADED * means.max())
    logs = _hoppings(_logs(bonds, powers), _logs(loops, loop_powers), ring, even)
    real, conjugate = not (potential.imag.any() or bonds.imag.any()), True
    if ring:
        forward, backward = _ldexp(
            loops, extended.BITS * np.maximum(loop_powers - max(loop_powers), -8)
        )
        rounding = 4 * EPSILON * len(sites) * (abs(forward) + abs(backward))
        real &= bool(abs((forward + backward).imag) <= rounding)
        conjugate = bool(abs(forward - backward.conjugate()) <= rounding)
    hermitian = real and conjugate and bool(np.all(bonds.real >= 0))
    if not graded:
        bonds, powers = _ldexp(bonds, extended.BITS * np.maximum(powers, -8)), np.zeros_like(powers)
    polynomial = Polynomial(potential, bonds, powers, loops, loop_powers, ring, graded, unit)
    return Submatrix(polynomial, shift, bits, logs, even, rows, radius, real, hermitian)


def _sizes(potential: Complexes, moduli: Floats, ring: bool) -> tuple[Floats, float, Floats]:
    """The geometric mean hopping of each bond and of a ring's larger loop, and each row's size."""
    means, drift = np.sqrt(moduli[0]) * np.sqrt(moduli[1]), 0.0
    rows = np.maximum(np.abs(potential), np.maximum(means, means[np.arange(-1, len(means) - 1)]))
    if ring:
        with np.errstate(divide="ignore"):
            drift = math.exp(np.log(moduli).mean(axis=1).max())
        rows[rows == 0] = drift
    return means, drift, rows


def _shift(potential: Complexes) -> complex:
    """The centre of a diagonal that lies far from 0. Any other would lose its small entries."""
    x, y = potential.real, potential.imag
    centre = complex(x.min() + np.ptp(x) / 2, y.min() + np.ptp(y) / 2)
    return centre if abs(centre) > 2 * np.abs(potential - centre).max() else 0j


def _ldexp(values: Complexes, bits: int | Counts) -> Complexes:
    return np.ldexp(values.real, bits) + 1j * np.ldexp(values.imag, bits)


def _logs(values: Complexes, powers: Counts) -> Complexes:
    with np.errstate(divide="ignore"):
        return (
            np.log(np.abs(values)) + powers * (extended.BITS * math.log(2)) + 1j * np.angle(values)
        )


def _hoppings(bonds: Complexes, loops: Complexes, ring: bool, even: bool) -> Complexes:
    """From the logs of the bonds and loops, those of hoppings that have the same products."""
    halves = bonds.real / 2 + 0.5j * bonds.imag
    if not ring:
        return np.array([halves, halves])
    way = int(np.argmax(loops.real))
    base = halves if even else np.zeros_like(halves)
    strong = base + (loops[way] - base.sum()) / len(base)
    return np.array([strong, bonds - strong] if way == 0 else [bonds - strong, strong])


@kernel
def _products(
    upper: Complexes, lower: Complexes, bits: int
) -> tuple[Complexes, Counts, Complexes, Counts]:
    """The bonds and the two loops of the hoppings times 2^bits, as extended numbers."""
    bonds, powers = np.empty(upper.size, np.complex128), np.empty(upper.size, np.int64)
    forward = backward = extended.ONE
    for n in range(upper.size):
        up, down = extended.with_bits(upper[n], bits), extended.with_bits(lower[n], bits)
        bonds[n], powers[n] = extended.times(up, down)
        forward, backward = extended.times(forward, up), extended.times(backward, down)
    return bonds, powers, np.array([forward[0], backward[0]]), np.array([forward[1], backward[1]])
