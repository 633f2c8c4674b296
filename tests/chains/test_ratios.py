"""The histogram of r for any model, against exact measures and the paper's P."""

import math
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np
import pytest

import nhdash
from nhdash.chains.ratio_runs import grow_ratios
from nhdash.chains.ratio_walk import bulk_window
from nhdash.chains.ratios import start_ratios
from nhdash.computing import parallel
from nhdash.computing.random import generator
from nhdash.computing.results import finish

ratios = partial(nhdash.ratios, threads=1)
GOLDEN = (1 + math.sqrt(5)) / 2


def ratios_of(matrix, energy, window, bins):
    return start_ratios(matrix, energy, 0, window, bins)


def stern_brocot(x):
    """Prob(r < x) for the sign model at E = 1, where r′ = |1 ± 1/r|.

    The mediant divides each interval's mass in the golden ratio. The greater share is on the right
    for (0, ∞), and changes sides at each depth.
    """
    low, high, below, mass, share = (0, 1), (1, 0), 0.0, 1.0, GOLDEN**-2
    while x * low[1] != low[0]:
        mediant = low[0] + high[0], low[1] + high[1]
        if x < Fraction(*mediant):
            high, mass = mediant, mass * share
        else:
            low, below, mass = mediant, below + mass * share, mass * (1 - share)
        share = 1 - share
    return below


def exact_density(low, high, bins):
    edges = [low + (high - low) * Fraction(k, bins) for k in range(bins + 1)]
    return np.diff([stern_brocot(edge) for edge in edges]) * float(bins / (high - low))


def deviations(run, exact):
    """In units of the error, in the bins that expect enough counts for that to be Gaussian."""
    full = exact * np.diff(run.edges) * run.steps > 50
    return ((run.density - exact) / run.density_error)[full]


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


def test_the_stern_brocot_measure_is_invariant():
    for x in (Fraction(p, q) for p in range(1, 25) for q in range(1, 25) if p != q):
        plus = 1 - stern_brocot(1 / (x - 1)) if x > 1 else 0
        minus = (stern_brocot(1 / (1 - x)) if x < 1 else 1) - stern_brocot(1 / (1 + x))
        assert stern_brocot(x) == pytest.approx((plus + minus) / 2, abs=1e-14)


@pytest.mark.parametrize(
    ("low", "high"), [("0", "4"), ("3/2", "5/3"), ("21/13", "13/8"), ("144/89", "233/144")]
)
def test_the_sign_model_has_that_measure_at_every_depth(low, high):
    low, high = Fraction(low), Fraction(high)
    run = ratios("sign", 1, 10**7, window=(low, high), bins=120)
    exact = exact_density(low, high, 120)
    found = deviations(run, exact)
    assert len(found) > 60
    assert 0.75 < rms(found) < 1.3
    assert np.abs(found).max() < 4.5
    assert exact.max() > 3 * exact.mean()  # it does not become smooth
    assert run.below / run.steps == pytest.approx(stern_brocot(low), abs=1e-3)
    assert abs(run.gamma.value - math.log(1.1319882487943)) < 4 * run.gamma.error < 1e-3


@pytest.mark.parametrize("energy", [0.2, 0.6 + 0.8j, 1.5j])
def test_the_phase_model_has_the_papers_density(energy):
    run = ratios("phase", energy, 3 * 10**6, window=(0, 4), bins=300)
    found = deviations(run, np.diff(nhdash.density(energy).cdf(run.edges)) * 75)
    assert 0.85 < rms(found) < 1.2
    assert 0.6 < np.mean(np.abs(found) < 1) < 0.76
    assert abs(run.gamma.value - nhdash.curves(energy).gamma[0]) < 4 * run.gamma.error


