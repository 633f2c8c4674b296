"""The histogram of r = |z| for any model, where z′ = E − V − b/z.

A run has GROUPS independent groups, which share its steps evenly. Each walks one block of new sites
in each round. A block depends only on the seed and its own number, so a run of a given length is
the same however it was reached.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nhdash.chains.models.chain import Chain, ChainFunction, as_chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.ratio_walk import (
    BLOCK,
    LEAST_BURN_IN,
    ChainWalk,
    bulk_window,
    count_roots,
    find_burn_in,
)
from nhdash.computing import parallel
from nhdash.computing.lanes import GROUPS
from nhdash.computing.random import generator
from nhdash.computing.results import Estimate, Floats, LongWork, finish, short_repr
from nhdash.core.montecarlo.histogram import (
    Histogram,
    Tally,
    check_histogram,
    group_steps,
    with_bunches,
)
from nhdash.inputs import InputError, check_complex, check_seed, check_steps
from nhdash.inputs.arguments import ComplexLike, RealLike, WindowLike

NEVER_FORGETS = (
    "γ₀ is zero here, or too small for a chain to forget its start. The histogram then depends on "
    "how the chains began, so its errors are infinite."
)
_BLOCK_SITES = 2**14
# A chain that needs more than this stays near a bin for dozens of steps.
_SLOW_BURN_IN = 2**11
_SITES_BETWEEN_YIELDS = 2**18


@dataclass(frozen=True, eq=False)
class Ratios(Histogram):
    """A histogram of r = |ψₙ₊₁/ψₙ| along random chains. `nhdash.ratios` makes one.

    Every error is one standard error, from the scatter of 32 independent groups of chains. So it
    allows for correlation along a chain, and is itself uncertain by about 13 %.

    Attributes
    ----------
    chain : Chain or None
        The model, without its bias. It is None for the ratios along one given matrix, whose errors
        are nan.
    energy : complex
        E.
    seed : int
        What chose the random numbers.
    window : pair of float
        The ends of the histogram's range of r.
    bins : int
        The number of equal bins in the window.
    steps : int
        The values of r that were counted.
    burn_in : int
        The uncounted steps with which each chain begins.
    mixed : bool
        False where γ₀ is zero, or below about 2·10⁻⁴. A chain then does not forget its start, the
        histogram depends on that start, and `density_error` is infinite.
    edges : ndarray
        The edges of the bins: one more than there are bins.
    counts : ndarray of int
        The steps that fell in each bin.
    below, above : int
        The steps that fell on either side of the window. An infinite r is above it.
    density : ndarray
        Each bin's count, over all steps and its width. If the measure is singular, as the sign
        model's is at E = 1, this has no limit as the bins shrink.
    density_error : ndarray
        The error of `density`, which is never less than the effect of one count.
    gamma : Estimate
        γ₀ = ⟨log r⟩. Unless the run is `mixed`, its error is at least its value.

    Examples
    --------
    >>> import nhdash
    >>> run = nhdash.ratios("sign", 1, 1000, window=(0, 3), bins=3)
    >>> run.edges, run.below + int(run.counts.sum()) + run.above
    (array([0., 1., 2., 3.]), 1000)
    >>> list(run.to_pandas())
    ['r_low', 'r_high', 'counts', 'density', 'density_error']
    """

    chain: Chain | None
    energy: complex
    seed: int
    window: tuple[float, float]
    bins: int
    steps: int
    _whole: Tally = field(repr=False)  # of the finished rounds
    _rest: Tally | None = field(default=None, repr=False)  # of the round under way
    burn_in: int = 0
    mixed: bool = True

    def __repr__(self) -> str:
        verdict = {"gamma": self.gamma} if self.steps else {}
        return short_repr(
            self,
            model=self.chain and self.chain.model,
            energy=self.energy if self.energy.imag else self.energy.real,
            steps=self.steps,
            bins=self.bins,
            window=self.window,
            **(verdict if self.mixed else {"mixed": False}),
        )

    @cached_property
    def _tally(self) -> Tally:
        return self._whole + self._rest if self._rest else self._whole

    @property
    def _grid(self) -> tuple[float, float, int]:
        return *self.window, self.bins

    @property
    def _block_sites(self) -> int:
        return max(_BLOCK_SITES, 4 * self.burn_in)

    @property
    def density_error(self) -> Floats:
        if self.chain is None or not self.steps:
            return np.full(self.bins, np.nan)
        if not self.mixed:
            return np.full(self.bins, np.inf)
        errors = self._scatter * self.steps
        if self.burn_in > _SLOW_BURN_IN and self.counts.any():
            bunch = float(np.sum(errors**2) / self.counts.sum())
            errors = with_bunches(errors, self.counts, bunch)
        return np.maximum(errors, 1) * (self._scale / self.steps)

    @property
    def gamma(self) -> Estimate:
        total = float(self._tally.sums.sum())
        if self.chain is None or not (self.steps and math.isfinite(total)):
            return Estimate(total / self.steps if self.steps else math.nan, math.nan)
        value, error = self._mean(self._tally.sums[0])
        rounding = math.sqrt(self._block_sites) * math.ulp(1 + abs(value))  # of one block's sum
        return Estimate(value, max(error, rounding, 0 if self.mixed else abs(value)))


def _empty_tally(bins: int) -> Tally:
    """Its one sum is Σ log r. Groups walk one by one, so each one's column is contiguous."""
    return Tally(np.zeros((bins + 2, GROUPS), np.int64, order="F"), np.zeros((1, GROUPS)))


