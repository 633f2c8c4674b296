"""Any tridiagonal matrix: each error must cover the truth, and must not be needlessly large."""

import mpmath
import numpy as np
import pytest
import scipy
from flint import fmpq, fmpq_mat

import nhdash
from nhdash.chains.spectra.roots import root_errors
from nhdash.chains.spectra.submatrices import make_submatrix
from nhdash.computing.results import finish
from tests.support import MATRICES, reference


def covers(values, errors, exact):
    """Whether each value can be given an exact one of its own, within its error."""
    near = np.abs(values[:, None] - np.asarray(exact, complex)) <= errors[:, None]
    return np.all(
        scipy.sparse.csgraph.maximum_bipartite_matching(scipy.sparse.csr_array(near)) >= 0
    )


def check(diagonals, exact, *, ring=False, within=1e-11):
    """`exact` is the eigenvalues, or a function that finds them from the dense matrix."""
    result = nhdash.spectrum(tuple(diagonals), ring=ring)
    exact = np.asarray(exact(result.matrix().toarray()) if callable(exact) else exact, complex)
    assert result.converged
    assert covers(result.eigenvalues, result.errors, exact)
    assert result.errors.max() <= within * np.abs(exact).max()
    return result


def by_mpmath(digits):
    def solve(matrix):
        with mpmath.workdps(digits):
            return mpmath.eig(mpmath.matrix(matrix.tolist()), right=False)

    return solve


def by_flint(matrix):
    entries = [[fmpq(*entry.as_integer_ratio()) for entry in row] for row in matrix.real.tolist()]
    roots = fmpq_mat(entries).charpoly().complex_roots()
    return [complex(root) for root, count in roots for _ in range(count)]


def constant(size, *entries):
    return [np.full(size, entry) for entry in entries]


def cosines(size):
    return 2 * np.cos(np.pi * np.arange(1, size + 1) / (size + 1))


def gaussian(rng, size):
    return rng.normal(size=(3, size)) + 1j * rng.normal(size=(3, size))


@pytest.mark.parametrize(
    ("upper", "lower"),
    [(1.75, 1), (1e300, 1e300), (1e-300, 1e-300), (1e300, 1e-300), (-2, -3), (3j, -1j)],
)
def test_a_chain_similar_to_a_symmetric_one_is_exactly_real(upper, lower):
    exact = np.sqrt(abs(upper)) * np.sqrt(abs(lower)) * cosines(200)
    assert not check(constant(200, 0, upper, lower), exact).eigenvalues.imag.any()


def test_a_complex_toeplitz_matrix():
    check(constant(301, 1 + 2j, 2 - 1j, 0.3j), 1 + 2j + np.sqrt((2 - 1j) * 0.3j) * cosines(301))


def test_a_large_shift_costs_only_the_last_digit():
    check(constant(100, 1e9j, 1, 1), 1e9j + cosines(100), within=1e-15)


@pytest.mark.parametrize("size", [3, 4, 257])
@pytest.mark.parametrize(
    ("upper", "lower"), [(2, 0.5), (1j, 3), (1, 0), (0, 1e-300), (1e300, 1e-300), (2e300, 1e300)]
)
def test_a_circulant_ring(size, upper, lower):
    waves = np.exp(2j * np.pi * np.arange(size) / size)
    check(constant(size, 0, upper, lower), upper * waves + lower / waves, ring=True)


@pytest.mark.parametrize(
    ("size", "hopping", "flux", "within"),
    [(4, 1, 0, 1e-11), (200, 1, 0, 1e-11), (1600, 1, 0, 1e-11), (200, 1, np.pi, 1e-11),
     (200, 1, 1e-6, 1e-9), (200, 1j, 0, 1e-7)],
)  # fmt: skip
def test_a_ring_with_double_eigenvalues(size, hopping, flux, within):
    twist = np.exp(1j * flux / size)
    exact = 2 * hopping * np.cos((2 * np.pi * np.arange(size) + flux) / size).round(15)
    diagonals = constant(size, 0, hopping * twist, hopping * twist.conjugate())
    result = check(diagonals, exact, ring=True, within=within)
    assert hopping == 1j or not result.eigenvalues.imag.any()


