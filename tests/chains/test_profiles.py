import mpmath
import numpy as np
import pytest

import nhdash
from nhdash.chains.spectra.profiles import summed_profile
from tests.support import MATRICES, reference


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
    # (1 + i)·H has the eigenvectors of H, but is not recognised as normal.
    result = nhdash.spectrum(tuple((1 + 1j) * np.array([diagonal, hoppings, hoppings])), ring=ring)
    assert result.summed_profile() == pytest.approx(np.ones(300), abs=1e-7)


@pytest.mark.parametrize(("upper", "lower"), [(1j, 1j), (1 + 1j, 1 + 1j), (2, 1), (0, 1)])
def test_a_clean_ring_is_flat_even_with_double_eigenvalues(upper, lower):
    result = nhdash.spectrum(constant(200, 1j, upper, lower), ring=True)
    assert result.summed_profile() == pytest.approx(np.ones(200), abs=1e-4)


@pytest.mark.parametrize("glue", [0, 1e-30])
@pytest.mark.parametrize("ring", [False, True])
def test_equal_pieces_share_their_repeated_eigenvalues(glue, ring):
    piece = (1 + 1j) * np.array([[1, 2, 0], [1, 3, glue], [1, 3, glue]])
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


def ssh(size, upper=0.35, lower=0.25, potential=0):
    """Two edge states, whose energies differ by about (upper·lower)^(size/4)."""
    return np.array([np.full(size, potential), *(np.resize([t, 1], size) for t in (upper, lower))])


def glued(seed):
    """Copies of a random piece, joined weakly and unevenly."""
    rng = np.random.default_rng(seed)
    piece = rng.normal(size=(3, 1 + seed % 3)) + 1j * (seed % 2) * rng.normal(size=(3, 1))
    diagonals = np.tile(piece, 4)
    diagonals[1:, seed % 3 :: 1 + seed % 3] *= 10 ** -rng.uniform(6, 30, (2, 4))
    return diagonals


def test_the_edge_states_of_the_ssh_chain():
    result = nhdash.spectrum(nhdash.load_matrix(MATRICES / "ssh-edge-60.csv"))
    exact = reference("matrices/ssh-edge-60.expected")["weight"]
    assert result.summed_profile() == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(
    ("diagonals", "ring"),
    [
        (ssh(12, 0.002, 0.0005), False),
        (ssh(12, 1e-5, -3e-6, 0.3), False),
        (ssh(12, 1e-5j, 3e-6, 100 + 2j), False),
        (ssh(12, 1e-5, 3e-6) * [[1] * 12, *[[1] * 11 + [0]] * 2], True),  # a ring that is open
        (1e200 * ssh(12, 1e-9, 3e-9), False),
        (np.hstack([ssh(7, 1e-5, 3e-6), ssh(7, 2e-5, 1e-6)]), True),  # two domain walls
        (np.array([[1e-13 + 0.3j, *[-0.3j, 0.3j] * 6][:12], [1] * 12, [1] * 12]), True),
        *((glued(seed), seed % 4 < 2) for seed in range(12)),
    ],
)
def test_the_states_of_close_eigenvalues_are_those_of_high_precision(diagonals, ring):
    result = nhdash.spectrum(tuple(diagonals), ring=ring)
    with mpmath.workdps(200):
        _, vectors = mpmath.eig(mpmath.matrix(result.matrix().toarray().tolist()))
    weights = np.abs(np.array(vectors.tolist(), complex)) ** 2
    weights /= weights.sum(axis=0)
    assert result.summed_profile() == pytest.approx(weights.sum(axis=1), rel=1e-6)
    for index in range(len(weights)):
        state = np.exp(2 * result.log_profile(index))
        assert np.abs(weights.T - state / state.sum()).max(axis=1).min() < 1e-6


def test_a_long_ssh_chain_has_both_edge_states_where_the_skin_effect_puts_them():
    result = nhdash.spectrum(tuple(ssh(1000, potential=0.5)))
    for index in 499, 500:
        logs = result.log_profile(index)
        # Symmetrised, the state is as large at both ends. Each cell tilts it by √(lower/upper).
        assert (logs[0], logs[-1]) == pytest.approx((0, 250 * np.log(0.25 / 0.35)), abs=1e-9)
