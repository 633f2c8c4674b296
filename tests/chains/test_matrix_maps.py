"""γ₀, the winding number and the pseudospectrum of one matrix, against dense linear algebra."""

import math

import mpmath
import numpy as np
import pytest

import nhdash
from nhdash.chains.plane.determinants import effective_bias, matrix_gamma, potential, winding
from nhdash.chains.plane.matrix_maps import KINDS, map_matrix
from nhdash.chains.plane.singular import FLOOR, pseudospectrum
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import finish


def drawn(model, parameter, bias, size, ring=False, seed=0):
    return nhdash.chain(model, parameter, bias=bias).matrix(generator(seed), size, ring)


def rough(size, ring, seed=0, zeros=0.0, decades=1.0):
    """Complex entries whose sizes vary widely, some of them zero."""
    rng = generator(seed, size)
    shape = (3, size)
    entries = 10 ** rng.uniform(-decades, decades, shape) * np.exp(2j * np.pi * rng.random(shape))
    return nhdash.tridiagonal(*(entries * (rng.random(shape) >= zeros)), ring=ring)


def scaled(matrix, factor):
    diagonals = matrix.diagonal, matrix.upper, matrix.lower
    return nhdash.tridiagonal(*(factor * each for each in diagonals), ring=matrix.ring)


def dense(matrix):
    return matrix.to_sparse().toarray()


def shifted(matrix, energies):
    return dense(matrix) - np.multiply.outer(energies, np.eye(matrix.size))


def scattered(count, reach=3, seed=0):
    return generator(seed).uniform(-reach, reach, 2 * count).view(complex)


@pytest.mark.parametrize("size", [1, 2, 5, 70])
@pytest.mark.parametrize("zeros", [0, 0.2])
def test_gamma_is_the_log_determinant_less_the_bonds(size, zeros):
    matrix, energies = rough(size, False, zeros=zeros), scattered(45).reshape(5, 9)
    bonds = np.abs(matrix.upper * matrix.lower)[:-1]
    mean = np.log(bonds[bonds > 0]).mean() / 2 if bonds.any() else 0
    expected = np.linalg.slogdet(shifted(matrix, energies))[1] / size - mean
    assert matrix_gamma(matrix, energies) == pytest.approx(expected, abs=1e-12)


def test_gamma_ignores_the_bias_and_the_ring_and_approaches_the_closed_form():
    energies = np.array([0.3, 1 + 1j, 3 - 0.5j])
    x, y = energies.real, np.abs(energies.imag) + 1
    exact = np.arccosh((np.hypot(x + 2, y) + np.hypot(x - 2, y)) / 4)
    plain = matrix_gamma(drawn("hn-cauchy", 1, 0, 20_000), energies)
    assert plain == pytest.approx(exact, abs=0.03)
    assert matrix_gamma(drawn("hn-cauchy", 1, 3, 20_000, True), energies) == pytest.approx(plain)


def test_gamma_at_an_exact_eigenvalue_and_past_a_vanishing_minor():
    assert matrix_gamma(drawn("hn-box", 0, 0, 3), 0) == -math.inf
    assert matrix_gamma(drawn("hn-box", 0, 0, 4), 0) == 0


def test_the_effective_bias():
    assert effective_bias(drawn("dyson", 2, -0.7, 50)) == pytest.approx(-0.7)
    matrix = nhdash.tridiagonal([0] * 4, [4j, 0, 1e300, 1], [-1, 5, 1e-300, 9])
    logs = math.log(4) + 600 * math.log(10)
    assert effective_bias(matrix) == pytest.approx(logs / 4)
    assert effective_bias(matrix.with_ring(True)) == pytest.approx((logs - math.log(9)) / 6)
    assert effective_bias(nhdash.tridiagonal([[1]])) == 0


def counted_turns(matrix, energy):
    """Follow the angle of dense determinants, with all the flux through the last bond."""
    flux = np.exp(1j * np.linspace(0, 2 * np.pi, 241))
    stack = np.tile(shifted(matrix.with_ring(True), energy), (len(flux), 1, 1))
    stack[:, -1, 0] *= flux
    stack[:, 0, -1] /= flux
    angles = np.unwrap(np.angle(np.linalg.slogdet(stack)[0]))
    assert np.abs(np.diff(angles)).max() < 2.5
    return round((angles[-1] - angles[0]) / (2 * np.pi))


@pytest.mark.parametrize(
    ("matrix", "sign"),
    [
        (drawn("hn-box", 1, 0.7, 12, True), 1),
        (drawn("phase", None, -0.6, 11, True), -1),
        (drawn("complex-box", 1, 0.5, 3), 1),
        (rough(7, True, decades=0.3).biased(-0.6), -1),
        (nhdash.tridiagonal([1, 0, 1j, 0], [2, 1, 1, 3], [1, 0, 1, 1], ring=True), 1),
        (nhdash.tridiagonal([1, 0, 1j, 0], [0] * 4, [2, 1, 1, 3], ring=True), -1),
    ],
)
def test_the_winding_number_counts_the_turns_of_the_determinant(matrix, sign):
    energies = scattered(80, 2.2)
    expected = [counted_turns(matrix, energy) for energy in energies]
    assert set(expected) == {0, sign}
    assert winding(matrix, energies).tolist() == expected


