"""ρ and the share inside a circle from γ₀, against the solver and against counted eigenvalues."""

import math

import numpy as np
import pytest

import nhdash
from nhdash.chains.growth.scans import map_delta, map_gamma
from nhdash.chains.growth.thouless import estimate_rho, share_inside
from nhdash.chains.plane.determinants import potential
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import finish


def misses(chain, energies, truth, delta, steps, seeds=100):
    """In errors, with a row for each seed."""
    runs = [finish(estimate_rho(chain, energies, delta, steps, seed)).rho for seed in range(seeds)]
    return np.array([(run.value - truth) / run.error for run in runs])


def eigenvalues_of(chain, size, chains, ring=False):
    spectra = (nhdash.spectrum(chain, size, seed=seed, ring=ring) for seed in range(chains))
    return np.array([spectrum.eigenvalues for spectrum in spectra])


def test_the_errors_cover_the_solvers_rho_and_are_not_too_large():
    energies = np.array([0.3, 0.7j, 1.17, 1.5 * np.exp(1j), -1.7])
    found = misses(nhdash.chain(), energies, nhdash.curves(energies).rho, 0.05, 10**5)
    assert 0.92 < np.mean(np.abs(found) < 2) < 0.98
    assert np.sqrt(np.mean(found**2, axis=0)) == pytest.approx(1, abs=0.22)


def test_propagating_gammas_errors_would_overstate_that_of_rho():
    found = nhdash.lyapunov("arc", 1 + 0.1j, 10**5, rho=True)
    weights = np.array([-20, 4, 4, 4, 4, 1, 1, 1, 1]) / (12 * math.pi * found.delta**2)
    assert found.gamma_error * np.linalg.norm(weights) > 3 * found.rho_error


def test_where_eigenvalues_are_rare_or_absent_no_density_is_claimed():
    energies = np.array([1.8, 1.9, 2.05, 2.3 + 0.1j, 50])
    found = misses(nhdash.chain(), energies, nhdash.curves(energies).rho, 0.05, 10**5, seeds=30)
    assert np.abs(found).max() < 3


def test_a_wide_square_gives_the_mean_and_not_the_value_at_its_centre():
    """Near the peak the two differ. The weights are those of a tent, to second order in δ."""
    steps, delta = np.linspace(-1, 1, 21), 0.2
    tent = np.outer(1 - abs(steps), 1 - abs(steps))
    table = nhdash.curves(np.linspace(0.9, 1.45, 56))
    radii = np.abs(1.17 + delta * (steps + 1j * steps[:, None]))
    mean = np.average(np.interp(radii, table.energy, table.rho), weights=tent)
    found = nhdash.lyapunov("phase", 1.17, 10**7, rho=True, delta=delta)
    assert abs(found.rho - mean) < 3 * found.rho_error
    assert nhdash.curves(1.17).rho[0] - found.rho > 6 * found.rho_error


@pytest.mark.slow
def test_the_errors_cover_the_counted_eigenvalues_of_an_arc():
    chain, delta = nhdash.chain("arc", math.pi), 0.05
    energies = np.array([0.5, 1.4 + 0.1j, 0.4 + 0.5j, 0.8j, -1 - 0.4j])
    values = eigenvalues_of(chain, 4000, 250).ravel()
    # The mirror images are as likely, and the tent is the weight to second order in δ.
    offsets = (np.append(values, values.conj())[:, None] - energies) / delta
    tent = np.maximum(1 - abs(offsets.real), 0) * np.maximum(1 - abs(offsets.imag), 0)
    counted = tent.mean(axis=0) / delta**2
    assert counted.min() > 0.03
    # So few steps that the error of the count is less than a quarter of theirs.
    found = misses(chain, energies, counted, delta, 5 * 10**4, seeds=200)
    assert 0.92 < np.mean(np.abs(found) < 2) < 0.985
    assert np.sqrt(np.mean(found**2, axis=0)) == pytest.approx(1, abs=0.25)


def test_rho_leaves_gamma_as_it_is_and_each_energy_gives_what_it_gives_alone():
    energies = np.linspace(0.5, 0.7, 5) + 1j * np.array([[0.1], [0.15]])  # their squares overlap
    found = nhdash.lyapunov("arc", energies, 10**4, seed=3, rho=True)
    assert found.gamma.tolist() == nhdash.lyapunov("arc", energies, 10**4, seed=3).value.tolist()
    after_a_far_one = nhdash.lyapunov("arc", [1e12, 1], 10**4, rho=True, delta=1e-5).rho[1]
    assert after_a_far_one == pytest.approx(
        nhdash.lyapunov("arc", 1, 10**4, rho=True, delta=1e-5).rho, abs=1e-5
    )
    alone = nhdash.lyapunov("arc", energies[1, 2], 10**4, seed=3, rho=True)
    assert (alone.rho, alone.rho_error) == pytest.approx((found.rho[1, 2], found.rho_error[1, 2]))