def test_roots_of_unity_approach_the_papers_density():
    distances = []
    for order in 2, 4, 8, 16:
        run = ratios(nhdash.chain("roots", order), 1.2, 2 * 10**6, window=(0, 4), bins=2000)
        exact = nhdash.density(1.2).cdf(run.edges[1:])
        distances.append(np.abs(np.cumsum(run.counts) / run.steps - exact).max())
    assert all(after < before / 2 for before, after in pairwise(distances))
    assert distances[-1] < 0.005


def cauchy_gamma(energy):
    x, y = energy.real, abs(energy.imag) + 1
    return math.acosh((math.hypot(x + 2, y) + math.hypot(x - 2, y)) / 4)


def test_errors_cover_the_truth_in_short_runs():
    """With a Cauchy potential and a real E, z has a Cauchy distribution around w = E + i − 1/w."""
    w = max(np.roots([1, -(0.5 + 1j), 1]), key=abs)
    runs = [ratios("hn-cauchy", 0.5, 10**4, seed=s, window=(0, 3), bins=6) for s in range(60)]
    edges = runs[0].edges
    cdf = (np.arctan((edges - w.real) / w.imag) + np.arctan((edges + w.real) / w.imag)) / np.pi
    assert 0.85 < rms([deviations(run, 2 * np.diff(cdf)) for run in runs]) < 1.2
    assert 0.75 < rms([(r.gamma.value - cauchy_gamma(0.5)) / r.gamma.error for r in runs]) < 1.3


def test_a_correlated_model_is_drawn_whole():
    run = ratios(nhdash.chain("aubry-andre", 3), 0, 10**6)  # E = 0 is in the spectrum
    assert abs(run.gamma.value - math.log(1.5)) < 4 * run.gamma.error < 1e-3


@pytest.mark.parametrize("model", ["dyson", "complex-box"])
def test_the_mean_of_log_r_is_gamma_whatever_the_bias(model):
    energy, chain = 1 + 1j, nhdash.chain(model, 0.5, bias=2)
    run = ratios(chain, energy, 10**6, window=(0, 20), bins=20_000)
    assert run.above < 10
    mean = run.counts @ np.log(run.edges[1:] - 0.0005) / run.steps
    assert mean == pytest.approx(run.gamma.value, abs=2e-4)
    other = nhdash.lyapunov(chain, energy, 10**6, seed=1)
    assert abs(other.value - run.gamma.value) < 4 * math.hypot(other.error, run.gamma.error)


def test_a_function_gives_the_measure_of_its_balanced_chain():
    def signs(rng, size):
        skew = 10 ** rng.uniform(-30, 30, size - 1)
        return 0, 1e-50 * skew * rng.choice([-1, 1], size - 1), 1e-50 / skew

    run = ratios(signs, 1e-50, 10**6, window=(0, 4), bins=120)
    assert 0.75 < rms(deviations(run, exact_density(Fraction(0), Fraction(4), 120))) < 1.3


def test_a_cut_is_an_infinite_ratio_and_ends_all_memory():
    run = ratios(lambda rng, n: (0, rng.random(n) < 0.75, 1), 0.1j, 10**5, window=(0, 100))
    assert run.mixed
    assert run.above / run.steps == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("chain", "energy"),
    [
        ("sign", 0),
        ("dyson", 0),
        (nhdash.chain("hn-box", 0), 1),
        (nhdash.chain("aubry-andre", 1), 0),
    ],
)
def test_a_chain_with_no_growth_is_said_not_to_forget(chain, energy):
    run = ratios(chain, energy, 10**6)
    assert not run.mixed
    assert "mixed=False" in repr(run) and np.isinf(run.density_error).all()
    assert abs(run.gamma.value) <= run.gamma.error < 0.01
    assert run.below + run.counts.sum() + run.above == 10**6


def test_errors_cover_the_truth_where_a_chain_moves_slowly():
    runs = [ratios("phase", 0.05, 10**4, seed=seed, bins=200, window=(0, 4)) for seed in range(8)]
    means = nhdash.density(0.05).bin_means(runs[0].edges)
    misses = np.array([np.abs(run.density - means) / run.density_error for run in runs])
    assert np.mean(misses > 2) < 0.05 and misses.max() < 5


