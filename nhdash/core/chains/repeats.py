"""Which computed eigenvalues cannot be told apart, and so count as copies of a repeated one."""

from typing import NamedTuple

import numpy as np

from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Counts, Floats


class Repeats(NamedTuple):
    """For each eigenvalue. A simple one is copy 0 of 1, with no offset."""

    energies: Complexes  # that of its first copy
    offsets: Complexes  # from so far off, all the copies look alike
    copy: Counts
    copies: Counts


@kernel
def find_repeats(values: Complexes, errors: Floats, blocks: Counts) -> Repeats:
    """Group the eigenvalues of each block that agree within their errors. They must be sorted."""
    size = values.size
    leaders = np.arange(size)
    for i in range(size):
        for j in range(i + 1, size):
            gap = values[j] - values[i]
            if gap.real > 2 * errors[i]:
                break
            if blocks[i] == blocks[j] and max(gap.real, abs(gap.imag)) <= 2 * min(
                errors[i], errors[j]
            ):
                a, b = _leader(leaders, i), _leader(leaders, j)
                leaders[max(a, b)] = min(a, b)
    copy, copies, blurs = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size)
    for i in range(size):
        leaders[i] = first = _leader(leaders, i)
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
