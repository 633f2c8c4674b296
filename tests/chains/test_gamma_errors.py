"""The errors of γ₀ against the truth, over many seeds, and the laws of weak disorder."""

import math

import numpy as np
import pytest

import nhdash
from nhdash.chains.growth.scans import gamma_along
from nhdash.chains.models.weak_disorder import weak_disorder
from nhdash.computing.results import finish


def at_points(chain, energies, steps, seed):
    return nhdash.lyapunov(chain, energies, steps, seed=seed)


def along_line(chain, energies, steps, seed):
    found = finish(gamma_along(chain, energies[0], energies[-1], len(energies), steps, seed))
    return found.gamma, found.error


def misses_and_errors(method, chain, energies, steps, seeds, truth):
    runs = np.array([method(chain, energies, steps, seed) for seed in range(seeds)])
    return runs[:, 0] - truth, runs[:, 1]


@pytest.mark.parametrize(
    ("method", "width", "steps"),
    [(at_points, 0.01, 10**6), (at_points, 0.1, 10**5), (along_line, 0.05, 4 * 10**4)],
)
def test_under_weak_disorder_the_error_is_the_scatter_about_the_truth(method, width, steps):
    energies, seeds = np.linspace(0, 1.8, 4), 100
    truth = (2 * width) ** 2 / np.where(energies == 0, 105.045, 24 * (4 - energies**2))
    chain = nhdash.chain("hn-box", width)
    misses, errors = misses_and_errors(method, chain, energies, steps, seeds, truth)
    scatter = np.sqrt(np.mean(misses**2, axis=0))
    assert errors.mean(axis=0) / scatter == pytest.approx(1, abs=0.3)
    assert np.all(np.abs(misses.mean(axis=0)) < 3.5 * scatter / math.sqrt(seeds))
    assert 0.91 < np.mean(np.abs(misses) < 2 * errors) < 0.99


def test_the_band_centre_anomaly_shows():
    chain, anomalous, usual = nhdash.chain("hn-box", 0.1), 0.2**2 / 105.045, 0.2**2 / 96
    gamma, error = nhdash.lyapunov(chain, 0, 10**7)
    assert error / gamma == pytest.approx(0.016, abs=0.004)
    assert abs(gamma - anomalous) < 3 * error < usual - gamma


@pytest.mark.parametrize("method", [at_points, along_line])
@pytest.mark.parametrize("steps", [1000, 10**5])
def test_the_clean_chain_near_its_band_edges(method, steps):
    chain = nhdash.chain("hn-box", 0)
    for ends in ([-2, 2], [0, 1], [2 - 1e-9, 2 + 1e-9], [2 - 1e-4, 2 + 1e-4], [1 + 1e-5j, 3]):
        truth = np.arccosh(np.array(ends, complex) / 2).real
        misses, errors = misses_and_errors(method, chain, ends, steps, 3, truth)
        assert np.all(np.abs(misses) < 2 * errors)
        assert errors.max() < 10 / steps


@pytest.mark.parametrize("model", ["dyson", "phase", "sign"])
def test_errors_cover_a_gamma_of_0_at_the_centre(model):
    misses, errors = misses_and_errors(at_points, model, [0], 10**4, 150, 0)
    assert np.mean(np.abs(misses) < 2 * errors) > 0.9
    assert errors.mean() < 0.007  # Dyson's log |ψ| is a random walk: 0.58/√steps


def test_the_lines_errors_under_strong_disorder():
    chain, energies = nhdash.chain("hn-cauchy", 0.5), np.linspace(-1, 3 + 1j, 5)
    shifted = energies + 0.5j
    truth = np.arccosh((np.abs(shifted + 2) + np.abs(shifted - 2)) / 4)
    assert weak_disorder(chain, energies.conj()) == pytest.approx(truth)
    misses, errors = misses_and_errors(along_line, chain, energies, 5000, 200, truth)
    assert 0.91 < np.mean(np.abs(misses) < 2 * errors) < 0.99


@pytest.mark.parametrize(
    ("model", "parameter"),
    [
        ("hn-box", 0.3), ("hn-binary", 0.17), ("complex-box", 0.2), ("dyson", 0.15),
        ("arc", 0.5), ("von-mises", 50),
    ],
)  # fmt: skip
def test_each_law_of_weak_disorder(model, parameter):
    chain, energies = nhdash.chain(model, parameter), [0, -0.5, 1.2, 1.6]
    gamma, error = nhdash.lyapunov(chain, energies, 4 * 10**6)
    law = weak_disorder(chain, energies)
    # The next order is smaller by about the variance of the disorder, which is near 0.02.
    assert np.all(np.abs(gamma - law) < 3 * error + 0.02 * law)
    assert np.all(error[1:] < 0.03 * law[1:])
    assert np.isnan(weak_disorder(chain, [2, -3, 1 + 0.1j])).all()


@pytest.mark.parametrize(
    ("model", "energy", "released"),
    [
        ("sign", 1, 0.12400954119903485),
        ("hn-box", 0.5, 0.044528853999651),
        ("roots", 0.8 + 0.3j, 0.12422128876127445),
    ],
)
def test_a_seed_keeps_its_value_where_the_ends_do_not_matter(model, energy, released):
    assert nhdash.lyapunov(model, energy, 10**5, seed=4).value == pytest.approx(released, abs=1e-13)
