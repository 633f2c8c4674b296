import numpy as np
import pytest

import nhdash
from nhdash.core.chains.profiles import summed_profile


def constant(size, *entries):
    return tuple(np.full(size, entry) for entry in entries)


@pytest.mark.parametrize("seed", range(24))
def test_profiles_are_those_of_dense_eigenvectors(seed):
    rng = np.random.default_rng(seed)
    diagonals = rng.normal(size=(3, 3 + seed)) + 1j * rng.normal(size=(3, 3 + seed))
    diagonals[1:] *= rng.random(diagonals[1:].shape) > 0.1 * (seed % 3)
    result = nhdash.spectrum(tuple(diagonals), ring=seed % 2 == 1)
    values, vectors = np.linalg.eig(result.matrix().toarray())
    assert result.summed_profile() == pytest.approx(np.sum(np.abs(vectors) ** 2, axis=1), abs=1e-9)
    for index, value in enumerate(result.eigenvalues):
        state = np.abs(vectors[:, np.argmin(np.abs(values - value))])
        assert np.exp(result.log_profile(index)) == pytest.approx(state / state.max(), abs=1e-9)


@pytest.mark.parametrize("bias", [0.01, 0.3, -3, 300])
@pytest.mark.parametrize("scale", [1, 1e-150, 1e150])
def test_the_skin_profile_of_the_clean_chain(bias, scale):
    sites = np.arange(1, 401)
    result = nhdash.spectrum(nhdash.tridiagonal(*constant(400, 0, scale, scale)).biased(bias))
    logs = np.log(np.abs(np.sin(np.pi * np.outer(sites, sites) / 401))) - bias * sites
    logs -= logs.max(axis=1, keepdims=True)
    weights = np.exp(2 * logs)
    exact = np.sum(weights / weights.sum(axis=1, keepdims=True), axis=0)
    assert result.summed_profile() == pytest.approx(exact, rel=1e-8, abs=1e-140)
    assert result.log_profile(399) == pytest.approx(logs[0], abs=1e-7)


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize("decades", [0, 200])
def test_a_normal_matrix_is_flat(ring, decades):
    rng = np.random.default_rng(1)
    diagonal, hoppings = rng.normal(size=(2, 300)) * 10 ** np.linspace(-decades, decades, 300)
    hoppings[-1] = hoppings[0]
    # i·H has the eigenvectors of H, but is not recognised as Hermitian.
    result = nhdash.spectrum((1j * diagonal, 1j * hoppings, 1j * hoppings), ring=ring)
    assert result.summed_profile() == pytest.approx(np.ones(300), abs=1e-7)


@pytest.mark.parametrize(("upper", "lower"), [(1j, 1j), (1, 1), (2, 1), (0, 1)])
def test_a_clean_ring_is_flat_even_with_double_eigenvalues(upper, lower):
    result = nhdash.spectrum(constant(200, 1j, upper, lower), ring=True)
    assert result.summed_profile() == pytest.approx(np.ones(200), abs=1e-4)


@pytest.mark.parametrize("glue", [0, 1e-30])
@pytest.mark.parametrize("ring", [False, True])
def test_equal_pieces_share_their_repeated_eigenvalues(glue, ring):
    piece = np.array([[1j, 2j, 0], [1j, 3j, glue], [1j, 3j, glue]])
    result = nhdash.spectrum(tuple(np.tile(piece, 5)), ring=ring)
    assert result.summed_profile() == pytest.approx(np.ones(15), abs=1e-6)


def test_a_jordan_block_counts_its_one_eigenvector_each_time():
    result = nhdash.spectrum(constant(5, 2, 1, 0))
    assert result.summed_profile() == pytest.approx([5, 0, 0, 0, 0])
    assert result.log_profile(3).tolist() == [0] + [-np.inf] * 4
    exceptional = nhdash.spectrum(([1j, -1j], [2], [0.5]))  # its eigenvector is (2, −i)
    assert exceptional.summed_profile() == pytest.approx([1.6, 0.4], abs=1e-5)


def test_a_long_sum_yields_often():
    *pauses, total = summed_profile(nhdash.spectrum(nhdash.chain(bias=0.2), 1500, ring=True))
    assert len(pauses) > 10
    assert total.sum() == pytest.approx(1500)