def start_ratios(
    chain: Chain | str | ChainFunction, energy: object, seed: object, window: object, bins: object
) -> Ratios:
    """A run of no steps. Without a window it takes `bulk_window`."""
    unbiased, point = replace(as_chain(chain), bias=0.0), check_complex("energy", energy)
    first = check_seed(seed)
    ends, count = check_histogram(bulk_window(unbiased, point) if window is None else window, bins)
    return Ratios(unbiased, point, first, ends, count, 0, _empty_tally(count))


def grow_ratios(run: Ratios, total: int, spread: parallel.Spread | None = None) -> LongWork[Ratios]:
    """Long work: extend a run to `total` steps. A spread shares out its rounds."""
    if (chain := run.chain) is None:
        raise InputError("the ratios along one matrix cannot grow: it has no more sites")
    if total <= run.steps:
        yield run
        return
    if not run.burn_in:
        burn_in = yield from find_burn_in(chain, run.energy)
        run = replace(run, burn_in=burn_in or LEAST_BURN_IN, mixed=burn_in is not None)
    size = GROUPS * run._block_sites
    starts = range(run.steps - run.steps % size, total, size)
    tasks = ((run, chain, first // size, min(size, total - first)) for first in starts)
    whole, done = run._whole, starts.start
    for tally in parallel.each(_walk_round, tasks, spread):
        if tally is None:
            yield None
        elif done + size <= total:
            whole, done = whole + tally, done + size
            yield replace(run, steps=done, _whole=whole, _rest=None)
        else:
            yield replace(run, steps=total, _whole=whole, _rest=tally)


def _walk_round(run: Ratios, chain: Chain, number: int, steps: int) -> LongWork[Tally]:
    tally, sites = _empty_tally(run.bins), run._block_sites
    for group, counted in enumerate(group_steps(steps)[:steps].tolist()):
        rng = generator(run.seed, BLOCK, number, group)
        walk = ChainWalk.drawn(chain, run.energy, rng, run.burn_in + sites)
        walk.advance(run.burn_in)
        _count(walk, counted, run, tally, group)
        if (group + 1) * sites % _SITES_BETWEEN_YIELDS == 0:
            yield None
    yield tally


def _count(walk: ChainWalk, steps: int, run: Ratios, tally: Tally, group: int) -> None:
    """Walk on by so many steps, and enter them in a group's column of the tally."""
    squares, tally.sums[0, group] = walk.advance(steps)
    count_roots(squares, run.window[0], run._scale, tally.counts[:, group])


def ratios_of(matrix: Tridiagonal, energy: object, window: object, bins: object) -> Ratios:
    """The N − 1 ratios along one matrix, from its open end.

    One chain gives no errors, so they are nan. A bond with a hopping of zero has an infinite r.
    """
    point = check_complex("energy", energy, math.inf)
    ends, count = check_histogram(bulk_window(matrix, point) if window is None else window, bins)
    tally = _empty_tally(count)
    run = Ratios(None, point, 0, ends, count, matrix.size - 1, tally)
    _count(ChainWalk.along(matrix, point), run.steps, run, tally, group=0)
    return run


def ratios(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    window: WindowLike | None = None,
    bins: RealLike = 1000,
    threads: RealLike | None = None,
) -> Ratios:
    """The histogram of r = |ψₙ₊₁/ψₙ| for any model, by Monte Carlo.

    If all hoppings have modulus 1, then r = |z| with z′ = E − V − b/z, where b is the product of a
    bond's two hoppings. For the model "phase" this is the paper's r. Otherwise the two hoppings of
    each bond are first made equal in modulus. So a bias has no effect, and ⟨log r⟩ = γ₀.

    Parameters
    ----------
    chain : Chain, str or callable
        A result of `nhdash.chain`, or a model's name or function.
    energy : float, complex or str
        E, anywhere in the complex plane up to a modulus of 10¹². Text such as "0.8+0.3i" is read.
    steps : int
        How many values of r to count, from 1 to 10¹⁵.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    window : pair of float, optional
        The low and high ends of the histogram's range of r. By default it holds about nine tenths
        of the steps or more.
    bins : int, default 1000
        The number of equal bins in the window, from 1 to 100,000.
    threads : int, optional
        From 1 to 256; by default, one for each core. It does not change the result.

    Returns
    -------
    Ratios
        The histogram and γ₀, with standard errors. Where γ₀ = 0 a chain never forgets its start,
        and `mixed` is False.

    See Also
    --------
    sample : The same for the paper's model alone, and many times faster.

    Examples
    --------
    At E = 1 the sign model has r > 1 with the probability (√5 − 1)/2 = 0.618….

    >>> import nhdash
    >>> run = nhdash.ratios("sign", 1, 10**6, window=(0, 1), bins=2)
    >>> round(run.above / run.steps, 2), run.mixed
    (0.62, True)
    """
    total, spread = check_steps(steps), parallel.threads(threads)
    return finish(grow_ratios(start_ratios(chain, energy, seed, window, bins), total, spread))
