"""The linearised map's solver, against Fourier methods, exact moments and Monte Carlo."""

import math

import numpy as np
import pytest
from scipy import special

import nhdash
from nhdash.computing.results import finish
from nhdash.core.density.linear import linear_close_up, solve_linear
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.sample import default_window, start_linear
from nhdash.core.solvers.panels import gauss_rule
from tests.support import reference

TARGETS = np.array([1e-6, 1e-3, 1e-2])


def rows(found):
    return (
        np.array([found.pdf, found.slope, found.curvature]),
        np.array([found.pdf_error, found.slope_error, found.curvature_error]),
    )


def fade(phase):
    return special.erfc((phase - 600) / 100) / 2


def characteristic(k, slope, faded=False):
    """Π q((−a)ⁿ·k). If `faded`, the ripple that φ = π adds to each q dies out at large k."""
    product, n = np.ones(len(k), complex), 0
    while (size := k * slope**n).max() > 1e-6:
        root = np.sqrt(2 * size / np.pi)
        sine, cosine = special.fresnel(root)
        kept = fade(size) if faded else 1
        q = (kept * (cosine + 1j * sine) + (1 - kept) * (0.5 + 0.5j)) / root
        product *= q.conj() if n % 2 else q
        n += 1
    return product * np.exp(1j * k * (-slope) ** n / (1 + slope) / 3)


def by_fourier_integral(energy):
    """Points s at and around 0, and the density with two derivatives there.

    The ripples of q make features only near s = cπ²·(−a)ⁿ. The points lie opposite those, so the
    ripples can be faded out, and the integral taken over log k.
    """
    slope, curvature = linearise(energy)
    height = curvature * math.pi**2
    x = np.append(0, -((-slope) ** np.arange(3, 11)))
    edges = np.append(np.linspace(0, 200, 400)[:-1], np.exp(np.arange(np.log(200), 70, 1e-3)))
    edges = edges[np.log(edges + 1) < 4 - 6 * math.log(slope) + (-70 * math.log(slope)) ** 0.5]
    k, weights = (part.ravel() for part in gauss_rule(edges[:-1], edges[1:]))
    terms = characteristic(k, slope, faded=True) * weights / np.pi
    powers = (-1j * k / height) ** np.arange(3)[:, None] / height
    sums = [powers @ (terms * np.exp(-1j * k * at) * fade(k * abs(at))) for at in x]
    return x * height, np.real(sums).T


def test_it_matches_the_reference():
    table = reference("linear")
    values, _ = rows(nhdash.density(1.7, linear=True).derivatives(table["s"]))
    truth = np.array([table["density"], table["slope"], table["curvature"]])
    assert np.all(np.abs(values - truth).max(axis=1) < 1e-3 * TARGETS * np.abs(truth).max(axis=1))


@pytest.mark.parametrize("energy", [2 / 3**0.5, 1.5, 1.9, 2.5, 3, 9, 40])
def test_the_errors_cover_a_fourier_integral_near_zero(energy):
    s, truth = by_fourier_integral(energy)
    values, errors = rows(nhdash.density(energy, linear=True).derivatives(s))
    largest = np.abs(truth).max(axis=1, keepdims=True)
    assert np.all(np.abs(values - truth) <= errors + 1e-11 * largest)
    if energy <= 3:
        assert np.all(errors.T < TARGETS * largest.T)