@pytest.mark.parametrize("region", [None, Region(0.3, 1.6, -0.2, 0.5)])
def test_a_maps_errors_cover_the_solvers_rho(region):
    chain, table = nhdash.chain(), nhdash.curves(np.linspace(0, 1.7, 86))
    found = finish(map_gamma(chain, 10**5, 0, region, delta=map_delta(chain, region)))
    moduli = np.abs(found.energies)
    off = (found.rho.value - np.interp(moduli, table.energy, table.rho)) / found.rho.error
    assert 0.6 < np.sqrt(np.mean(off[moduli < 1.6] ** 2)) < 1.15
    assert found.gamma[:4].tolist() == finish(map_gamma(chain, 10**5, 0, region)).gamma[:4].tolist()
    if region is None:
        assert found.rho.value.sum() * np.diff(found.x)[0] ** 2 == pytest.approx(1, abs=1e-3)


def turned(rng, size):
    return 1j * rng.normal(size=size), 1j, 1j


def periodic(rng, size):
    return (np.arange(size) % 3 == 0) * (1 + 1j), 1, 1


@pytest.mark.parametrize(
    "model", ["hn-box", "dyson", "aubry-andre", nhdash.chain("arc", 0), turned, periodic]
)
def test_a_spectrum_on_curves_has_no_rho(model):
    with pytest.warns(UserWarning, match="lie on curves"):
        found = nhdash.lyapunov(model, [0.7, 0.6 + 0.3j], 1000, rho=True)
    assert np.isnan([found.rho, found.rho_error]).all() and np.isfinite(found.gamma).all()


@pytest.mark.parametrize(
    ("model", "centre"),
    [("sign", 0), (lambda rng, size: (3 + 0.5j, rng.choice([-1, 1], size), 1), 3 + 0.5j)],
)
def test_random_signs_have_no_rho_on_their_axes(model, centre):
    energies = centre + np.array([0.7, 0.05 + 0.7j, 0.6 + 0.3j])
    with pytest.warns(UserWarning, match="on an axis"):
        found = nhdash.lyapunov(model, energies, 1000, rho=True)
    assert np.isnan(found.rho).tolist() == [True, True, False]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "model",
    ["roots", nhdash.chain("arc", 0.02), lambda rng, n: (rng.normal(size=(n, 2)) @ [1, 1j], 1, 1)],
)
def test_a_cloud_has_a_rho_however_thin_it_is(model):
    assert nhdash.lyapunov(model, 0.7, 10**4, rho=True).rho_error > 0


def test_the_flux_is_the_solvers_n_within_its_errors():
    truth = nhdash.curves(1.2).integrated_dos[0]
    runs = [finish(share_inside(nhdash.chain(), 1.2, seed)) for seed in range(16)]
    assert 0.6 < np.sqrt(np.mean([((value - truth) / error) ** 2 for value, error in runs])) < 1.5


@pytest.mark.parametrize(
    ("model", "bias"), [("arc", 0), ("hn-box", 0), ("hn-box", 0.4), ("phase", 0.3), ("dyson", 0)]
)
def test_the_flux_is_the_share_of_counted_eigenvalues(model, bias):
    chain = nhdash.chain(model, bias=bias)
    shares = np.mean(np.abs(eigenvalues_of(chain, 2000, 30, ring=bool(bias))) < 1.5, axis=1)
    value, error = finish(share_inside(chain, 1.5, 0))
    assert error < 2e-3
    assert abs(value - shares.mean()) < 3 * math.hypot(error, shares.std() / 29**0.5, 1 / 2000)


@pytest.mark.parametrize("ring", [False, True])
@pytest.mark.parametrize(("model", "size"), [("phase", 3), ("phase", 20), ("dyson", 41)])
def test_the_potential_is_the_logarithm_of_the_dense_determinant(model, size, ring):
    matrix = nhdash.chain(model, bias=0.3).matrix(generator(1), size, ring)
    energies = Region(-3, 3, -2, 2.1).energies(7, 5)
    shifted = energies[..., None, None] * np.eye(size) - matrix.to_sparse().toarray()
    assert potential(matrix, energies) == pytest.approx(np.linalg.slogdet(shifted)[1] / size)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_the_potential_of_a_one_way_ring_of_any_scale(scale):
    ring = nhdash.tridiagonal([0] * 5, [scale] * 5, [0] * 5, ring=True)  # det(E − H) = E⁵ − scale⁵
    energies = np.array([0, 0.5j, 2])
    exact = math.log(scale) + np.log(np.abs(energies**5 - 1)) / 5
    assert potential(ring, scale * energies) == pytest.approx(exact, abs=1e-10)
    assert potential(ring.with_ring(False), 0) == -math.inf