def test_both_halves_of_a_nearly_double_eigenvalue_have_an_error_that_covers():
    for upper, lower in 10 ** -np.random.default_rng(0).uniform(6, 9, (130, 2)):
        exact = np.sqrt([(1 + upper) * (1 - lower), (1 - upper) * (1 + lower)])
        diagonals = [0] * 4, [upper, 1] * 2, [-lower, 1] * 2
        check(diagonals, [*exact, *-exact], ring=True, within=1e-6)


@pytest.mark.parametrize("factor", [1, 1j])
def test_the_clement_matrix(factor):
    steps = np.arange(1, 300)
    check((np.zeros(300), steps, factor**2 * steps[::-1]), factor * np.arange(-299, 300, 2))


def test_the_jacobi_matrices_of_hermite_and_laguerre():
    n = np.arange(1, 100)
    check((np.zeros(100), n / 2, np.ones(99)), scipy.special.roots_hermite(100)[0])
    check((2 * np.arange(100) + 1, n**2, np.ones(99)), scipy.special.roots_laguerre(100)[0])


@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 1), (1, 1e-9), (1, 0)])
def test_ssh_dimers(first, second):
    hoppings = np.tile([first, second], 50)
    band = np.sqrt(first**2 + second**2 + first * second * cosines(50))
    assert 0 in check((np.zeros(101), hoppings, hoppings), [0, *band, *-band]).eigenvalues


@pytest.mark.parametrize(("copies", "glue"), [(1, 0), (3, 0), (3, 2.0**-14), (3, 2.0**-45)])
@pytest.mark.parametrize("factor", [1, 1j])
def test_wilkinsons_matrix_and_glued_copies(copies, glue, factor):
    diagonal = np.tile(np.abs(np.arange(-10, 11)), copies)
    hoppings = np.tile([1] * 20 + [glue], copies)
    diagonals = factor * np.array([diagonal, hoppings, hoppings])
    check(diagonals, lambda matrix: factor * np.array(by_flint(matrix / factor)), within=1e-9)


@pytest.mark.parametrize("order", [2, 3, 5, 30])
def test_an_exceptional_point(order):
    steps = np.arange(1, order)
    spin = 1j * np.arange(1 - order, order, 2)  # 2·(Jx + i·Jz) is nilpotent
    check((order + spin, steps, steps[::-1]), [order] * order)


def bessel(size):
    """Its eigenvalues are the zeros of a Bessel polynomial, of which one is real if it is odd."""
    odd = 2 * np.arange(1, size) - 1
    return np.append(-1, np.zeros(size - 1)), 1 / odd, -1 / (odd + 2)


def assert_real_and_paired_as(values, exact):
    assert np.sum(values.imag == 0) == np.sum(np.imag(exact) == 0)
    assert np.array_equal(np.sort(values), np.sort(values.conj()))


def test_the_bessel_matrix_has_no_false_real_eigenvalues():
    result = nhdash.spectrum(nhdash.load_matrix(MATRICES / "bessel-26.csv"))
    exact = reference("matrices/bessel-26.expected")
    assert (result.converged, result.method) == (True, "precise")
    assert result.eigenvalues == pytest.approx(exact["real"] + 1j * exact["imag"], abs=1e-12)
    assert result.eigenvalues.imag.all()


@pytest.mark.parametrize("size", [12, 18, 21, 22, 23, 24, 27, 40])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (2.0**-600, 0), (1, 0.5), (1, 64)])
def test_relatives_of_the_bessel_matrix(size, scale, shift):
    diagonals = scale * np.array(
        [bessel(size)[0] + shift, *np.pad(bessel(size)[1:], ((0, 0), (0, 1)))]
    )
    exact = scale * np.array(by_flint(nhdash.tridiagonal(*diagonals / scale).to_sparse().toarray()))
    assert_real_and_paired_as(check(diagonals, exact, within=3e-6).eigenvalues, exact)


def test_a_large_eigenvalue_beside_the_sensitive_ones_hides_nothing():
    diagonal, upper, lower = bessel(27)
    diagonal[-1] = 1e6
    exact = by_flint(nhdash.tridiagonal(diagonal, upper, lower).to_sparse().toarray())
    assert_real_and_paired_as(
        check((diagonal, upper, lower), exact, within=1e-9).eigenvalues, exact
    )
    check((1j * diagonal, 1j * upper, 1j * lower), 1j * np.array(exact), within=1e-9)


@pytest.mark.parametrize("bond", [-1 - 2.0**-52, -1, -1 + 2.0**-53])
def test_either_side_of_an_exceptional_point(bond):
    exact = np.emath.sqrt(1 + bond) * np.array([-1, 1])
    assert_real_and_paired_as(nhdash.spectrum(([1, -1], [1], [bond])).eigenvalues, exact)