@pytest.mark.parametrize("bias", [0.5, -3])
def test_a_long_ring_winds_where_gamma_is_below_the_bias(bias):
    matrix = drawn("hn-box", 2, bias, 5000, True)
    energies = scattered(3000, 2.5 * math.cosh(bias))
    excess = matrix_gamma(matrix, energies) - abs(bias)
    clear = np.abs(excess) > 0.003
    assert 100 < np.sum(excess < 0) < 2900
    assert np.array_equal(winding(matrix, energies)[clear], np.sign(bias) * (excess < 0)[clear])


def test_nothing_winds_without_a_bias_or_across_a_cut():
    line = np.linspace(-2, 2, 101)
    for model in "phase", "hn-box", "dyson":
        assert not winding(drawn(model, None, 0, 200, True), line).any()
    assert not winding(nhdash.tridiagonal([0] * 9, [3] * 8, [1] * 8), line).any()


def check_against_svd(matrix, tolerance=1e-10):
    """At scattered energies, far outside, and from 10⁻¹⁴ to 10⁻² away from eigenvalues."""
    near = np.linalg.eigvals(dense(matrix))[:25]
    near = near + 10 ** generator(1).uniform(-14, -2, near.size)
    energies = np.concatenate([scattered(15), near, [0, 1, 2, 2.001, 30j, 1e6]])
    values = np.linalg.svd(shifted(matrix, energies), compute_uv=False)
    least, allowed = values[:, -1], tolerance * values[:, -1] + 2e-15 * values[:, 0] + 1e-130
    assert np.all(np.abs(pseudospectrum(matrix, energies, tolerance) - least) <= allowed)


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize("size", [3, 4, 9, 90])
def test_the_least_singular_value_is_that_of_the_svd(size, ring):
    for matrix in (
        drawn("phase", None, 0, size, ring),
        drawn("sign", None, 0.3, size, ring),
        drawn("hn-box", 4, 0, size, ring),
        drawn("hn-cauchy", 1, -0.5, size, ring),
        drawn("hn-box", 0, 0, size, ring),  # as a ring, its singular values are double
        rough(size, ring, decades=4),
        rough(size, ring, zeros=0.3),
    ):
        check_against_svd(matrix)
    check_against_svd(drawn("hn-box", 1, 0.4, size, ring), tolerance=0.01)


@pytest.mark.parametrize("size", [1, 2])
def test_the_smallest_matrices(size):
    check_against_svd(rough(size, False))
    assert pseudospectrum(nhdash.tridiagonal(np.zeros((size, size))), [0, 3j]) == pytest.approx(
        [0, 3]
    )


@pytest.mark.parametrize("ring", [False, True])
def test_a_cluster_of_singular_values_costs_no_accuracy(ring):
    """These matrices are normal, so σ is the distance to the spectrum. The next is 10⁻⁷ greater."""
    size, energies = 5000, np.array([2.5, -40, 1 + 1j, 0.3j, 2.0001 + 0.01j])
    waves = np.arange(1, size + 1) * np.pi
    bias = 0.2 if ring else 0
    eigenvalues = 2 * np.cos(2 * waves / size - 1j * bias if ring else waves / (size + 1))
    distances = np.abs(energies[:, None] - eigenvalues).min(axis=1)
    found = pseudospectrum(drawn("hn-box", 0, bias, size, ring), energies)
    assert found == pytest.approx(distances, rel=1e-10)


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize("distance", [9, 15, 21, 40])
def test_two_distant_states_with_almost_one_energy(distance, ring):
    diagonal = np.zeros(2 * distance + 6)
    diagonal[[3, 3 + distance]] = 3
    matrix = nhdash.tridiagonal(diagonal, *np.ones((2, diagonal.size)), ring=ring)
    eigenvalues = np.linalg.eigvalsh(dense(matrix))
    energies = eigenvalues[-1] + np.outer([1, -1, 1j], 10.0 ** np.arange(-14, -1)).ravel()
    distances = np.abs(energies[:, None] - eigenvalues).min(axis=1)
    assert pseudospectrum(matrix, energies) == pytest.approx(distances, rel=1e-10, abs=2e-14)


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize("decades", [10, 40, 140])
def test_entries_of_wildly_different_sizes(decades, ring):
    for seed in range(20):
        matrix = rough(12, ring, seed, zeros=0.1, decades=decades)
        energies = np.concatenate([matrix.diagonal, matrix.upper, [0, 1]])
        values = np.linalg.svd(shifted(matrix, energies), compute_uv=False)
        errors = np.abs(pseudospectrum(matrix, energies) - values[:, -1])
        assert np.all(errors <= 1e-10 * values[:, -1] + 2e-15 * np.abs(dense(matrix)).max())


