import math

import numpy as np
import pytest

import nhdash
from nhdash.chains.growth.scans import map_gamma
from nhdash.chains.recurrence import phasors
from nhdash.computing.results import finish

VISWANATH = math.log(1.1319882487943)


def cauchy_gamma(energy, width):
    shifted = np.real(energy) + 1j * (np.abs(np.imag(energy)) + width)
    return np.arccosh((np.abs(shifted + 2) + np.abs(shifted - 2)) / 4)


def test_phasors():
    turns = np.linspace(-2, 2, 1001)
    assert phasors(turns) == pytest.approx(np.exp(2j * np.pi * turns), abs=2e-13)
    assert phasors(np.array([0, 0.25, 0.5, 0.75, 1])).tolist() == [1, 1j, -1, -1j, 1]


def test_viswanaths_constant():
    value, error = nhdash.lyapunov("sign", 1, 10**8)
    assert abs(value - VISWANATH) < 4 * error < 3e-4


@pytest.mark.parametrize(
    ("chain", "energy", "truth"),
    [
        ("sign", 1, VISWANATH),
        (nhdash.chain("hn-cauchy", 0.5), 0.8 + 0.3j, cauchy_gamma(0.8 + 0.3j, 0.5)),
    ],
)
def test_about_95_percent_of_runs_are_within_two_errors(chain, energy, truth):
    runs = [nhdash.lyapunov(chain, energy, 10**5, seed=seed) for seed in range(300)]
    assert 0.91 < np.mean([abs(value - truth) <= 2 * error for value, error in runs]) < 0.99


@pytest.mark.parametrize(
    "chain", ["phase", nhdash.chain("arc", 2 * math.pi), nhdash.chain("von-mises", 0)]
)
def test_uniform_phases_give_the_papers_gamma(chain):
    value, error = nhdash.lyapunov(chain, 1.2 * np.exp(0.7j), 3 * 10**6)
    assert abs(value - 0.25576220385) < 4 * error


@pytest.mark.parametrize("energy", [0, 1, 2, 3, 1j, 1e12])
def test_the_clean_chain(energy):
    value, error = nhdash.lyapunov(nhdash.chain("arc", 0), energy, 10**6)
    assert abs(value - cauchy_gamma(energy, 0)) <= 2 * error < 1e-3


@pytest.mark.parametrize("model", ["arc", "roots", "hn-binary"])
def test_the_thouless_formula(model):
    eigenvalues = np.concatenate(
        [nhdash.spectrum(model, 4000, seed=n).eigenvalues for n in range(5)]
    )
    for energy in (0.8 + 0.3j, 0.1 + 1.1j):
        potential = np.mean(np.log(np.abs(energy - eigenvalues)))
        assert nhdash.lyapunov(model, energy, 10**6).value == pytest.approx(potential, abs=0.008)


@pytest.mark.slow
def test_the_map_follows_the_cauchy_formula_within_its_errors():
    maps = [finish(map_gamma(nhdash.chain("hn-cauchy"), 16_000, seed)) for seed in range(25)]
    misses = [(found.gamma - cauchy_gamma(found.energies, 1)) / found.error for found in maps]
    assert 0.7 < np.sqrt(np.mean(np.square(misses))) < 1.4


def test_a_biased_rings_complex_eigenvalues_lie_on_the_contour():
    chain = nhdash.chain("hn-box", 2, bias=0.5)
    found = finish(map_gamma(chain, 20_000, 0))
    curve = found.region.contour(found.gamma, chain.bias)
    eigenvalues = nhdash.spectrum(chain, 2000, ring=True).eigenvalues
    off_axis = eigenvalues[np.abs(eigenvalues.imag) > 0.1]
    assert len(off_axis) > 500
    assert np.nanmin(np.abs(off_axis[:, None] - curve), axis=1).max() < 0.1
