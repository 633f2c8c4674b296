"""Which computed eigenvalues cannot be told apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Counts, Floats


class Repeats(NamedTuple):
    """For each eigenvalue. A simple one is copy 0 of 1, with no offset."""

    energies: Complexes  # that of its first copy
    offsets: Complexes  # from so far off, all the copies look alike
    copy: Counts
    copies: Counts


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
def find_repeats(values: Complexes, errors: Floats, leaders: Counts) -> Repeats:
    """Count the eigenvalues that have the same leader as copies of that one."""
    size = values.size
    copy, copies, blurs = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size)
    for i in range(size):
        first = leaders[i]
        copy[i] = copies[first]
        copies[first] += 1
        if first != i:
            blurs[first] = max(blurs[first], 2 * abs(values[i] - values[first]) + errors[i])
    energies, offsets = values.copy(), np.zeros(size, np.complex128)
    for i in range(size):
        first = leaders[i]
        energies[i], offsets[i], copies[i] = (
            values[first],
            (0.6 + 0.8j) * blurs[first],
            copies[first],
        )
    return Repeats(energies, offsets, copy, copies)


@kernel
def _leader(leaders: Counts, index: int) -> int:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index