def precise_least(matrix, energy):
    """One over the norm of the inverse, which mpmath finds from the minors with 300 digits."""
    with mpmath.workdps(300):
        d = [mpmath.mpc(each) - mpmath.mpc(energy) for each in matrix.diagonal]
        up, low = ([mpmath.mpc(each) for each in row] for row in (matrix.upper, matrix.lower))
        size, left, right = matrix.size, [1, d[0]], [1, d[-1]]
        for n in range(1, size):
            left.append(d[n] * left[-1] - up[n - 1] * low[n - 1] * left[-2])
            right.append(d[-n - 1] * right[-1] - up[-n - 1] * low[-n - 1] * right[-2])
        inverse = np.empty((size, size), complex)
        for i in range(size):
            above = below = left[i] / left[size]
            for j in range(i, size):
                inverse[i, j], inverse[j, i] = (x * right[size - 1 - j] for x in (above, below))
                above, below = -above * up[j], -below * low[j]
    return 1 / np.linalg.norm(inverse, 2)


@pytest.mark.parametrize(
    "matrix",
    [
        drawn("hn-box", 0, 1.5, 60),
        drawn("hn-box", 2, -2, 60),
        drawn("phase", None, 3, 80),
        drawn("dyson", 1, -3, 80),
        nhdash.tridiagonal([0] * 60, [4] * 59, [0] * 59),
    ],
)
def test_exponentially_small_values_keep_their_digits(matrix):
    energies = [0.3 + 0.2j, -1.1, 1j]
    exact = np.array([precise_least(matrix, energy) for energy in energies])
    assert exact.max() < 1e-20
    assert pseudospectrum(matrix, energies) / exact == pytest.approx(1, rel=1e-9)
    # A ring whose last bond is zero is the same matrix, by the other kernel.
    cut = nhdash.tridiagonal(matrix.diagonal, matrix.upper[:-1], matrix.lower[:-1], ring=True)
    assert pseudospectrum(cut, energies) / exact == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("bias", [3, -3])
def test_what_would_underflow_is_the_floor(bias):
    matrix = drawn("hn-box", 1, bias, 20_000)
    assert pseudospectrum(matrix, [0, 1j]) / FLOOR == pytest.approx(math.exp(3))
    assert pseudospectrum(nhdash.tridiagonal(np.diag([1, 2])), 2) / FLOOR == pytest.approx(2)


@pytest.mark.parametrize("factor", [1e-280, 1e-100, 1e160, 1e305])
@pytest.mark.parametrize("ring", [False, True])
def test_the_unit_of_energy_does_not_matter(factor, ring):
    matrix, energies = rough(30, ring, decades=0.5).biased(0.5), scattered(60)
    large, far = scaled(matrix, factor), factor * energies
    assert matrix_gamma(large, far) == pytest.approx(matrix_gamma(matrix, energies), abs=1e-11)
    assert np.array_equal(winding(large, far), winding(matrix, energies))
    assert winding(matrix, energies).any()
    ratios = pseudospectrum(large, far) / factor / pseudospectrum(matrix, energies)
    assert ratios == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "function"),
    list(zip(KINDS, (matrix_gamma, potential, winding, pseudospectrum), strict=True)),
)
def test_a_map_holds_the_values_at_the_centres(kind, function):
    matrix, region = drawn("complex-box", 1, 0.5, 400, True), Region(-1, 3, 0, 2)
    found = finish(map_matrix(matrix, kind, region, 50, 21))
    x, y = region.centres(50, 21)
    assert (found.kind, found.region, found.values.shape) == (kind, region, (21, 50))
    assert found.values == pytest.approx(function(matrix, x + 1j * y[:, None]), rel=0.01, abs=0)
    assert repr(found).startswith(f"<MatrixMap kind={kind}, shape=(21, 50)")


def test_a_long_map_begins_coarse_and_yields_often():
    work = map_matrix(drawn("hn-box", 1, 1, 5000), "pseudospectrum", Region(-3, 3, -2, 2), 200, 100)
    pauses = 0
    while (first := next(work)) is None:
        pauses += 1
    assert pauses > 5
    assert first.values.shape == (34, 67)
    assert 0 < first.values.min() <= first.floor < 1e-139


def test_the_public_functions_take_dense_and_sparse_matrices():
    matrix, energies = drawn("hn-box", 1, 0.5, 20, True), scattered(6, 1.5).reshape(2, 3)
    least = np.linalg.svd(shifted(matrix, energies), compute_uv=False)[..., -1]
    turns = [[counted_turns(matrix, energy) for energy in row] for row in energies]
    for given in matrix, dense(matrix), matrix.to_sparse():
        assert nhdash.pseudospectrum(given, energies) == pytest.approx(least, rel=1e-9)
        assert nhdash.winding(given, energies).tolist() == turns
    assert nhdash.winding(matrix, "0.1i") == 1
    with pytest.raises(nhdash.InputError, match="not tridiagonal"):
        nhdash.winding(np.ones((5, 5)), 0)
    with pytest.raises(nhdash.InputError, match="energies: give from 1 to"):
        nhdash.pseudospectrum(matrix, np.broadcast_to(0j, (10**5, 10**5)))
