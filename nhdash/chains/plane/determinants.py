"""What det(E − H) says about one finite chain: its γ₀, its potential and its winding number.

With β = √|u·l| for each bond, the leading minors Dₙ obey a recurrence in (Dₙ, βₙ·Dₙ₋₁). It squares
no entry and divides by none, so entries may be zero or of any size.
"""

import math
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.recurrence import SOLUTION, WIDTH, read, rescale, write
from nhdash.computing.jit import kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.results import Complexes, Counts, Floats

# Larger entries are scaled down to this, which leaves room for sums.
_LARGEST = 2.0**1010


def largest_part(*arrays: Complexes) -> float:
    """The greatest real or imaginary part, which unlike a modulus cannot overflow."""
    return max(float(np.abs(part).max(initial=0)) for a in arrays for part in (a.real, a.imag))


def safe_factor(matrix: Tridiagonal, energies: Complexes) -> float:
    """What H and E must be multiplied by, so that the recurrence stays within floats."""
    largest = largest_part(matrix.diagonal, matrix.upper, matrix.lower, energies)
    if 0 < largest < 1 / _LARGEST:
        return 2.0**200
    return 1.0 if largest < _LARGEST else 2.0**-14


@kernel
def balanced_bonds(upper: Complexes, lower: Complexes) -> tuple[Floats, Complexes]:
    """β = √|u·l| and u·l/β: the two hoppings of each bond, made equal in modulus."""
    moduli, others = np.zeros(upper.size), np.zeros(upper.size, np.complex128)
    for n in range(upper.size):
        up, down = math.sqrt(abs(upper[n])), math.sqrt(abs(lower[n]))
        if up and down:
            moduli[n], others[n] = up * down, (upper[n] * (1 / up)) * (lower[n] * (1 / down))
    return moduli, others


def mean_log(moduli: Floats) -> float:
    """The mean logarithm of those that are not zero, or 0 if all are."""
    kept = moduli[moduli > 0]
    return float(np.log(kept).mean()) if kept.size else 0.0


