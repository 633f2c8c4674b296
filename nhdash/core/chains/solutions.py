"""Solutions at many energies, walked along one chain that they share."""

import math

import numpy as np

from nhdash.core.chains.growth import first_values, log_norm, sines
from nhdash.core.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, step, write
from nhdash.core.chains.stretches import Stretch
from nhdash.core.jit import kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.results import Complexes, Floats

# Within these, no coefficient of the recurrence is above 1e30, as the fast kernel needs.
_LOG_RANGE = 35
_MAX_POTENTIAL = 1e29
# How many times slower a step in logarithms is.
_COST_OF_LOGS = 100


def _is_moderate(stretch: Stretch) -> bool:
    logs, potential = stretch.log_ahead, stretch.potential
    if logs.min() < -_LOG_RANGE or np.abs(logs - stretch.log_behind).max() > _LOG_RANGE:
        return False
    larger = np.maximum(np.abs(potential.real), np.abs(potential.imag))
    return bool(np.all(larger / _MAX_POTENTIAL < np.exp(np.minimum(logs, 700))))


class Solutions:
    """ψₙ and ψₙ₋₁ at each energy, from the phase `angle`."""

    def __init__(self, energies: Complexes, angle: float, typical: Stretch | None) -> None:
        """The norm is that of the clean chain with the means of `typical`, or t = 1 and V = 0."""
        self._count = len(energies)
        self._energies = self._reduced = np.resize(energies, -(-self._count // WIDTH) * WIDTH)
        if typical is not None and _is_moderate(typical):
            inverse = np.exp(-typical.log_ahead)
            centre = np.mean(typical.potential * inverse)
            self._reduced = self._energies * math.exp(-typical.log_ahead.mean()) - centre
        elif typical is not None:
            self._reduced = np.zeros_like(self._energies)
        self._sines = sines(self._reduced)
        now, before = (part.reshape(-1, WIDTH) for part in first_values(self._reduced, angle))
        self._states = np.hstack([now.real, now.imag, before.real, before.imag])
        self._doublings = np.zeros(len(self._energies))
        # Once a stretch is too wild for floats: the two values' phases, and their logarithms.
        self._polar: tuple[Complexes, Floats] | None = None

    @property
    def cost(self) -> int:
        """Of one site, in steps of the fast kernel."""
        return len(self._energies) if self._polar is None else _COST_OF_LOGS * self._count

    def prepare_for(self, stretch: Stretch) -> None:
        """Change to logarithms for good, if floats could overflow on this stretch."""
        if self._polar is None and not _is_moderate(stretch):
            planes = self._states.reshape(-1, 4, WIDTH).swapaxes(1, 2).reshape(-1, 4)
            values = planes[: self._count, ::2] + 1j * planes[: self._count, 1::2]
            with np.errstate(divide="ignore"):
                self._polar = np.exp(1j * np.angle(values)), np.log(np.abs(values))

    def advance(self, stretch: Stretch) -> None:
        """Walk a part of the stretch that was last prepared for."""
        if self._polar is None:
            _advance(self._states, self._doublings, self._energies, *stretch)
        else:
            _advance_in_logs(*self._polar, self._doublings, self._energies, *stretch)

    def log_norms(self) -> Floats:
        if self._polar is None:
            logs = _log_norms(self._states, self._reduced, self._sines)[: self._count]
        else:
            logs = np.logaddexp(*(2 * self._polar[1].T)) / 2
        return logs + math.log(2) * self._doublings[: self._count]


@kernel
def _advance(
    states: Floats,
    doublings: Floats,
    energies: Complexes,
    potential: Complexes,
    log_ahead: Floats,
    log_behind: Floats,
    phase: Complexes,
) -> None:
    inverses, bonds = np.exp(-log_ahead), phase * np.exp(log_behind - log_ahead)
    shifts = potential * inverses
    state, exponents = aligned(np.zeros(SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for row in range(len(states)):
        for at in range(SOLUTION):
            state[at] = states[row, at]
        for lane in range(WIDTH):
            write(state, SOLUTION + lane, energies[row * WIDTH + lane])
            exponents[lane] = doublings[row * WIDTH + lane]
        for site in range(len(bonds)):
            inverse, shift, bond = inverses[site], shifts[site], bonds[site]
            for lane in range(WIDTH):
                energy = read(state, SOLUTION + lane)
                diagonal = complex(
                    energy.real * inverse - shift.real, energy.imag * inverse - shift.imag
                )
                step(state, lane, diagonal, bond, complex(-0.0, -0.0))
            if site % RESCALE_SITES == 0 or site == len(bonds) - 1:
                rescale(state, 4, exponents)
        for at in range(SOLUTION):
            states[row, at] = state[at]
        for lane in range(WIDTH):
            doublings[row * WIDTH + lane] = exponents[lane]


@kernel
def _advance_in_logs(
    phases: Complexes,
    logs: Floats,
    doublings: Floats,
    energies: Complexes,
    potential: Complexes,
    log_ahead: Floats,
    log_behind: Floats,
    phase: Complexes,
) -> None:
    """The same walk for entries of any size. A value of 0 has the logarithm −∞."""
    for at in range(len(phases)):
        now, before, log_now, log_before = phases[at, 0], phases[at, 1], logs[at, 0], logs[at, 1]
        growth = 0.0
        for site in range(len(phase)):
            half = 0.5 * energies[at] - 0.5 * potential[site]  # whose modulus is finite
            size = abs(half)
            first, second = np.log(size) + math.log(2) + log_now, log_behind[site] + log_before
            top, following = max(first, second), 0j
            if first > -np.inf:
                following += complex(half.real / size, half.imag / size) * now * np.exp(first - top)
            if second > -np.inf:
                following -= phase[site] * before * np.exp(second - top)
            size = abs(following)
            log_following = top + np.log(size) - log_ahead[site]
            if size:
                following = complex(following.real / size, following.imag / size)
            largest = max(log_following, log_now)
            now, before = following, now
            log_now, log_before = log_following - largest, log_now - largest
            growth += largest
        phases[at, 0], phases[at, 1], logs[at, 0], logs[at, 1] = now, before, log_now, log_before
        doublings[at] += growth / math.log(2)


@kernel
def _log_norms(states: Floats, energies: Complexes, sine: Floats) -> Floats:
    logs = np.empty(len(energies))
    for at in range(len(logs)):
        state, lane = states[at // WIDTH], at % WIDTH
        logs[at] = log_norm(
            read(state, lane), read(state, lane + 2 * WIDTH), energies[at], sine[at]
        )
    return logs
