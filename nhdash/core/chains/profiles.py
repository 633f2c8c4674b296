"""Where a chain's right eigenvectors lie: one at a time, and summed over all of them.

Eigenvalues that agree within their errors count as one repeated eigenvalue, whose eigenvectors are
not unique. Its copies are shared out over the parts of the chain where it has weight. Two copies on
a ring are made orthogonal. Copies that have only one eigenvector between them each count that one.
"""

from typing import NamedTuple, Protocol

import numpy as np

from nhdash.core.chains import wide
from nhdash.core.chains.blocks import split
from nhdash.core.chains.eigenvectors import (
    MINORS,
    STATE,
    Table,
    fill_state,
    log_moduli,
    make_table,
    set_energy,
    unit_vector,
)
from nhdash.core.chains.repeats import Repeats, find_repeats
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Counts, Floats, LongWork

# States times sites in one call of the kernel: ten or twenty milliseconds.
_SLICE = 200_000
# A second eigenvector must have this much of its squared norm outside the first.
_INDEPENDENT = 1e-2
# Larger errors mean too few eigenvectors, and then there is nothing to share out.
_SEMISIMPLE = 1e-6
_RING_FLOOR = np.log(1e-300)


class Solved(Protocol):
    """What this file needs of a `Spectrum`."""

    @property
    def eigenvalues(self) -> Complexes: ...
    @property
    def errors(self) -> Floats: ...
    @property
    def tridiagonal(self) -> Tridiagonal: ...
    @property
    def _sites(self) -> Counts: ...


class _States(NamedTuple):
    table: Table
    diagonal: Complexes
    ring: bool
    repeats: Repeats
    blocks: Counts  # of each site
    homes: Counts  # the block of each eigenvalue


def _states(spectrum: Solved) -> _States:
    matrix, blocks = spectrum.tridiagonal, np.zeros(spectrum.tridiagonal.size, np.int64)
    for number, sites in enumerate(split(matrix)[0]):
        blocks[sites] = number
    # Copies, so that the kernels are compiled for one kind of array.
    diagonal, upper, lower = np.array([matrix.diagonal, matrix.upper, matrix.lower], complex)
    table, ring = make_table(upper, lower, bool(matrix.ring)), bool(matrix.ring)
    homes = blocks[spectrum._sites]
    values = spectrum.eigenvalues.copy()
    errors = np.minimum(spectrum.errors, _SEMISIMPLE * np.abs(values).max())
    repeats = find_repeats(values, errors, homes)
    return _States(table, diagonal, ring, repeats, blocks, homes)


def log_profile(spectrum: Solved, index: int) -> Floats:
    """log |ψₙ| of one state, with its maximum at 0."""
    states = _states(spectrum)
    _state(states, index)
    logs = log_moduli(states.table)
    logs -= logs.max()
    return np.maximum(logs, _RING_FLOOR) if states.ring else logs


def summed_profile(spectrum: Solved) -> LongWork[Floats]:
    """Long work: Σ |ψₙ|² over all right eigenvectors, each of unit norm."""
    matrix, size = spectrum.tridiagonal, spectrum.tridiagonal.size
    bonds = slice(None if matrix.ring else -1)
    if not matrix.diagonal.imag.any() and np.all(matrix.upper[bonds] == matrix.lower[bonds].conj()):
        yield np.ones(size)  # a Hermitian matrix has an orthonormal basis of eigenvectors
        return
    states, total, batch = _states(spectrum), np.zeros(size), 1 + _SLICE // size
    for first in range(0, size, batch):
        _add_states(states, first, min(first + batch, size), total)
        yield None
    yield total


@kernel
def _add_states(states: _States, first: int, last: int, total: Floats) -> None:
    for index in range(first, last):
        state = _state(states, index)
        for n in range(total.size):
            total[n] += wide.square(state[n])


@kernel
def _state(states: _States, index: int) -> Complexes:
    """One eigenvector of unit norm. The table's STATE then holds it, with its tails."""
    energies, offsets = states.repeats.energies, states.repeats.offsets
    copy, copies = states.repeats.copy[index], states.repeats.copies[index]
    set_energy(states.table, states.diagonal, energies[index], offsets[index], states.ring)
    minors = unit_vector(states.table, np.int64(MINORS), states.blocks, states.homes[index])
    centre = _centre(minors, copy, copies)
    if states.ring and copies == 2 and copy == 1:
        return _partner(states, minors, centre)
    return _column(states, centre)


@kernel
def _column(states: _States, centre: int) -> Complexes:
    fill_state(states.table, centre, states.ring)
    return unit_vector(states.table, np.int64(STATE), states.blocks, np.int64(-1))


@kernel
def _centre(minors: Complexes, copy: int, copies: int) -> int:
    """The heaviest site in this copy's share of the chain. The shares have equal weight."""
    centre, best = 0, -1.0
    if copies == 1:
        for n in range(minors.size):
            if wide.square(minors[n]) > best:
                centre, best = n, wide.square(minors[n])
        return centre
    share, passed = _total_weight(minors) / copies, 0.0
    for n in range(minors.size):
        weight = np.sqrt(wide.square(minors[n]))
        inside = min(passed + weight, (copy + 1) * share) - max(passed, copy * share)
        if inside > best:
            centre, best = n, inside
        passed += weight
    return centre


@kernel
def _total_weight(minors: Complexes) -> float:
    total = 0.0
    for minor in minors:
        total += np.sqrt(wide.square(minor))
    return total


@kernel
def _partner(states: _States, minors: Complexes, centre: int) -> Complexes:
    """The second of two copies on a ring: orthogonal to the first, if they are independent."""
    first = _column(states, _centre(minors, np.int64(0), np.int64(2)))
    # Two standing waves share all their sites, so try also where the first leaves the most weight.
    share, rival, most = _total_weight(minors) / 2, 0, -np.inf
    for n in range(first.size):
        left = np.sqrt(wide.square(minors[n])) / share - wide.square(first[n])
        if left > most:
            rival, most = n, left
    for site in (rival, centre):
        second, overlap = _column(states, site), 0j
        for n in range(first.size):
            overlap += first[n].conjugate() * second[n]
        if 1 - wide.square(overlap) > _INDEPENDENT:
            for n in range(first.size):
                entry = wide.widen(second[n] - overlap * first[n], 0)
                states.table.values[STATE, n], states.table.powers[STATE, n] = entry
            break
    return unit_vector(states.table, np.int64(STATE), states.blocks, np.int64(-1))
