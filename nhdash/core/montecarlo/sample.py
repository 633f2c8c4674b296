"""What a run of the paper's map, or of its linearisation, estimates."""

from __future__ import annotations

import math
from functools import cached_property

from nhdash.computing.results import Estimate
from nhdash.core import maps
from nhdash.core.montecarlo.blocks import Settings
from nhdash.core.montecarlo.focused import angles_per_step
from nhdash.core.montecarlo.histogram import check_histogram
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.run import Run
from nhdash.inputs import InputError, check_energy, check_flag, check_seed
from nhdash.inputs.arguments import ComplexLike, RealLike, WindowLike

# A focused step is worth as many counted ones as it has angles, and takes 4 to 8 times as long.
# The benchmark `focused` measures that.
_BREAK_EVEN_ANGLES = 6


class Sample(Run):
    """A Monte Carlo run of r′ = |1/r + E·e^{iφ}|. `nhdash.sample` makes one.

    Every error is one standard error, from the scatter of 32 independent groups of chains. So it
    allows for correlation along a chain, and is itself uncertain by about 13 %. Near E = 2 the
    events that make up γ − log E and 1 − N are rare. Their errors are at least the effect of one
    more such event, so they are not zero when none was seen.

    Attributes
    ----------
    gamma : Estimate
        The Lyapunov exponent γ = ⟨log r⟩.
    gamma_excess : Estimate
        γ − log E = ⟨log⁺(1/(E·r))⟩. For E > 1.3 its error is smaller than that of `gamma`.
    integrated_dos : Estimate
        N = 1 − 2·Prob(r·r̃ < 1), with r and r̃ independent: the fraction of eigenvalues within
        radius E.
    settings : Settings
        What decides the run: its `energy`, `seed`, `window`, `bins`, `linear` and `focused`.
        Its `angles` says how many angles each step tries, which is 1 unless the run is focused.
    steps : int
        The values of r that were counted.
    mixed : bool
        False if the energy is too small for the chains to have forgotten their start.
    edges : ndarray
        The edges of the bins: one more than there are bins.
    counts : ndarray of int
        The steps that fell in each bin.
    below, above : int
        The steps that fell on either side of the window.
    hits : ndarray of int
        The tried angles that landed in each bin. Unless the run is focused, that is `counts`.
    density : ndarray
        The mean of P(r, E) over each bin: its hits, over all tried angles and its width.
    density_error : ndarray
        The error of `density`, which is never less than the effect of one hit.

    Examples
    --------
    >>> import nhdash
    >>> run = nhdash.sample(1.7, 1000).refine(500)
    >>> run.steps, run.gamma == nhdash.sample(1.7, 1500).gamma
    (1500, True)
    >>> list(run.to_pandas())
    ['r_low', 'r_high', 'counts', 'density', 'density_error']
    """

    _SHOWN = ("gamma",)

    @cached_property
    def gamma(self) -> Estimate:
        """γ = ⟨log r⟩."""
        value, error = self._mean(self._tally.sums[0])
        return Estimate(value, max(error, 2 * math.ulp(value)))

    @cached_property
    def gamma_excess(self) -> Estimate:
        """γ − log E = ⟨log⁺(1/(E·r))⟩: for E > 1.3 a sharper estimate than `gamma`."""
        if not self.settings.energy:
            return Estimate(math.inf, 0.0)
        mean, error = self._mean(self._tally.sums[1])
        return self._vanishing(-math.log(self.settings.energy) - mean, error, event=1)

    @property
    def integrated_dos(self) -> Estimate:
        """N = 1 − 2·Prob(r·r̃ < 1), the fraction of eigenvalues within radius E."""
        outside, error = self._vanishing(*self._mean(self._tally.sums[2]), event=8)
        return Estimate(1 - outside, error)

    def _vanishing(self, value: float, error: float, event: float) -> Estimate:
        """A mean of events that cannot happen for E ≥ 2.

        Below 2 a run may see few or none by chance. So the error is at least the effect of one
        more such event, and is not zero when none was seen.
        """
        if self.settings.energy >= 2:
            return Estimate(0.0, 0.0)
        floor = event / self.steps
        error = error + floor if self.settings.energy > 1.5 else max(error, floor)
        return Estimate(value if value > 1e-14 else 0.0, error)


class LinearSample(Run):
    """A run of s′ = −a·s + c·φ², the map linearised at r₊, where s ≈ r₊ − r.

    Here a = 1/r₊², c = E/(2(E·r₊ + 1)), and φ is uniform on (−π, π]. `nhdash sample --linear` makes
    such a run, and `nhdash.load_run` reads its checkpoint. Errors are standard errors.

    Attributes
    ----------
    mean, variance : Estimate
        ⟨s⟩ and ⟨s²⟩ − ⟨s⟩².
    settings : Settings
        What decides the run: its `energy`, `seed`, `window`, `bins` and `linear`.
    steps : int
        The values of s that were counted.
    mixed : bool
        False if the energy is too small for the chains to have forgotten their start. The errors
        of `density` and `variance` are then infinite.
    edges : ndarray
        The edges of the bins: one more than there are bins.
    counts : ndarray of int
        The steps that fell in each bin.
    below, above : int
        The steps that fell on either side of the window.
    hits : ndarray of int
        The same as `counts`, since such a run is never focused.
    density : ndarray
        The mean of the density of s over each bin: its count, over all steps and its width.
    density_error : ndarray
        The error of `density`, which is never less than the effect of one count.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, Appendix A.

    Examples
    --------
    >>> from nhdash.core.montecarlo.sample import start_linear
    >>> round(start_linear(1.7).refine(10**6).mean.value, 1)
    0.5
    """

    _SHOWN = ("mean",)

    @property
    def mean(self) -> Estimate:
        """⟨s⟩."""
        return self._mean(self._tally.sums[0])

    @property
    def variance(self) -> Estimate:
        """⟨s²⟩ − ⟨s⟩²."""
        mean, (sums, squares) = self.mean.value, self._tally.sums
        value, error = self._mean(squares - 2 * mean * sums)
        return Estimate(value + mean**2, error if self.mixed else math.inf)


