"""The three models with other disorder than phases and a real V, and models given as functions."""

import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy.linalg import eigvalsh_tridiagonal

import nhdash
from nhdash.chains.models.table import MODELS
from nhdash.chains.recurrence import phasors
from nhdash.computing.random import generator


def dense(matrix):
    return np.diag(matrix.diagonal) + np.diag(matrix.upper[:-1], 1) + np.diag(matrix.lower[:-1], -1)


def rough(rng, size):
    """Every entry is complex and random, and each bond depends on the site before it."""
    diagonal, upper, lower = rng.normal(size=(3, size)) + 1j * rng.normal(size=(3, size))
    return diagonal, (3 * upper * abs(diagonal))[:-1], lower[:-1]


@pytest.mark.parametrize("model", MODELS)
def test_what_a_model_says_of_its_spectrum(model):
    chain = nhdash.chain(model)
    eigenvalues = np.linalg.eigvals(dense(chain.matrix(generator(0), 60)))
    assert chain.is_real_when_open == (np.abs(eigenvalues.imag).max() < 1e-9)
    if model != "hn-cauchy":
        furthest = np.abs([eigenvalues.real, eigenvalues.imag]).max()
        assert chain.reach / 2 < furthest < chain.reach


@pytest.mark.parametrize("model", MODELS)
def test_draw_agrees_with_matrix_or_refuses(model):
    chain = nhdash.chain(model)
    if model in ("dyson", "complex-box"):
        with pytest.raises(nhdash.InputError, match="use matrix"):
            chain.draw(generator(1), 9)
        return
    (upper, lower, potential), drawn = chain.draw(generator(1), 9), chain.matrix(generator(1), 9)
    assert np.array_equal(
        [potential, phasors(upper), phasors(lower)], [drawn.diagonal, drawn.upper, drawn.lower]
    )


@pytest.mark.parametrize("strength", [0.5, 1.9, 2, 3, 10])
def test_aubry_andre_on_its_spectrum(strength):
    chain = nhdash.chain("aubry-andre", strength)
    drawn = chain.matrix(generator(7), 30_000)
    bands = drawn.diagonal.real, drawn.upper.real[:-1]
    energies = [
        eigvalsh_tridiagonal(*bands, select="i", select_range=(k, k))[0]
        for k in (1000, 9000, 15_000, 26_000)
    ]
    for seed in range(5):
        gamma, error = nhdash.lyapunov(chain, energies, 30_000, seed=seed)
        assert np.all(np.abs(gamma - max(0, math.log(strength / 2))) < 2 * error)
        assert error.max() < 2e-3


def test_dysons_singularity():
    """1/γ grows as |log E|/σ², with σ² the variance of log t."""
    chain = nhdash.chain("dyson", 1.5)
    (near, nearer), _ = nhdash.lyapunov(chain, [1e-3, 1e-13], 3 * 10**6)
    assert (1 / nearer - 1 / near) / math.log(1e10) == pytest.approx(3 / 1.5**2, rel=0.05)


@pytest.mark.parametrize("model", ["complex-box", "dyson", "aubry-andre", rough])
def test_the_thouless_formula_with_dense_eigenvalues(model):
    chain, energies = nhdash.chain(model), np.array([0.8 + 0.3j, 1.1j, 4 + 1j])
    potentials = []
    for seed in range(12):
        drawn = chain.matrix(generator(seed), 150)
        distances = np.abs(energies[:, None] - np.linalg.eigvals(dense(drawn)))
        hopping = np.log(np.abs(drawn.upper * drawn.lower)[:-1]).mean() / 2
        potentials.append(np.log(distances).mean(axis=1) - hopping)
    # Three standard errors of the mean, and the two ends of so short a chain.
    tolerance = 3 * np.std(potentials, axis=0) / math.sqrt(12) + 1 / 150
    gamma = nhdash.lyapunov(chain, energies, 10**5).value
    assert np.all(np.abs(gamma - np.mean(potentials, axis=0)) < tolerance)


