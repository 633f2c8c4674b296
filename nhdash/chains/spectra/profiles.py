"""Where a chain's right eigenvectors lie: one at a time, and summed over all of them.

A state is found in double precision if its eigenvalue stands well clear of the others of its
submatrix, and otherwise in as many bits as it takes to part them. Only on a ring can one eigenvalue
of a submatrix have two eigenvectors. Those are not unique, and are made orthogonal.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.recurrence import square
from nhdash.chains.spectra import extended
from nhdash.chains.spectra.eigenvalues import crowded, overlapping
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
from nhdash.chains.spectra.precise import Budget, PreciseSubmatrix, TooHardError
from nhdash.chains.spectra.submatrices import split
from nhdash.computing.jit import kernel
from nhdash.computing.results import Complexes, Counts, Floats, LongWork, result_of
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


class _Crowd(NamedTuple):
    """The eigenvalues of a submatrix in which some are too close for double precision."""

    sites: Counts
    ring: bool
    members: Counts  # the indices of all its eigenvalues
    groups: list[Counts]  # those to refine. Within a group they overlap within their errors
    close: int  # how many of the wanted eigenvalues are too close to another


class _Plan(NamedTuple):
    """How each state of a spectrum is to be found."""

    crowds: list[_Crowd]
    leaders: Counts  # for each eigenvalue its own index, or that of the first of two Bloch waves
    owners: Counts  # the number of each site's submatrix


class _Repeats(NamedTuple):
    """For each eigenvalue. A simple one is copy 0 of 1, with no offset."""

    energies: Complexes  # that of its first copy
    offsets: Complexes  # from so far off, all the copies look alike
    copy: Counts
    copies: Counts


class _States(NamedTuple):
    """What the kernels need to find any state in double precision."""

    workspace: Workspace
    diagonal: Complexes
    ring: bool
    repeats: _Repeats
    owners: Counts  # the number of each site's submatrix
    homes: Counts  # the same for each eigenvalue


def log_profile(spectrum: KnownEigenvalues, index: int) -> LongWork[Floats]:
    """Long work: log |ψₙ| of one state, with its maximum at 0."""
    wanted = np.arange(len(spectrum.eigenvalues)) == index
    plan = _plan(spectrum, wanted)
    if plan.crowds:
        logs = yield from result_of(_precise_states(spectrum, plan.crowds, wanted))
    else:
        states = _plain_states(spectrum, plan)
        _state(states, index)
        logs = log_moduli(states.workspace)
    logs = logs - logs.max()
    yield np.maximum(logs, _RING_FLOOR) if spectrum.tridiagonal.ring else logs


def summed_profile(spectrum: KnownEigenvalues) -> LongWork[Floats]:
    """Long work: Σ |ψₙ|² over all right eigenvectors, each of unit norm."""
    size = spectrum.tridiagonal.size
    if _is_normal(spectrum.tridiagonal):
        yield np.ones(size)
        return
    total, everything = np.zeros(size), np.ones(size, bool)
    plan = _plan(spectrum, everything)
    for logs in _precise_states(spectrum, plan.crowds, everything):
        if logs is not None:
            total += (weights := np.exp(2 * logs)) / weights.sum()
        yield None
    refined = [index for crowd in plan.crowds for group in crowd.groups for index in group]
    if (plain := np.delete(np.arange(size), refined)).size:
        states, batch = _plain_states(spectrum, plan), 1 + _SLICE // size
        for first in range(0, len(plain), batch):
            _add_states(states, plain[first : first + batch], total)
            yield None
    yield total


def _is_normal(matrix: Tridiagonal) -> bool:
    """Whether H or i·H is Hermitian but for a shift, and so has orthonormal eigenvectors."""
    bonds = slice(None if matrix.ring else -1)
    return any(
        np.ptp(part) == 0 and np.all(matrix.upper[bonds] == sign * matrix.lower[bonds].conj())
        for sign, part in ((1, matrix.diagonal.imag), (-1, matrix.diagonal.real))
    )


def _plan(spectrum: KnownEigenvalues, wanted: NDArray[np.bool_]) -> _Plan:
    """Find which of the `wanted` states need more bits."""
    matrix, values, errors = spectrum.tridiagonal, spectrum.eigenvalues, spectrum.errors
    submatrices, ring = split(matrix)
    owners = np.zeros(matrix.size, np.int64)
    for number, sites in enumerate(submatrices):
        owners[sites] = number
    homes = owners[spectrum._sites]
    memberships = np.split(np.argsort(homes, kind="stable"), np.cumsum(np.bincount(homes))[:-1])
    crowds, leaders = [], np.arange(matrix.size)
    for sites, members in zip(submatrices, memberships, strict=True):
        if len(sites) == 1 or not wanted[members].any():
            continue
        # Two eigenvalues are in one group if they have the same first here.
        firsts = members[overlapping(values[members], errors[members])]
        close = _lack_clearance(spectrum, members) & wanted[members]
        if ring and matrix.size > _SMALL_RING and _is_periodic(matrix):
            # Two Bloch waves are orthogonal, whether or not their energies are quite the same.
            paired = np.bincount(firsts)[firsts] == 2
            leaders[paired] = firsts[paired]
            close &= ~paired
        if close.any():
            groups = [members[firsts == first] for first in np.unique(firsts[close])]
            crowds.append(_Crowd(sites, ring, members, groups, int(close.sum())))
    return _Plan(crowds, leaders, owners)


def _lack_clearance(spectrum: KnownEigenvalues, members: Counts) -> NDArray[np.bool_]:
    """Whether each of a submatrix's eigenvalues has another too near for double precision."""
    factor = max(_CLEAR, _CLEAR_SITES / spectrum.tridiagonal.size)
    with np.errstate(over="ignore"):
        radii = factor * spectrum._plain_errors[members]
    return crowded(overlapping(spectrum.eigenvalues[members], radii))


