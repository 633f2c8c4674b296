"""How γ₀ is measured: the growth of a solution at each energy, along one chain that all share.

The chain is drawn a `Stretch` at a time, `Solutions` walk along it, and `_Batches` turn their
growth into γ₀ and its error. `walk_one_chain` does all three. One chain has only two ends, so they
matter far less than those of many short ones.

The clean chain, ψₙ₊₁ = E·ψₙ − ψₙ₋₁, conserves |ψₙ − E·ψₙ₋₁/2|² + sin²k·|ψₙ₋₁|² at E = 2·cos k. In
this norm only the disorder makes ψ grow or shrink. Any other adds a swing of order 1 at each end.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, step, write
from nhdash.computing.jit import inline, kernel
from nhdash.computing.lanes import aligned
from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, short_repr
from nhdash.inputs import InputError

BURN_IN = 512
# At a band edge sin k is 0, and the norm would be none.
_LEAST_SINE = 1e-3
# The relative accuracy of a hopping, which limits that of γ.
_ROUNDING = 1e-13

# Within these, no coefficient of the recurrence is above 1e30, as the fast kernel needs.
_LOG_RANGE = 35
_MAX_POTENTIAL = 1e29
# How many times slower a step in logarithms is.
_COST_OF_LOGS = 100

# A correlated chain must be drawn whole. This many sites take about 300 MB on the way.
LONGEST_DRAW = 2**20
SHORT_DRAW = 2**14
# A batch is this share of the sites so far, which gives the error as many degrees of freedom.
_BATCHES = 32
_FIRST_STAGE = 1024
_STAGE_RATIO = 1.3
# Steps of the fast kernel between two yields, and the sites that one kernel call may take.
_WORK = 2**24
_MOST_SITES = 2**16


@dataclass(frozen=True, eq=False)
class GammaLine:
    """γ₀ and its standard error at some energies, after so many steps at each."""

    energies: Complexes
    gamma: Floats
    error: Floats
    steps: int
    combined: Estimate[Floats] | None = None  # what `walk_one_chain` was asked to make of them

    def __repr__(self) -> str:
        return short_repr(self, energies=len(self.energies), steps=self.steps)


def longest_draw(chain: Chain) -> int:
    """How many sites of it to draw at a time."""
    return LONGEST_DRAW if chain.is_correlated else SHORT_DRAW


def sines(energies: Complexes) -> Floats:
    """|sin k| at E = 2·cos k, but at least _LEAST_SINE."""
    x, y = energies.real, energies.imag
    return np.maximum(np.sqrt(np.hypot(x - 2, y) * np.hypot(x + 2, y)) / 2, _LEAST_SINE)


def first_values(energies: Complexes, angle: float) -> tuple[Complexes, Complexes]:
    """ψ₁ and ψ₀ of norm 1.

    A real wave of uniform phase is what weak disorder leaves of any solution inside the band. From
    a complex one, ψ would grow up to twice too fast for a whole localisation length.
    """
    before = math.sin(angle) / sines(energies)
    return math.cos(angle) + energies * (before / 2), before + 0j


@inline
def log_norm(now: complex, before: complex, energy: complex, sine: float) -> float:
    """The logarithm of the norm that the clean chain conserves."""
    slope = now - 0.5 * energy * before
    squares = slope.real**2 + slope.imag**2 + sine**2 * (before.real**2 + before.imag**2)
    return 0.5 * math.log(squares)


def power_law_growth(sites: float) -> float:
    """What a solution that grows as a power of n, where γ = 0, can add to log |ψ|."""
    return (1 + math.log1p(sites / BURN_IN)) / 2


def remembered(gamma: Floats) -> Floats:
    """How much of the start outlasts the burn-in. On average it is forgotten at the rate γ/2."""
    return np.exp(-np.maximum(gamma, 0) * BURN_IN / 2)


def end_allowance(energies: Complexes, gamma: Floats, sites: int) -> Floats:
    """For one chain of independent sites, where only a band edge has growth as a power of n."""
    growth = np.where(sines(energies) > _LEAST_SINE, 0.5, power_law_growth(sites))
    return growth * remembered(gamma) / sites


def with_rounding(error: Floats, gamma: Floats) -> Floats:
    """An error that is not 0 even for a chain without disorder."""
    return np.hypot(error, _ROUNDING * (1 + np.abs(gamma)))


class Stretch(NamedTuple):
    """Sites of tₙ·ψₙ₊₁ = (E − Vₙ)·ψₙ − βₙ₋₁·tₙ₋₁·ψₙ₋₁, where uₙ·lₙ = βₙ·tₙ² and |βₙ| = 1."""

    potential: Complexes
    log_ahead: Floats  # log tₙ
    log_behind: Floats  # log tₙ₋₁
    phase: Complexes  # βₙ₋₁

    def part(self, first: int, last: int) -> "Stretch":
        cut = slice(first, last)
        return Stretch(
            self.potential[cut], self.log_ahead[cut], self.log_behind[cut], self.phase[cut]
        )


def _polar(hoppings: Complexes) -> tuple[Floats, Complexes]:
    """log |u| and u/|u|, without overflow at either end of the range of floats."""
    x, y = hoppings.real, hoppings.imag
    larger = np.maximum(np.abs(x), np.abs(y))
    if not larger.all():
        raise InputError(
            f"model: a hopping is 0 at index {np.argmin(larger)}. That cuts the chain, "
            "so γ₀ is infinite and the localisation length is 0"
        )
    if not y.any():
        return np.log(larger), np.sign(x) + 0j
    x, y = x / larger, y / larger
    rest = np.sqrt(x**2 + y**2)
    return np.log(larger) + np.log(rest), x / rest + 1j * (y / rest)


def _draw_stretches(
    chain: Chain, rng: np.random.Generator, sites: int, longest: int
) -> Iterator[Stretch]:
    """So many sites in all, without the bias. Each stretch is one draw, joined to the last."""
    unbiased, log_last, phase_last = replace(chain, bias=0.0), None, 1 + 0j
    for first in range(0, sites, longest):
        count = min(longest, sites - first)
        # A function need not give the bond after its last site.
        drawn = unbiased.matrix(rng, count + (chain.function is not None))
        (log_upper, upper), (log_lower, lower) = map(
            _polar, (drawn.upper[:count], drawn.lower[:count])
        )
        logs, phases = (log_upper + log_lower) / 2, upper * lower
        yield Stretch(
            drawn.diagonal[:count],
            logs,
            np.append(logs[0] if log_last is None else log_last, logs[:-1]),
            np.append(phase_last, phases[:-1]),
        )
        log_last, phase_last = logs[-1], phases[-1]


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


class _Batches:
    """The growth of log |ψ| in batches of unequal lengths, kept as a few sums."""

    def __init__(self, logs: Floats) -> None:
        self.sites, self._squared_lengths, self._last = 0, 0.0, logs
        # The sums are of the excess over the first batch's rate, so that they do not cancel.
        self._rate, self._sum, self._squares, self._products = np.zeros((4, len(logs)))

    def add(self, logs: Floats, length: int) -> None:
        if not self.sites:
            self._rate = (logs - self._last) / length
        excess, self._last = logs - self._last - self._rate * length, logs
        self._sum += excess
        self._squares += excess**2
        self._products += excess * length
        self.sites += length
        self._squared_lengths += length**2

    def estimate(self) -> tuple[Floats, Floats]:
        """The mean rate, and its standard error."""
        mean = self._sum / self.sites
        residuals = self._squares - 2 * mean * self._products + mean**2 * self._squared_lengths
        variance = np.maximum(residuals, 0) / (self.sites**2 - self._squared_lengths)
        return self._rate + mean, np.sqrt(variance)


def walk_one_chain(
    chain: Chain,
    energies: Complexes,
    sites: int,
    rng: np.random.Generator,
    longest: int,
    combine: Callable[[Floats], Floats] | None = None,
) -> LongWork[GammaLine]:
    """Long work: stages that sharpen, up to `sites` ≥ 2, which are drawn `longest` at a time.

    `combine` is a linear function of the values at all the energies, such as their differences.
    It is applied to each batch, so that its error allows for their correlation.
    """

    def measured(solutions: Solutions) -> Floats:
        logs = solutions.log_norms()
        return np.append(logs, combine(logs)) if combine else logs

    def stage(batches: _Batches) -> GammaLine:
        (gamma, scatter), rest = np.hsplit(np.array(batches.estimate()), [len(energies)])
        combined, done = Estimate(*rest) if combine else None, batches.sites
        if chain.is_correlated:
            # Any energy may be a band edge, and each joint between two draws is a defect.
            draws = -(-(done + BURN_IN) // longest)
            ends = np.full(len(gamma), draws * power_law_growth(done / draws) / done)
        else:
            ends = end_allowance(energies, gamma, done)
        error = with_rounding(np.hypot(scatter, ends), gamma)
        return GammaLine(energies, gamma, error, done, combined)

    angle, shortest = rng.spawn(1)[0].uniform(0, math.pi), min(max(sites // _BATCHES, 1), _BATCHES)
    solutions, batches = None, None
    position, batch_end, next_stage, work = -BURN_IN, 0, _FIRST_STAGE, 0
    for stretch in _draw_stretches(chain, rng, BURN_IN + sites, longest):
        typical = stretch if chain.function is not None else None
        solutions = solutions or Solutions(energies, angle, typical)
        solutions.prepare_for(stretch)
        first, size = 0, len(stretch.potential)
        yield None
        while first < size:
            most = min(max(_WORK // solutions.cost, 1), _MOST_SITES)
            count = min(size - first, batch_end - position, most)
            solutions.advance(stretch.part(first, first + count))
            first, position, work = first + count, position + count, work + count * solutions.cost
            if position == batch_end:
                if batches is None:
                    batches = _Batches(measured(solutions))
                else:
                    batches.add(measured(solutions), position - batches.sites)
                batch_end = min(position + max(position // _BATCHES, shortest), sites)
                if position >= min(next_stage, sites):
                    next_stage = math.ceil(_STAGE_RATIO * position)
                    yield stage(batches)
            if work >= _WORK // 2:
                work = 0
                yield None