def test_eigenvalues_that_are_too_many_to_refine_are_flagged_and_none_is_made_real():
    result = nhdash.spectrum(bessel(2100))
    assert not result.converged and np.isfinite(result.errors).all()
    assert np.sum(result.eigenvalues.imag == 0) == 0
    with pytest.raises(nhdash.InputError, match="cannot be resolved"):
        result.summed_profile()


@pytest.mark.parametrize("diagonal", [[0.1] * 50, [1e300, 1e-300, 0, 3j, 3j]])
def test_a_triangular_matrix_gives_its_diagonal_exactly(diagonal):
    ones = np.ones(len(diagonal) - 1)
    for ring in (False, True):
        for upper, lower in ((ones, 0 * ones), (0 * ones, ones), (0 * ones, 0 * ones)):
            check((diagonal, upper, lower), diagonal, ring=ring, within=0)


def test_a_one_way_ring_whose_eigenvalues_are_within_rounding_of_its_diagonal():
    diagonal = gaussian(np.random.default_rng(0), 300)[0]
    check((diagonal, np.full(300, 0.01), np.zeros(300)), diagonal, ring=True)


@pytest.mark.parametrize("seed", range(24))
def test_random_matrices_with_zero_hoppings(seed):
    rng = np.random.default_rng(seed)
    diagonals = gaussian(rng, 3 + seed % 7)
    diagonals[1:] *= rng.random(diagonals[1:].shape) > 0.1 * (seed % 3)
    result = nhdash.spectrum(tuple(diagonals), ring=seed % 4 > 0)
    exact = by_mpmath(50)(result.matrix().toarray())
    assert covers(result.eigenvalues, result.errors + 1e-40, exact)  # mpmath's own error
    assert result.errors.max() < 1e-10


@pytest.mark.parametrize("decades", [5, 30, 300])
@pytest.mark.parametrize("seed", range(6))
def test_random_entries_of_mixed_sizes(decades, seed):
    rng = np.random.default_rng(seed)
    diagonals = gaussian(rng, 6) * 10 ** rng.uniform(-decades, decades, (3, 6))
    check(diagonals, by_mpmath(40 + 8 * decades), ring=seed % 2 == 1)


def test_small_eigenvalues_keep_their_digits_beside_large_ones():
    sizes = 10.0 ** np.arange(-280, 281, 70)
    result = check((sizes, sizes, 1j * sizes), by_mpmath(1200))
    assert np.all(result.errors < 1e-10 * np.abs(result.eigenvalues))


@pytest.mark.parametrize("ring", [False, True])
def test_small_whole_entries_which_often_repeat_an_eigenvalue(ring):
    repeated = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        diagonals = rng.choice([-1, 0, 1], (3, 3 + seed % 20), p=[0.45, 0.1, 0.45])
        result = nhdash.spectrum(tuple(diagonals), ring=ring)
        exact = by_flint(result.matrix().toarray())
        repeated += len(set(exact)) < len(exact)
        assert covers(result.eigenvalues, result.errors, exact)
        assert_real_and_paired_as(result.eigenvalues, exact)
    assert repeated > 30


@pytest.mark.parametrize("spoil", [1e-9, 1e-4, None])
def test_the_errors_notice_a_wrong_or_a_lost_root(spoil):
    submatrix = make_submatrix(nhdash.tridiagonal(*constant(50, 0, 0.5, 0.5)), np.arange(50), False)
    exact = cosines(50) / 2 + 0j
    roots = exact.copy()
    roots[20] = roots[20] + spoil if spoil else roots[21]
    errors = finish(root_errors(submatrix, roots, np.random.default_rng(0)))
    assert covers(roots, errors, exact)
    assert errors[20] < 30 * abs(roots[20] - exact[20]) or spoil is None
    assert errors[0] < 1e-10


@pytest.mark.parametrize("seed", range(2005, 2025))
def test_weakly_glued_copies_of_a_random_piece(seed):
    rng = np.random.default_rng(seed)
    length = rng.integers(1, 6)
    piece = np.round(4 * rng.normal(size=(3, length))) + 0.5
    piece[1:, -1] *= 2.0 ** -rng.integers(60)
    check(np.tile(piece, 20 // length), by_flint, ring=seed % 2 == 1, within=1e-5)