def _precise_states(
    spectrum: KnownEigenvalues, crowds: Iterable[_Crowd], wanted: NDArray[np.bool_]
) -> Iterator[Floats | None]:
    """log |ψₙ| of each wanted state in the crowds' groups, with None at every pause."""
    budget = Budget(_BUDGET)
    try:
        for crowd in crowds:
            yield from _states_of_crowd(spectrum, crowd, wanted, budget)
    except TooHardError:
        raise InputError(UNRESOLVED) from None


def _states_of_crowd(
    spectrum: KnownEigenvalues, crowd: _Crowd, wanted: NDArray[np.bool_], budget: Budget
) -> Iterator[Floats | None]:
    matrix, values = spectrum.tridiagonal, spectrum.eigenvalues
    if 15 * crowd.close * matrix.size > budget.left:  # hopeless work is never begun
        raise TooHardError
    precise = PreciseSubmatrix(matrix, crowd.sites, crowd.ring, budget)
    least_gap = _least_gap(matrix, crowd.sites, crowd.ring)
    for group in crowd.groups:
        others = values[np.setdiff1d(crowd.members, group)]
        roots = yield from precise.roots(values[group], spectrum.errors[group], others, least_gap)
        roots.sort(key=lambda root: (root.value.real.mid(), root.value.imag.mid()))
        repeated = 0
        for index, root in zip(group, roots, strict=True):
            repeated += root.repeated
            if wanted[index]:
                is_second_copy = root.repeated and repeated % 2 == 0
                yield (yield from precise.log_state(root, is_second_copy))


def _plain_states(spectrum: KnownEigenvalues, plan: _Plan) -> _States:
    matrix, values = spectrum.tridiagonal, spectrum.eigenvalues
    # Copies, so that the kernels are compiled for one kind of array.
    diagonal, upper, lower = np.array([matrix.diagonal, matrix.upper, matrix.lower], complex)
    errors = np.minimum(spectrum._plain_errors, 1e-9 * np.abs(values).max())
    workspace = make_workspace(upper, lower, matrix.ring)
    repeats, homes = _find_repeats(values, errors, plan.leaders), plan.owners[spectrum._sites]
    return _States(workspace, diagonal, matrix.ring, repeats, plan.owners, homes)


