import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy

import nhdash
from nhdash.chains.models.matrix import from_diagonals, from_matrix

RING = np.array([[1, 5, 0, 12j], [9, 2, 6, 0], [0, 10, 3, 7], [8, 0, 11, 4]])
DIAGONALS = [1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 11, 12j]
FORMS = [np.array, np.ndarray.tolist, scipy.sparse.csr_array, scipy.sparse.dia_matrix]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_diagonals_and_spectrum(form):
    matrix = nhdash.tridiagonal(form(RING), ring=True)
    assert (matrix.diagonal.tolist(), matrix.upper.tolist(), matrix.lower.tolist()) == DIAGONALS
    assert np.array_equal(matrix.to_sparse().toarray(), RING)
    expected = np.sort(np.linalg.eigvals(RING))
    assert nhdash.spectrum(matrix).eigenvalues == pytest.approx(expected)
    for given in (form(RING), DIAGONALS):
        assert nhdash.spectrum(given, ring=True).eigenvalues == pytest.approx(expected)


def test_the_last_bond_is_kept_or_padded_and_counts_only_on_a_ring():
    chain = nhdash.tridiagonal(*DIAGONALS)
    assert np.array_equal(chain.to_sparse().toarray(), np.triu(np.tril(RING, 1), -1))
    assert np.array_equal(chain.with_ring(True).to_sparse().toarray(), RING)
    assert nhdash.tridiagonal([1, 2], [Fraction(1, 2)], [3]).upper.tolist() == [0.5, 0]
    assert nhdash.spectrum(([7], [], [])).eigenvalues.tolist() == [7]


def test_a_reader_can_leave_the_ring_to_the_corners():
    assert from_matrix(RING, None).ring
    assert from_diagonals(*DIAGONALS, None).ring
    assert not from_matrix(RING[:3, :3], None).ring
    assert not from_matrix(RING[:2, :2], None).ring


def test_entries_are_copied_and_read_only():
    given = np.ones(3, complex)
    matrix = nhdash.tridiagonal(given, given, given)
    given[0] = 2
    for array in (matrix.diagonal, matrix.upper, matrix.lower):
        assert array[0] == 1
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 3


def test_a_sparse_matrix_stays_sparse_and_its_repeated_entries_add_up():
    large = scipy.sparse.eye_array(20_000, k=1)
    tracemalloc.start()
    nhdash.tridiagonal(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e7
    repeated = scipy.sparse.coo_array(([1, 2, 5, -5], ([0, 0, 0, 0], [1, 1, 2, 2])), shape=(4, 4))
    assert nhdash.tridiagonal(repeated).upper[0] == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([np.ones((2, 3))], r"square.*\(2, 3\)"),
        ([[1, 2]], "needs upper and lower"),
        ([[[1, 2], [3]]], "differ in length"),
        ([[[1, 2], [np.nan, 4]]], r"\[1, 0\] is nan, which is not finite \(indices start at 0"),
        ([[[1, "x"], [3, 4]]], r"\[0, 1\] is 'x', which is not a number"),
        ([[[1, 2], [3, None]]], r"\[1, 1\] is None, which is not a number"),
        ([np.array([["1"]])], "not numbers"),
        ([[[10**400]]], "above the limit"),
        ([np.ma.masked_equal(np.eye(2), 0)], "masked"),
        ([np.ones((5, 5))], r"not tridiagonal.*\[0, 2\] is 1 and not 0 \(indices start at 0"),
        ([scipy.sparse.csc_array(np.eye(6, k=-3) + np.eye(6, k=4))], r"\[0, 4\]"),
        ([RING], r"corner \[0, 3\].*ring=True"),
        ([scipy.sparse.coo_array((10**9, 10**9))], "limit of 20,000"),
        ([np.broadcast_to(1.0, (10**6, 10**6))], "limit of 20,000"),
        ([range(10**12), [1], [1]], "limit of 20,000"),
        ([[1, 2, 3], [1], [1, 2]], "upper: it has 1 entries"),
        ([[1, 2], [1], [np.inf]], r"lower: the entry \[0\] is inf"),
        ([[1, 2], [1]], "give both"),
        ([[], [], []], "empty"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_place(arguments, message):
    with pytest.raises(nhdash.InputError, match=message):
        nhdash.tridiagonal(*arguments)


def test_sizes_and_biases_are_checked():
    with pytest.raises(nhdash.InputError, match="at least 3"):
        nhdash.tridiagonal(np.eye(2), ring=True)
    with pytest.raises(nhdash.InputError, match="needs a number of sites"):
        nhdash.spectrum("phase")
    with pytest.raises(nhdash.InputError, match="Leave it out"):
        nhdash.spectrum(np.eye(2), 3)
    with pytest.raises(nhdash.InputError, match="too large"):
        nhdash.tridiagonal([0, 0], [1e307], [1]).biased(3)


def test_a_function_is_a_model():
    def draw(rng, size):
        return rng.normal(size=size), np.ones(size), np.ones(size)

    result = nhdash.spectrum(draw, 30, seed=3)
    assert result.eigenvalues == pytest.approx(np.linalg.eigvalsh(result.matrix().toarray()))
    assert np.array_equal(result.eigenvalues, nhdash.spectrum(draw, 30, seed=3).eigenvalues)
    assert result.eigenvalues[0] != nhdash.spectrum(draw, 30, seed=4).eigenvalues[0]