@pytest.mark.parametrize(
    ("energy", "terms"), [(0.05, 512), (0.17, 2048), (0.18, 2048), (0.5, 2**15), (1, 2**19)]
)
def test_the_errors_cover_a_fourier_series_over_the_support(energy, terms):
    problem = linearise(energy)
    (low, high), height = problem.support, problem.curvature * math.pi**2
    k = 2 * np.pi / (high - low) * np.arange(1, terms)
    series = characteristic(k * height, problem.slope) * np.exp(-1j * k * low)
    truth = [np.fft.fft(np.append(m == 0, 2 * series * (-1j * k) ** m)).real for m in range(3)]
    truth = np.array(truth)[:, :: terms // 512] / (high - low)
    s = np.linspace(low, high, 512, endpoint=False)
    values, errors = rows(nhdash.density(energy, linear=True).derivatives(s))
    largest = np.abs(truth).max(axis=1, keepdims=True)
    assert np.all(np.abs(values - truth) <= errors + 1e-10 * largest)
    assert np.all(errors.T < TARGETS * largest.T)


@pytest.mark.parametrize("energy", [1e-6, 1e-3, 0.1, 0.6, 2.2, 30, 1e6])
def test_the_mean_and_the_variance_are_the_exact_ones(energy):
    solved, problem = nhdash.density(energy, linear=True), linearise(energy)
    breaks = solved._form.breaks
    cuts = np.union1d(breaks, (breaks[1:] + breaks[:-1]) / 2)
    s, weights = gauss_rule(cuts[:-1], cuts[1:])
    masses = solved.pdf(s) * weights
    assert masses.sum() == pytest.approx(1, abs=1e-9)
    assert (masses * s).sum() == pytest.approx(problem.mean, rel=1e-7)
    assert (masses * (s - problem.mean) ** 2).sum() == pytest.approx(problem.variance, rel=1e-7)
    assert solved.cdf(cuts[1:]) == pytest.approx(np.cumsum(masses.sum(axis=1)), abs=1e-9)


@pytest.mark.parametrize("energy", [0.1, 1.5])
def test_it_agrees_with_monte_carlo(energy):
    run = start_linear(energy, bins=100).refine(3 * 10**7)
    means, full = nhdash.density(energy, linear=True).bin_means(run.edges), run.counts > 1000
    assert np.mean(((run.density - means)[full] / run.density_error[full]) ** 2) < 1.7


@pytest.mark.parametrize("energy", [1e-100, 1e-9, 0.175, 2, 100, 1e5, 1e12])
def test_a_close_up_works_at_any_energy(energy):
    solved = finish(solve_linear(energy))
    for window in default_window(energy, linear=True), (-5e-6, 5e-6):
        found = finish(linear_close_up(solved, window))
        values, errors = rows(found)
        assert (found.s[0], found.s[-1]) == window
        assert np.all(np.diff(found.s) > 0) and len(found.s) <= 2000
        assert np.isfinite(values).all() and np.all(errors >= 0) and found.pdf.max() > 0
    assert repr(found).startswith("<LinearCloseUp energy=")


@pytest.mark.parametrize("inverse_slope", [2, 3, 4, 5, 8])
def test_a_step_that_maps_edges_onto_edges_adds_no_noise(inverse_slope):
    """Noise would be taken for detail, and be given ever more pieces."""
    energy = inverse_slope**0.5 - inverse_slope**-0.5
    sizes = [len(finish(solve_linear(e))._form.breaks) for e in (energy, 1.01 * energy)]
    assert sizes[0] < 1.2 * sizes[1]


def test_a_large_energy_has_the_distribution_of_one_kick():
    height = linearise(1e9).curvature * math.pi**2
    s = height * np.linspace(0.01, 0.99, 50)
    values, errors = rows(nhdash.density(1e9, linear=True).derivatives(s))
    truth = np.array([0.5 + 0 * s, -0.25 / s, 0.375 / s**2]) / np.sqrt(height * s)
    assert np.all(np.abs(values - truth) <= errors)
    assert values == pytest.approx(truth, rel=1e-6)


def test_there_is_no_density_at_zero_energy():
    with pytest.raises(nhdash.InputError, match="no density"):
        nhdash.density(0, linear=True)
    solved = finish(solve_linear(0))
    values, errors = rows(finish(linear_close_up(solved, default_window(0, linear=True))))
    assert not values.any() and np.isinf(errors).all()
    assert solved.cdf([-1e-9, 1e-9]).tolist() == [0, 1]


def test_shapes_are_kept_and_infinity_is_a_point():
    solved = nhdash.density("2/√3", linear=True)
    assert solved.derivatives(np.zeros((2, 3))).curvature.shape == (2, 3)
    assert solved.derivatives([]).slope.shape == (0,)
    assert solved.derivatives("-1/10").pdf == solved.pdf(-0.1) > 0
    assert solved.cdf([-np.inf, np.inf]) == pytest.approx([0, 1], abs=1e-9)
    assert not np.any(rows(solved.derivatives([-np.inf, np.inf])))
    with pytest.raises(nhdash.InputError, match="s: "):
        solved.derivatives(np.nan)
