"""The histograms of the ratio z = ψₙ₊₁/ψₙ of any model: of r = |z|, and over the complex plane."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from nhdash.chains.models.chain import Chain, ChainFunction, as_chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.ratio_runs import RatioRun, grow_ratios
from nhdash.chains.ratio_walk import ChainWalk, bulk_region, bulk_window, count_points, count_roots
from nhdash.chains.region import Region, check_region
from nhdash.computing import parallel
from nhdash.computing.lanes import GROUPS
from nhdash.computing.results import Complexes, Counts, Floats, finish, pandas_table
from nhdash.core.montecarlo.histogram import Histogram, check_histogram
from nhdash.inputs import (
    InputError,
    check_choice,
    check_complex,
    check_count,
    check_seed,
    check_steps,
)
from nhdash.inputs.arguments import ComplexLike, RealLike, WindowLike

if TYPE_CHECKING:
    import pandas as pd

# Odd, so that the real axis, where a real chain has all its z, runs through the middle of a row.
SIDE = 201
_MAX_SIDE = 1001


@dataclass(frozen=True, eq=False, kw_only=True)
class Ratios(RatioRun, Histogram):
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

    window: tuple[float, float]

    def __repr__(self) -> str:
        return self._describe(window=self.window)

    @property
    def density_error(self) -> Floats:
        steps = max(self.steps, 1)
        scatter = self._scatter * steps if self.steps else np.zeros(self.bins)
        return self._errors(self.counts, scatter) * (self._scale / steps)

    @property
    def _grid(self) -> tuple[float, float, int]:
        return *self.window, self.bins

    def _no_counts(self) -> Counts:
        """Groups walk one by one, so each one's column is contiguous."""
        return np.zeros((self.bins + 2, GROUPS), np.int64, order="F")

    def _count(self, walk: ChainWalk, steps: int, counts: Counts, group: int) -> float:
        squares, growth = walk.advance(steps)
        count_roots(squares, self.window[0], self._scale, counts[:, group])
        return growth


@dataclass(frozen=True, eq=False, kw_only=True)
class ComplexRatios(RatioRun):
    """A histogram of z = ψₙ₊₁/ψₙ over the complex plane. `nhdash.ratios` makes one.

    Attributes
    ----------
    chain, energy, seed, steps, burn_in, mixed, gamma
        As in `Ratios`.
    region : four floats
        The left, right, bottom and top of the histogram.
    bins : int
        The number of equal bins along each side. The arrays are indexed [Im z, Re z].
    centres : ndarray of complex
        z at the centre of each bin.
    counts : ndarray of int
        The steps that fell in each bin.
    outside : int
        The steps that fell outside the region.
    density : ndarray
        Each bin's count, over all steps and its area. This has no limit as the bins shrink if z
        lies on a line or a fractal, as for a real chain at a real E, or for a few roots of unity.
    density_error : ndarray
        One standard error, from the scatter between at least 32 independent chains. It is never
        less than the effect of one count.

    Examples
    --------
    >>> import nhdash
    >>> run = nhdash.ratios("arc", 1, 1000, of="z", region=(0, 2, -1, 1), bins=2)
    >>> run.centres[0], int(run.counts.sum()) + run.outside
    (array([0.5-0.5j, 1.5-0.5j]), 1000)
    """

    region: Region

    def __repr__(self) -> str:
        return self._describe(region=tuple(self.region))

    @property
    def centres(self) -> Complexes:
        return self.region.energies(self.bins, self.bins)

    @property
    def counts(self) -> Counts:
        return self._tally.counts[0, :-1].reshape(self.bins, self.bins)

    @property
    def outside(self) -> int:
        return int(self._tally.counts[0, -1])

    @property
    def density(self) -> Floats:
        return self.counts * self._one_count

    @property
    def density_error(self) -> Floats:
        """From the scatter of the counts between blocks, each of which is an independent chain.

        The tally holds Σc and Σc² over the blocks, since counts for each group would be too large.
        The blocks of an unfinished round are shorter, and so expect fewer counts.
        """
        rate, residuals, blocks = self._tally.counts[0] / max(self.steps, 1), np.zeros(1), 0
        rounds, rest = divmod(self.steps, GROUPS * self._block_sites)
        for tally, count, steps in (
            (self._whole, rounds * GROUPS, self.steps - rest),
            (self._rest, min(rest, GROUPS), rest),
        ):
            if tally and count:
                (totals, squares), expected = tally.counts, rate * steps / count
                residuals = residuals + squares - 2 * expected * totals + count * expected**2
                blocks += count
        variance = np.maximum(residuals, 0) * blocks / max(blocks - 1, 1) * np.ones_like(rate)
        scatter = np.sqrt(variance[:-1]).reshape(self.bins, self.bins)
        return self._errors(self.counts, scatter) * self._one_count

    def to_pandas(self) -> pd.DataFrame:
        """The histogram as `nhdash sample --of z` writes it, as a pandas DataFrame.

        It has a row for each bin, with the columns `real`, `imag`, `counts`, `density` and
        `density_error`.
        """
        return pandas_table(plane_columns(self))

    @property
    def _scale(self) -> complex:
        """Bins per unit of Re z, and of Im z."""
        left, right, bottom, top = self.region
        return complex(self.bins / (right - left), self.bins / (top - bottom))

    @property
    def _one_count(self) -> float:
        return self._scale.real * self._scale.imag / max(self.steps, 1)

    def _no_counts(self) -> Counts:
        return np.zeros((2, self.bins**2 + 1), np.int64)

    def _count(self, walk: ChainWalk, steps: int, counts: Counts, group: int) -> float:
        points, growth = walk.advance_complex(steps)
        corner = complex(self.region.left, self.region.bottom)
        count_points(points, corner, self._scale, self.bins, counts)
        return growth