def _is_periodic(matrix: Tridiagonal) -> bool:
    """Whether the ring is three or more copies of one cell."""
    entries = np.array([matrix.diagonal, matrix.upper, matrix.lower])
    periods = (n for n in range(1, matrix.size // 3 + 1) if matrix.size % n == 0)
    return any(np.array_equal(entries[:, n:], entries[:, :-n]) for n in periods)


def _least_gap(matrix: Tridiagonal, sites: Counts, ring: bool) -> int:
    """log₂ of a distance within which two eigenvalues of an open submatrix share their state.

    The state is a polynomial in E, whose slope can grow by a bounded factor at each site.
    """
    with np.errstate(divide="ignore"):
        logs = np.log2(np.abs([matrix.diagonal[sites], matrix.upper[sites], matrix.lower[sites]]))
    bonds = np.where(np.isfinite(logs[1:]).all(axis=0), logs[1:].mean(axis=0), logs[1:].max(axis=0))
    bonds = bonds if ring else bonds[:-1]
    top = max(bonds.max(), logs[0].max())
    return math.floor(top - np.sum(top + 3 - bonds)) - 128


@kernel
def _find_repeats(values: Complexes, errors: Floats, leaders: Counts) -> _Repeats:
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
        energies[i], copies[i] = values[first], copies[first]
        offsets[i] = (0.6 + 0.8j) * blurs[first]
    return _Repeats(energies, offsets, copy, copies)


@kernel
def _add_states(states: _States, indices: Counts, total: Floats) -> None:
    for index in indices:
        state = _state(states, index)
        for n in range(total.size):
            total[n] += square(state[n])


@kernel
def _state(states: _States, index: int) -> Complexes:
    """One eigenvector of unit norm. The workspace's STATE then holds it, with its tails."""
    energies, offsets = states.repeats.energies, states.repeats.offsets
    copy, copies = states.repeats.copy[index], states.repeats.copies[index]
    set_energy(states.workspace, states.diagonal, energies[index], offsets[index], states.ring)
    minors = unit_vector(states.workspace, np.int64(MINORS), states.owners, states.homes[index])
    centre = _centre(minors, copy, copies)
    if states.ring and copies == 2 and copy == 1:
        return _partner(states, minors, centre)
    return _column(states, centre)


@kernel
def _column(states: _States, centre: int) -> Complexes:
    fill_state(states.workspace, centre, states.ring)
    return unit_vector(states.workspace, np.int64(STATE), states.owners, np.int64(-1))


@kernel
def _centre(minors: Complexes, copy: int, copies: int) -> int:
    """The heaviest site in this copy's share of the chain. The shares have equal weight."""
    centre, best = 0, -1.0
    if copies == 1:
        for n in range(minors.size):
            if square(minors[n]) > best:
                centre, best = n, square(minors[n])
        return centre
    share, passed = _total_weight(minors) / copies, 0.0
    for n in range(minors.size):
        weight = np.sqrt(square(minors[n]))
        inside = min(passed + weight, (copy + 1) * share) - max(passed, copy * share)
        if inside > best:
            centre, best = n, inside
        passed += weight
    return centre


@kernel
def _total_weight(minors: Complexes) -> float:
    total = 0.0
    for minor in minors:
        total += np.sqrt(square(minor))
    return total


@kernel
def _partner(states: _States, minors: Complexes, centre: int) -> Complexes:
    """The second of two copies on a ring: orthogonal to the first, if they are independent."""
    first = _column(states, _centre(minors, np.int64(0), np.int64(2)))
    # Two standing waves share all their sites, so try also where the first leaves the most weight.
    share, rival, most = _total_weight(minors) / 2, 0, -np.inf
    for n in range(first.size):
        left = np.sqrt(square(minors[n])) / share - square(first[n])
        if left > most:
            rival, most = n, left
    for site in (rival, centre):
        second, overlap = _column(states, site), 0j
        for n in range(first.size):
            overlap += first[n].conjugate() * second[n]
        if 1 - square(overlap) > _INDEPENDENT:
            for n in range(first.size):
                entry = extended.number(second[n] - overlap * first[n], 0)
                states.workspace.values[STATE, n], states.workspace.powers[STATE, n] = entry
            break
    return unit_vector(states.workspace, np.int64(STATE), states.owners, np.int64(-1))