def test_a_function_gives_its_matrix_with_the_bias():
    chain = nhdash.chain(lambda rng, size: (np.arange(size), 2j, [1, 2]), bias=0.5)
    up, down = 2j * math.exp(0.5), math.exp(-0.5)
    expected = np.array([[0, up, 0], [down, 1, up], [0, 2 * down, 2]])
    assert dense(chain.matrix(generator(0), 3)) == pytest.approx(expected)
    with pytest.raises(nhdash.InputError, match=r"lower .* joins the ends"):
        chain.matrix(generator(0), 3, ring=True)


def test_a_functions_chain_can_be_hashed_and_pickled():
    chain = nhdash.chain(rough, bias=0.1)
    assert chain.has_potential
    assert {pickle.loads(pickle.dumps(chain)), chain} == {nhdash.chain(rough, bias=0.1)}
    assert chain != nhdash.chain(lambda rng, size: (0, 1, 1), bias=0.1)
    eigenvalues = np.linalg.eigvals(dense(chain.matrix(generator(1), 100)))
    assert chain.reach / 5 < np.abs(eigenvalues).max() < chain.reach


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda size: (0, 1, 1), "two arguments"),
        (lambda rng, size: None, r"returned None, not \(diagonal"),
        (lambda rng, size: (0, 1), r"not \(diagonal"),
        (lambda rng, size: (np.ones(size - 1), 1, 1), "diagonal has the shape"),
        (lambda rng, size: (0, np.ones((size, 2)), 1), "upper has the shape"),
        (lambda rng, size: (0, 1, "one"), "lower is 'one'"),
        (lambda rng, size: (0, 1, [[1], [1, 2]]), "not a number"),
        (lambda rng, size: (0, np.where(np.arange(size) == 3, np.nan, 1), 1), "nan.* index 3"),
        (lambda rng, size: (0, 1, np.arange(size) != 5), "0 at index 5.* infinite"),
    ],
)
def test_a_bad_function_is_refused_with_its_cause(function, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        nhdash.lyapunov(function, 1, 100)


@pytest.mark.parametrize("scale", [1e-300, 1e-20, 1e-9, 1e9, 1e290])
def test_the_units_and_the_gauge_do_not_matter(scale):
    def scaled(rng, size):
        diagonal, upper, lower = rough(rng, size)
        return scale * diagonal, scale * 1e5j * upper, scale * lower / 1e5j

    energy = 0.8 + 0.3j if scale < 1e12 else 0
    expected = nhdash.lyapunov(rough, energy, 10**4).value
    # The same chain, so only the norm at its two ends can differ.
    found = nhdash.lyapunov(nhdash.chain(scaled, bias=1), scale * energy, 10**4).value
    assert found == pytest.approx(expected, abs=3e-4)


def test_entries_over_the_whole_range_of_floats():
    """Against the recurrence in arbitrary precision, of the sites after the burn-in."""

    entries = 10 ** generator(0).uniform(-300, 300, (3, 512 + 3200 + 1))
    for energy in (0, 1e12j):
        now, before, norms = mpmath.mpc(1), mpmath.mpc(1), []
        moduli = [mpmath.sqrt(mpmath.mpf(u) * v) for u, v in entries[1:].T]
        for n in range(512 + 3200):
            diagonal = energy - mpmath.mpf(entries[0, n])
            now, before = (diagonal * now - moduli[max(n - 1, 0)] * before) / moduli[n], now
            norms.append(abs(now) ** 2 + abs(before) ** 2)
        expected = float(mpmath.log(norms[-1] / norms[511])) / 2 / 3200
        found = nhdash.lyapunov(lambda rng, size: tuple(entries), energy, 3200)
        assert found.value == pytest.approx(expected, rel=1e-10)


def test_a_correlated_function_keeps_its_correlations():
    """Random dimers (Dunlap, Wu and Phillips) are transparent at the energy of either kind."""

    def dimers(rng, size):
        return np.repeat(rng.choice([-0.6, 0.6], size), 2)[:size], 1, 1

    (resonant, other), error = nhdash.lyapunov(dimers, [0.6, 1.2], 12 * 10**5)
    assert abs(resonant) < 2 * error[0] < 1e-4
    assert other > 0.01