def plane_columns(run: ComplexRatios) -> dict[str, Floats | Counts]:
    """The columns of a run's table."""
    centres = run.centres.ravel()
    counted = {name: getattr(run, name).ravel() for name in ("counts", "density", "density_error")}
    return {"real": centres.real, "imag": centres.imag, **counted}


def start_ratios(
    source: Chain | Tridiagonal, energy: complex, seed: int, window: object, bins: object
) -> Ratios:
    """A model's run of no steps, or all the ratios along a matrix, whose errors are nan.

    The model must have no bias. Without a window it takes `bulk_window`. A bond with a hopping of
    zero has an infinite r.
    """
    ends, count = check_histogram(bulk_window(source, energy) if window is None else window, bins)
    run = Ratios(chain=_model_of(source), energy=energy, seed=seed, window=ends, bins=count)
    return run._along(source) if isinstance(source, Tridiagonal) else run


def start_complex_ratios(
    source: Chain | Tridiagonal, energy: complex, seed: int, region: Region | None, bins: int
) -> ComplexRatios:
    """The same for z, by default in `bulk_region`."""
    sides = region or bulk_region(source, energy)
    run = ComplexRatios(chain=_model_of(source), energy=energy, seed=seed, region=sides, bins=bins)
    return run._along(source) if isinstance(source, Tridiagonal) else run


def _model_of(source: Chain | Tridiagonal) -> Chain | None:
    return source if isinstance(source, Chain) else None


def start_r_or_z(
    of: object,
    chain: Chain | str | ChainFunction,
    energy: object,
    seed: object,
    window: object,
    region: object,
    bins: object,
) -> Ratios | ComplexRatios:
    """A run of no steps, from a user's arguments."""
    model = replace(as_chain(chain), bias=0.0)
    settings = model, check_complex("energy", energy), check_seed(seed)
    if check_choice("of", of, ("r", "z")) == "r":
        if region is not None:
            raise InputError("region is a part of the plane of z. For r, give a window")
        return start_ratios(*settings, window, 1000 if bins is None else bins)
    if window is not None:
        raise InputError("window is a range of r. For z, give a region")
    side = check_count("bins", SIDE if bins is None else bins, 1, _MAX_SIDE)
    sides = None if region is None else check_region("region", region)
    return start_complex_ratios(*settings, sides, side)


@overload
def ratios(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike,
    steps: RealLike,
    *,
    of: Literal["r"] = "r",
    seed: RealLike = 0,
    window: WindowLike | None = None,
    bins: RealLike | None = None,
    threads: RealLike | None = None,
) -> Ratios: ...
@overload
def ratios(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike,
    steps: RealLike,
    *,
    of: Literal["z"],
    seed: RealLike = 0,
    region: WindowLike | None = None,
    bins: RealLike | None = None,
    threads: RealLike | None = None,
) -> ComplexRatios: ...
def ratios(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike,
    steps: RealLike,
    *,
    of: str = "r",
    seed: RealLike = 0,
    window: WindowLike | None = None,
    region: WindowLike | None = None,
    bins: RealLike | None = None,
    threads: RealLike | None = None,
) -> Ratios | ComplexRatios:
    """The histogram of z = ψₙ₊₁/ψₙ, or of r = |z|, for any model, by Monte Carlo.

    The phases of ψ are chosen so that every forward hopping is positive, and the two hoppings of
    each bond are made equal in modulus. So a bias has no effect, and ⟨log r⟩ = γ₀. If all hoppings
    have modulus 1, then z′ = E − V − b/z, where b is the product of a bond's two hoppings. For the
    model "phase", r is the paper's.

    Parameters
    ----------
    chain : Chain, str or callable
        A result of `nhdash.chain`, or a model's name or function.
    energy : float, complex or str
        E, anywhere in the complex plane up to a modulus of 10¹². Text such as "0.8+0.3i" is read.
    steps : int
        How many ratios to count, from 1 to 10¹⁵.
    of : {"r", "z"}, default "r"
        Whether to count the modulus or the complex ratio. One seed walks the same chains for both.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    window : pair of float, optional
        The low and high ends of the histogram's range of r. By default it holds about nine tenths
        of the steps or more.
    region : four floats, optional
        The left, right, bottom and top of the histogram of z. By default it is a square that holds
        about four fifths of the steps or more.
    bins : int, optional
        The number of equal bins in the window, up to 100,000 and by default 1000. For z it is the
        number along each side, up to 1001 and by default 201.
    threads : int, optional
        From 1 to 256; by default, one for each core. It does not change the result.

    Returns
    -------
    Ratios or ComplexRatios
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
    run = start_r_or_z(of, chain, energy, seed, window, region, bins)
    return finish(grow_ratios(run, total, spread))
