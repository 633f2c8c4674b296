import math

import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq, linear_sum_assignment

import nhdash
from nhdash.chains.models.table import MODELS
from nhdash.chains.spectra import eigenvalues as eigenvalues_module
from nhdash.computing.results import result_of


def distances(ours, theirs):
    """From each of ours to its partner among theirs, one to one."""
    table = np.abs(ours[:, None] - np.asarray(theirs, complex))
    return table[linear_sum_assignment(table)]


def dense(result):
    return np.linalg.eigvals(result.matrix().toarray())


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("ring", "bias"), [(False, 0), (True, 0), (True, 0.3), (True, -1)])
def test_against_lapack(model, ring, bias):
    result = nhdash.spectrum(nhdash.chain(model, bias=bias), 240, seed=2, ring=ring)
    assert result.converged and result.method in ("aberth", "precise")
    assert (
        distances(result.eigenvalues, dense(result)).max() < 1e-6
    )  # LAPACK's limit at a double root


@pytest.mark.parametrize("model", ["phase", "sign", "roots", "hn-binary"])
@pytest.mark.parametrize("ring", [False, True])
def test_errors_cover_the_distance_to_high_precision(model, ring):
    for size in (3, 4, 7, 11, 15):
        result = nhdash.spectrum(model, size, seed=size, ring=ring)
        matrix = result.matrix().toarray()
        if model != "phase" and model != "roots":
            matrix = matrix.real.round()  # a multiple root would feel the rounding of e^{iπ}
        with mpmath.workdps(120):
            exact = mpmath.eig(mpmath.matrix(matrix.tolist()), right=False)
        assert np.all(distances(result.eigenvalues, exact) <= result.errors + 1e-20)


def test_the_sign_models_repeated_eigenvalues():
    from flint import fmpz_mat

    repeated = 0
    for seed in range(400):
        result = nhdash.spectrum("sign", 7 + seed % 25, seed=seed)
        matrix = fmpz_mat(result.matrix().toarray().real.round().astype(int).tolist())
        roots = matrix.charpoly().complex_roots()
        repeated += any(count > 1 for _, count in roots)
        exact = [complex(root) for root, count in roots for _ in range(count)]
        assert result.converged
        assert np.all(distances(result.eigenvalues, exact) <= result.errors)
    assert repeated > 10


@pytest.mark.parametrize("size", [1, 3, 501])
def test_an_odd_chain_has_an_exact_zero_mode(size):
    assert 0 in nhdash.spectrum("phase", size).eigenvalues


def test_bias_does_not_move_an_open_chains_eigenvalues():
    biased = nhdash.spectrum(nhdash.chain("hn-box", bias=1), 300)
    assert not biased.eigenvalues.imag.any()
    unbiased = np.linalg.eigvalsh(nhdash.spectrum("hn-box", 300).matrix().toarray())
    assert biased.eigenvalues.real == pytest.approx(unbiased, abs=1e-11)


def test_the_clean_chain_is_a_cosine_band():
    result = nhdash.spectrum(nhdash.chain("arc", 0), 500)
    assert result.eigenvalues == pytest.approx(
        -2 * np.cos(np.pi * np.arange(1, 501) / 501), abs=1e-11
    )


def test_the_largest_size_follows_the_solvers_n():
    result = nhdash.spectrum("phase", 20_000)
    table = nhdash.curves([0.5, 1, 1.5])
    assert (result.converged, result.method) == (True, "aberth")
    inside = [np.mean(np.abs(result.eigenvalues) < energy) for energy in table.energy]
    assert inside == pytest.approx(table.integrated_dos, abs=0.006)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_roots_of_unity_fill_a_polygon(order):
    eigenvalues = nhdash.spectrum(nhdash.chain("roots", order), 3000).eigenvalues
    normals = np.exp(1j * np.pi * (np.arange(2 * order) + 0.5) / order)
    reach = (eigenvalues[:, None] / normals).real.max() / (2 * math.cos(math.pi / (2 * order)))
    assert 0.9 < reach <= 1


def test_a_biased_ring_has_a_hole_where_gamma_is_below_the_bias():
    radius = brentq(lambda energy: nhdash.curves(energy).gamma[0] - 0.2, 0.8, 1.5, xtol=1e-4)
    moduli = np.abs(nhdash.spectrum(nhdash.chain(bias=0.2), 4000, ring=True).eigenvalues)
    assert moduli.min() == pytest.approx(radius, abs=0.06)
    assert np.quantile(moduli, 0.2) == pytest.approx(radius, abs=0.02)


def test_a_failed_solve_falls_back_or_says_so(monkeypatch):
    find_roots = eigenvalues_module.find_roots

    def losing_a_root(*arguments):
        roots = yield from result_of(find_roots(*arguments))
        roots[0] = roots[1]
        yield roots

    right = nhdash.spectrum(nhdash.chain(bias=1), 200).eigenvalues
    monkeypatch.setattr(eigenvalues_module, "find_roots", losing_a_root)
    small = nhdash.spectrum(nhdash.chain(bias=1), 200)
    assert (small.method, small.converged) == ("dense", True)
    assert distances(small.eigenvalues, right).max() < 1e-9
    monkeypatch.setattr(eigenvalues_module, "_RESCUE_BUDGET", 0)
    assert not nhdash.spectrum("phase", 2002).converged


@pytest.mark.parametrize(("ring", "bias"), [(False, 0), (False, 0.1), (True, 0), (True, 0.3)])
def test_a_profile_is_the_modulus_of_the_eigenvector(ring, bias):
    result = nhdash.spectrum(nhdash.chain(bias=bias), 40, ring=ring)
    values, vectors = np.linalg.eig(result.matrix().toarray())
    for index in (0, 13, 25):
        state = np.abs(vectors[:, np.argmin(np.abs(values - result.eigenvalues[index]))])
        assert np.exp(result.log_profile(index)) == pytest.approx(state / state.max(), abs=1e-9)


def test_a_state_decays_at_the_rate_gamma_far_below_underflow():
    result = nhdash.spectrum("phase", 6000)
    logs, gamma = result.log_profile(0), nhdash.curves(result.eigenvalues[0]).gamma[0]
    assert -logs.min() / abs(logs.argmin() - logs.argmax()) == pytest.approx(gamma, rel=0.03)