def in_lanes(energies: Complexes, width: int) -> Complexes:
    """The energies in rows of this width. The last row is filled up with repeats."""
    return np.resize(energies, (-(-energies.size // width), width))


@kernel
def _transfer(
    diagonal: Complexes, moduli: Floats, others: Complexes, energies: Complexes, part: int
) -> tuple[Complexes, Floats]:
    """A diagonal entry of the product of the transfer matrices, as a number and a power of two."""
    values, powers = np.empty_like(energies), np.empty(energies.shape)
    state, exponents = aligned(np.zeros(SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for row in range(len(energies)):
        state[:], exponents[:] = 0.0, 0.0
        for lane in range(WIDTH):
            state[2 * WIDTH * part + lane] = 1.0
            write(state, SOLUTION + lane, energies[row, lane])
        for site in range(len(diagonal)):
            potential, modulus, other = diagonal[site], moduli[site], others[site - 1]
            for lane in range(WIDTH):
                now, before = read(state, lane), read(state, 2 * WIDTH + lane)
                shifted = read(state, SOLUTION + lane) - potential
                write(state, lane, shifted * now - other * before)
                write(state, 2 * WIDTH + lane, complex(modulus * now.real, modulus * now.imag))
            rescale(state, 4, exponents)
        for lane in range(WIDTH):
            values[row, lane] = read(state, 2 * WIDTH * part + lane)
            powers[row, lane] = exponents[lane]
    return values, powers


def _log_entry(
    diagonal: Complexes, bonds: tuple[Floats, Complexes], energies: Complexes, part: int
) -> tuple[Floats, Floats]:
    """The logarithm of the modulus of that entry, and its angle."""
    found = _transfer(diagonal, *bonds, in_lanes(energies, WIDTH), part)
    values, powers = (each.ravel()[: energies.size].reshape(energies.shape) for each in found)
    with np.errstate(divide="ignore"):
        return np.log(np.abs(values)) + math.log(2) * powers, np.angle(values)


def _scaled(matrix: Tridiagonal, energies: ArrayLike) -> tuple[Tridiagonal, Complexes, float]:
    points = np.asarray(energies, np.complex128)
    factor = safe_factor(matrix, points)
    entries = (factor * each + 0j for each in (matrix.diagonal, matrix.upper, matrix.lower))
    diagonal, upper, lower = entries
    return Tridiagonal(diagonal, upper, lower, matrix.ring), np.asarray(factor * points), factor


def _log_open_determinant(matrix: Tridiagonal, energies: Complexes) -> tuple[Floats, Floats]:
    """log|det(E − H)| without the bond that joins the ends, and each remaining bond's √|u·l|."""
    moduli, others = balanced_bonds(matrix.upper, matrix.lower)
    moduli[-1] = others[-1] = 0
    return _log_entry(matrix.diagonal, (moduli, others), energies, 0)[0], moduli


def matrix_gamma(matrix: Tridiagonal, energies: ArrayLike) -> Floats:
    """γ₀ = (1/N)·log|det(E − H)| − ⟨log √|u·l|⟩ of the open chain: −∞ at an exact eigenvalue.

    The mean is over the bonds whose two hoppings are both not zero, and is 0 if there is none.
    """
    scaled, points, factor = _scaled(matrix, energies)
    logs, moduli = _log_open_determinant(scaled, points)
    return logs / matrix.size - (mean_log(moduli) if moduli.any() else math.log(factor))


def potential(matrix: Tridiagonal, energies: ArrayLike) -> Floats:
    """(1/N)·log|det(E − H)|, open or as a ring: the electrostatic potential of its eigenvalues."""
    scaled, points, factor = _scaled(matrix, energies)
    if matrix.ring:  # det(E − H) = T − U − L, as in `winding`
        bonds = balanced_bonds(scaled.upper, scaled.lower)
        terms = [_log_entry(scaled.diagonal, bonds, points, part) for part in (0, 1)]
        with np.errstate(divide="ignore", invalid="ignore"):
            for hoppings in scaled.upper, scaled.lower:
                size, angle = np.log(np.abs(hoppings)).sum(), np.angle(hoppings).sum()
                terms.append((np.array(size), np.array(angle + math.pi)))
            top = np.nan_to_num(reduce(np.maximum, (logs for logs, _ in terms)), neginf=0)
            total = sum(np.exp(logs - top) * np.exp(1j * angles) for logs, angles in terms)
            logs = top + np.log(np.abs(total))
    else:
        logs, _ = _log_open_determinant(scaled, points)
    return logs / matrix.size - math.log(factor)


def effective_bias(matrix: Tridiagonal) -> float:
    """h = ⟨log|u/l|⟩/2, over the bonds whose two hoppings are both not zero, or 0 if none is."""
    bonds = matrix.size if matrix.ring else matrix.size - 1
    upper, lower = np.abs(matrix.upper[:bonds]), np.abs(matrix.lower[:bonds])
    both = (upper > 0) & (lower > 0)
    return (mean_log(upper[both]) - mean_log(lower[both])) / 2


def winding(matrix: Tridiagonal, energies: ArrayLike) -> Counts:
    """The anticlockwise turns of det(H − E) as a flux θ goes from 0 to 2π round the ring.

    The flux multiplies each `upper` by e^{iθ/N} and each `lower` by e^{−iθ/N}. So the number is +1
    inside the loops of a chain with h > 0, −1 inside those with h < 0, and 0 elsewhere. An open
    chain is closed with its last bond.
    """
    # det(E − H) = T − U·e^{iθ} − L·e^{−iθ}, where U and L are the products of the hoppings, and T
    # is the trace of the transfer matrix. That is an ellipse, which holds 0 just when both roots of
    # μ² − T·μ + U·L are smaller than the larger of U and L.
    scaled, points, _ = _scaled(matrix, energies)
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs([scaled.upper, scaled.lower]))
    up, down = map(math.fsum, logs)
    rounding = 4 * np.finfo(float).eps * np.sum(1 + np.abs(logs[np.isfinite(logs)]))
    if up == down or abs(up - down) <= rounding:
        return np.zeros(points.shape, int)
    bonds, larger = balanced_bonds(scaled.upper, scaled.lower), max(up, down)
    first, second = (_log_entry(scaled.diagonal, bonds, points, part) for part in (0, 1))
    trace = _trace(first, second, larger)
    product = np.exp(up + down - 2 * larger) * np.exp(1j * np.angle(bonds[1]).sum())
    root = np.sqrt(trace**2 - 4 * product)
    inside = np.maximum(np.abs(trace + root), np.abs(trace - root)) < 2
    return np.where(inside, 1 if up > down else -1, 0)


def _trace(first: tuple[Floats, Floats], second: tuple[Floats, Floats], unit: float) -> Complexes:
    """The sum of two numbers, from their logarithms and angles, over e^{unit}, kept finite."""
    top = np.maximum(np.maximum(first[0], second[0]), unit)
    total = sum(np.exp(logs - top + 1j * angles) for logs, angles in (first, second))
    return total * np.exp(np.minimum(top - unit, 200))