def test_a_run_does_not_depend_on_where_it_stopped_or_on_threads():
    def outcome(run):
        return run.steps, run.counts.tolist(), run.density_error.tolist(), run.gamma

    start = start_ratios(nhdash.chain("aubry-andre"), 0.3j, 7, (0, 3), 10)
    total, run, kept = 2**20 + 12_345, start, []
    for steps in 1, 33, 5000, 2**19, 2**19 + 1, total:
        run = finish(grow_ratios(run, steps))
        assert run.below + run.counts.sum() + run.above == run.steps == steps
        kept.append((run, outcome(run)))
    stages = list(grow_ratios(start, total))
    assert stages.count(None) > 4
    assert outcome(stages[-1]) == outcome(run)
    assert outcome(finish(grow_ratios(start, total, parallel.threads(2)))) == outcome(run)
    assert all(outcome(earlier) == then for earlier, then in kept)
    assert start.steps == start.counts.sum() == 0
    assert len({start, run}) == 2
    assert ratios("aubry-andre", 0.3j, total, seed=8, window=(0, 3), bins=10).gamma != run.gamma


def test_the_ratios_along_a_matrix_are_those_of_its_minors():
    rng, energy = generator(0), 0.4 - 0.3j
    diagonal, upper, lower = rng.normal(size=(3, 120)).view(complex)
    whole = energy * np.eye(60) - nhdash.tridiagonal(diagonal, upper, lower).to_sparse().toarray()
    minors = [1, *(abs(np.linalg.det(whole[:n, :n])) for n in range(1, 60))]
    r = np.divide(minors[1:], minors[:-1]) / np.sqrt(np.abs(upper * lower))[:-1]
    for unit in 1, 1e-250, 1e300:
        matrix = nhdash.tridiagonal(unit * diagonal, unit * upper, unit * lower)
        run = ratios_of(matrix, unit * energy, (0.5, 3), 25)
        assert np.array_equal(run.counts, np.histogram(r, run.edges)[0])
        assert (run.steps, run.below, run.above) == (59, np.sum(r < 0.5), np.sum(r > 3))
        assert run.gamma.value == pytest.approx(np.log(r).mean(), abs=0.02)
    assert np.isnan([run.gamma.error, *run.density_error]).all()


def test_exact_zeros_are_harmless():
    """At E = 1 a clean chain has z = 1, 0, ∞, 1, 0, ∞, …"""
    run = ratios_of(nhdash.tridiagonal([0] * 301, [1] * 300, [1] * 300), 1, (0, 1.5), 2)
    assert (run.below, run.counts.tolist(), run.above) == (0, [100, 100], 100)
    assert run.gamma.value == pytest.approx(0, abs=0.002)
    # Here E is an eigenvalue of the first site, which is cut off from the rest.
    run = ratios_of(nhdash.tridiagonal([1, 0, 0], [0, 1], [0, 1]), 1, (0, 1.5), 2)
    assert (run.counts.tolist(), run.above) == ([0, 1], 1)
    assert ratios_of(nhdash.tridiagonal([[1]]), 1, None, 2).density.tolist() == [0, 0]


@pytest.mark.parametrize("model", ["phase", "sign", "hn-cauchy", "dyson"])
@pytest.mark.parametrize("energy", [1, 0.5j, 30, 5e11])
def test_the_default_window_holds_the_bulk(model, energy):
    chain = nhdash.chain(model)
    matrix = chain.matrix(generator(0), 500)
    for run in ratios(chain, energy, 10**4), ratios_of(matrix, energy, None, 10):
        assert run.counts.sum() > 0.9 * run.steps
    low, high = bulk_window(chain, energy)
    assert 0 <= low < high < 20 * (1 + abs(energy))