def default_window(energy: float, linear: bool = False) -> tuple[float, float]:
    """The interval that holds the shape of P."""
    if energy < 2 and not linear:
        return 0.0, 4.0
    low, high = linearise(max(energy, 1e-6)).bulk if linear else maps.support(energy)
    margin = max(0.15 * (high - low), 1e-9 * high)
    return low - margin, high + margin


def prefers_focused(energy: float, window: tuple[float, float]) -> bool:
    """Whether a focused run of about 100 bins reaches a given error sooner than counting does.

    >>> prefers_focused(1.7, (2.16, 2.17)), prefers_focused(1.7, (0, 4))
    (True, False)
    """
    mixes = Settings(energy, 0, window, 1).mixes  # or else neither reaches any error
    return mixes and angles_per_step(energy, window) >= _BREAK_EVEN_ANGLES


def choose_settings(
    energy: object,
    seed: object,
    window: object,
    bins: object,
    linear: bool,
    focused: object = False,
) -> Settings:
    """A run's settings, checked."""
    if check_flag("focused", focused) and linear:
        raise InputError("focused: the linearised map has no focused estimator")
    energy = check_energy(energy)
    ends, bins = check_histogram(default_window(energy, linear) if window is None else window, bins)
    return Settings(energy, check_seed(seed), ends, bins, linear, bool(focused))


def start(
    energy: object,
    seed: object = 0,
    window: object = None,
    bins: object = 1000,
    focused: object = False,
) -> Sample:
    """A run of no steps."""
    settings = choose_settings(energy, seed, window, bins, linear=False, focused=focused)
    return Sample(settings, 0, settings.empty_tally())


def start_linear(
    energy: object, seed: object = 0, window: object = None, bins: object = 1000
) -> LinearSample:
    """A run of no steps, of the linearised map."""
    settings = choose_settings(energy, seed, window, bins, linear=True)
    return LinearSample(settings, 0, settings.empty_tally())


def sample(
    energy: ComplexLike,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    window: WindowLike | None = None,
    bins: RealLike = 1000,
    threads: RealLike | None = None,
    focused: bool = False,
) -> Sample:
    """Run the Monte Carlo iteration r′ = |1/r + E·e^{iφ}|, with φ uniform.

    The values of r make a histogram of the invariant density P(r, E), and give estimates of γ and
    N. They come from many independent chains, each of which first takes uncounted steps to forget
    its start.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.
    steps : int
        How many values of r to count, from 1 to 10¹⁵. A whole float such as 1e9 will do.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    window : pair of float, optional
        The low and high ends of the histogram's range of r. By default it is (0, 4) for E < 2,
        and otherwise the support of P with a margin. Steps outside it are counted in `below` and
        `above`, so it has no effect on γ or N. A narrow window shows fine detail, but catches
        only a fraction of about P times its width of the steps.
    bins : int, default 1000
        The number of equal bins in the window, from 1 to 100,000. A bin's relative error is
        about 1/√counts, so ten times the bins need ten times the steps.
    threads : int, optional
        From 1 to 256; by default, one for each core. It does not change the result.
    focused : bool, default False
        Estimate `density` from many angles at each step, of which only those that land in the
        window are computed. A step takes a few times as long, but in a narrow window it is worth
        about 1/width counted ones. The chains, and so `counts`, γ and N, are unchanged.

    Returns
    -------
    Sample
        The histogram and the estimates, with standard errors. `refine` adds steps to it.

    Raises
    ------
    InputError
        If a value is out of range, or the bins are too narrow for double precision.

    Notes
    -----
    One seed gives one result on one kind of processor. Below about E = 0.001 the chains cannot be
    given time to forget their start, and `mixed` is False. They start from P's limit at E → 0, so
    the run is still right within its errors, but those of the histogram are large.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> run = nhdash.sample(1.7, 10**6, seed=1, window=(2.1, 2.2), bins=4)
    >>> round(run.gamma.value, 2), run.edges
    (0.53, array([2.1  , 2.125, 2.15 , 2.175, 2.2  ]))
    >>> run.below + int(run.counts.sum()) + run.above
    1000000

    Counting sees next to nothing in a narrow window, where a focused run finds P to 1 %:

    >>> run = nhdash.sample(1.7, 10**6, window=(2, 2.000001), bins=4, focused=True)
    >>> bool(run.counts.sum() < 10), run.density.round(1)
    (True, array([0.8, 0.8, 0.8, 0.8]))
    """
    return start(energy, seed, window, bins, focused).refine(steps, threads=threads)
