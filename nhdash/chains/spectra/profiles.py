"""Where a chain's right eigenvectors lie: one at a time, and summed over all of them.

A state is found in double precision if its eigenvalue stands well clear of the others of its block,
and otherwise in as many bits as it takes to part them. Only on a ring can one eigenvalue of a block
have two eigenvectors. Those are not unique, and are made orthogonal.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.spectra import extended
from nhdash.chains.spectra.eigenvalues import Repeats, crowded, find_repeats, overlapping
from nhdash.chains.spectra.eigenvectors import (
    MINORS,
    STATE,
    Workspace,
    fill_state,
    log_moduli,
    make_workspace,
    set_energy,
    unit_vector,
)
from nhdash.chains.spectra.precise import Budget, PreciseBlock, TooHardError
from nhdash.chains.spectra.submatrices import split
from nhdash.computing.jit import kernel
from nhdash.computing.results import Complexes, Counts, Floats, LongWork
from nhdash.inputs import InputError

# States times sites in one call of the kernel: ten or twenty milliseconds.
_SLICE = 200_000
# A second eigenvector must have this much of its squared norm outside the first.
_INDEPENDENT = 1e-2
# An eigenvalue stands clear if no other is within so many of its errors in double precision.
# A short chain is cheap to refine, so it is held to more.
_CLEAR, _CLEAR_SITES = 500, 1e6
_BUDGET = 6e7
# Beyond this, the double eigenvalues of a periodic ring are too many to take to higher precision.
_SMALL_RING = 64
_RING_FLOOR = np.log(1e-300)

UNRESOLVED = "The states cannot be resolved: too many eigenvalues are too close or too sensitive"


class KnownEigenvalues(Protocol):
    """What this file needs of a `Spectrum`."""

    @property
    def eigenvalues(self) -> Complexes: ...
    @property
    def errors(self) -> Floats: ...
    @property
    def tridiagonal(self) -> Tridiagonal: ...
    @property
    def _sites(self) -> Counts: ...
    @property
    def _plain_errors(self) -> Floats: ...


class _States(NamedTuple):
    table: Workspace
    diagonal: Complexes
    ring: bool
    repeats: Repeats
    blocks: Counts  # of each site
    homes: Counts  # the block of each eigenvalue


def log_profile(spectrum: KnownEigenvalues, index: int) -> LongWork[Floats]:
    """Long work: log |ψₙ| of one state, with its maximum at 0."""
    for found in _each_state(spectrum, np.arange(len(spectrum.eigenvalues)) == index):
        if isinstance(found, tuple):
            _state(found[0], index)
            found = log_moduli(found[0].table)
        if found is not None:
            found = found - found.max()
            found = np.maximum(found, _RING_FLOOR) if spectrum.tridiagonal.ring else found
        yield found


def summed_profile(spectrum: KnownEigenvalues) -> LongWork[Floats]:
    """Long work: Σ |ψₙ|² over all right eigenvectors, each of unit norm."""
    size = spectrum.tridiagonal.size
    if _is_normal(spectrum.tridiagonal):
        yield np.ones(size)
        return
    total, batch = np.zeros(size), 1 + _SLICE // size
    for found in _each_state(spectrum, np.ones(size, bool)):
        if isinstance(found, tuple):
            states, indices = found
            for first in range(0, len(indices), batch):
                _add_states(states, indices[first : first + batch], total)
                yield None
        elif found is not None:
            total += (weights := np.exp(2 * found)) / weights.sum()
        yield None
    yield total


def _is_normal(matrix: Tridiagonal) -> bool:
    """Whether H or i·H is Hermitian but for a shift, and so has orthonormal eigenvectors."""
    bonds = slice(None if matrix.ring else -1)
    return any(
        np.ptp(part) == 0 and np.all(matrix.upper[bonds] == sign * matrix.lower[bonds].conj())
        for sign, part in ((1, matrix.diagonal.imag), (-1, matrix.diagonal.real))
    )


def _each_state(
    spectrum: KnownEigenvalues, wanted: NDArray[np.bool_]
) -> Iterator[Floats | tuple[_States, Counts] | None]:
    """Long work: log |ψₙ| of each state that needs more bits, then the others for the kernels."""
    matrix, values, errors = spectrum.tridiagonal, spectrum.eigenvalues, spectrum.errors
    (all_sites, ring), blocks = split(matrix), np.zeros(matrix.size, np.int64)
    for number, sites in enumerate(all_sites):
        blocks[sites] = number
    homes, leaders, left = blocks[spectrum._sites], np.arange(matrix.size), wanted.copy()
    by_block = np.split(np.argsort(homes, kind="stable"), np.cumsum(np.bincount(homes))[:-1])
    budget = Budget(_BUDGET)
    for sites, members in zip(all_sites, by_block, strict=True):
        if len(sites) == 1 or not wanted[members].any():
            continue
        groups = members[overlapping(values[members], errors[members])]
        with np.errstate(over="ignore"):
            close = crowded(
                overlapping(
                    values[members],
                    max(_CLEAR, _CLEAR_SITES / matrix.size) * spectrum._plain_errors[members],
                )
            )
        if ring and matrix.size > _SMALL_RING and _is_periodic(matrix):
            # Two Bloch waves are orthogonal, whether or not their energies are quite the same.
            pairs = np.bincount(groups)[groups] == 2
            leaders[pairs], close = groups[pairs], close & ~pairs
        if not (close := close & wanted[members]).any():
            continue
        try:
            if 15 * close.sum() * matrix.size > budget.left:
                raise TooHardError
            precise, least_gap = (
                PreciseBlock(matrix, sites, ring, budget),
                _least_gap(matrix, sites, ring),
            )
            for leader in np.unique(groups[close]):
                group, others = members[groups == leader], members[groups != leader]
                roots = yield from precise.roots(
                    values[group], errors[group], values[others], least_gap
                )
                roots.sort(key=lambda root: (root.value.real.mid(), root.value.imag.mid()))
                for place, (index, root) in enumerate(zip(group, roots, strict=True)):
                    if wanted[index]:
                        second = root.repeated and sum(r.repeated for r in roots[:place]) % 2 == 1
                        yield (yield from precise.log_state(root, second))
                left[group] = False
        except TooHardError:
            raise InputError(UNRESOLVED) from None
    if left.any():
        # Copies, so that the kernels are compiled for one kind of array.
        diagonal, upper, lower = np.array([matrix.diagonal, matrix.upper, matrix.lower], complex)
        plain_errors = np.minimum(spectrum._plain_errors, 1e-9 * np.abs(values).max())
        table, repeats = (
            make_workspace(upper, lower, matrix.ring),
            find_repeats(values, plain_errors, leaders),
        )
        yield _States(table, diagonal, matrix.ring, repeats, blocks, homes), np.flatnonzero(left)


def _is_periodic(matrix: Tridiagonal) -> bool:
    """Whether the ring is three or more copies of one cell."""
    entries = np.array([matrix.diagonal, matrix.upper, matrix.lower])
    periods = (n for n in range(1, matrix.size // 3 + 1) if matrix.size % n == 0)
    return any(np.array_equal(entries[:, n:], entries[:, :-n]) for n in periods)


def _least_gap(matrix: Tridiagonal, sites: Counts, ring: bool) -> int:
    """log₂ of a distance within which two eigenvalues of an open block share their state.

    The state is a polynomial in E, whose slope can grow by a bounded factor at each site.
    """
    with np.errstate(divide="ignore"):
        logs = np.log2(np.abs([matrix.diagonal[sites], matrix.upper[sites], matrix.lower[sites]]))
    bonds = np.where(np.isfinite(logs[1:]).all(axis=0), logs[1:].mean(axis=0), logs[1:].max(axis=0))
    bonds = bonds if ring else bonds[:-1]
    top = max(bonds.max(), logs[0].max())
    return math.floor(top - np.sum(top + 3 - bonds)) - 128


@kernel
def _add_states(states: _States, indices: Counts, total: Floats) -> None:
    for index in indices:
        state = _state(states, index)
        for n in range(total.size):
            total[n] += extended.square(state[n])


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
            if extended.square(minors[n]) > best:
                centre, best = n, extended.square(minors[n])
        return centre
    share, passed = _total_weight(minors) / copies, 0.0
    for n in range(minors.size):
        weight = np.sqrt(extended.square(minors[n]))
        inside = min(passed + weight, (copy + 1) * share) - max(passed, copy * share)
        if inside > best:
            centre, best = n, inside
        passed += weight
    return centre


@kernel
def _total_weight(minors: Complexes) -> float:
    total = 0.0
    for minor in minors:
        total += np.sqrt(extended.square(minor))
    return total


@kernel
def _partner(states: _States, minors: Complexes, centre: int) -> Complexes:
    """The second of two copies on a ring: orthogonal to the first, if they are independent."""
    first = _column(states, _centre(minors, np.int64(0), np.int64(2)))
    # Two standing waves share all their sites, so try also where the first leaves the most weight.
    share, rival, most = _total_weight(minors) / 2, 0, -np.inf
    for n in range(first.size):
        left = np.sqrt(extended.square(minors[n])) / share - extended.square(first[n])
        if left > most:
            rival, most = n, left
    for site in (rival, centre):
        second, overlap = _column(states, site), 0j
        for n in range(first.size):
            overlap += first[n].conjugate() * second[n]
        if 1 - extended.square(overlap) > _INDEPENDENT:
            for n in range(first.size):
                entry = extended.widen(second[n] - overlap * first[n], 0)
                states.table.values[STATE, n], states.table.powers[STATE, n] = entry
            break
    return unit_vector(states.table, np.int64(STATE), states.blocks, np.int64(-1))
